"""Scenarios and results as text for a terminal."""

from typing import Any

from ..export.page import aligned
from ..master.monitors.audit import CLOSED, leaking_unit
from ..master.scenario.definition import Scenario


def scenario_page(scenario: Scenario) -> str:
    """What a scenario is made of, what can be set, and what it reports."""
    document = scenario.document
    parameters = [
        [name, p.value if p.unit is None else f"{p.value:g} {p.unit}", p.description]
        for name, p in scenario.parameters.items()
    ]
    units = [
        [name, entry.model.value, ", ".join(f"{key} = {node.value}" for key, node in entry.settings.items())]
        for name, entry in scenario.entries.items()
    ]
    metrics = [
        [name, *(str(node.get(key, "").value) for key in ("unit", "description"))]
        for name, node in document.get("metrics", {}).table().items()
    ]
    tables = {"Parameters": parameters, "Units (set any UNIT.PARAMETER too)": units, "Metrics": metrics}
    head = f"{scenario.name}: {scenario.description}\n\nRuns for {scenario.stop:g} s at a step of {scenario.step:g} s."
    return "\n\n".join(
        [head, *(f"{title}\n{aligned(rows)}" for title, rows in tables.items() if rows), f"File: {document.path}"]
    )


def result_text(summary: dict[str, Any]) -> str:
    """The metrics and the audit of a run."""
    rows = [
        [
            name,
            f"none: {m['reason']}"
            if m["value"] is None
            else f"{m['value']:.6g} {'' if m['unit'] == '1' else m['unit']}",
        ]
        for name, m in summary["metrics"].items()
    ]
    errors = [f"{name} {balance['error']:.1e}" for name, balance in summary["audit"]["balances"].items()]
    times = f"{summary['simulated_time']:g} s simulated in {summary['stepping_time']:.1f} s"
    lines = [f"{summary['scenario']}: {times} on the {summary['target']} target"]
    lines += [aligned(rows)] if rows else []
    lines += [unsettled_note(summary), f"Relative error of the balances: {', '.join(errors) or 'no unit declares one'}"]
    for name, balance in summary["audit"]["balances"].items():
        if unit := leaking_unit(balance):
            lines.append(f"The {name} balance does not close to {CLOSED:g}. The largest residual is in {unit}.")
    if comparison := summary.get("comparison"):
        lines.append(_comparison_text(comparison))
    if paced := summary.get("realtime"):
        lines.append(pacing_note(paced))
    verdicts = [[a["status"], name, a["message"]] for name, a in summary.get("assertions", {}).items()]
    return "\n".join(filter(None, [*lines, f"Assertions\n{aligned(verdicts)}" if verdicts else ""]))


def _comparison_text(comparison: dict[str, Any]) -> str:
    if "reason" in comparison:
        return f"Not compared with the stock machine: {comparison['reason']}"
    rows = [
        [name, f"{m['stock']:.6g}", f"{m['swapped']:.6g}", change_text(m)]
        for name, m in comparison["metrics"].items()
        if None not in (m["stock"], m["swapped"])
    ]
    return f"Against the stock machine\n{aligned([['', 'stock', 'swapped', 'change'], *rows])}" if rows else ""


def change_text(metric: dict[str, Any]) -> str:
    """From the stock machine's value to the swapped one's. A share of a temperature would say little."""
    if metric["change"] is None:
        return ""
    if metric["unit"] in ("K", "degC"):
        return f"{metric['swapped'] - metric['stock']:+.2f} K"
    return f"{100 * metric['change']:+.2f} %"


def pacing_note(paced: dict[str, Any]) -> str:
    """How well a run has kept to the clock."""

    def spread(key: str) -> str:
        return ", ".join(f"{name} {1e3 * paced[key][name]:.3g}" for name in ("p50", "p99", "max") if name in paced[key])

    return (
        f"Paced at {1e3 * paced['period']:.4g} ms: {paced['overruns']} overruns in {paced['steps']} steps "
        f"({paced['policy']}). Latency in ms: {spread('latency')}. Step cost in ms: {spread('step_cost')}."
    )


def unsettled_note(summary: dict[str, Any]) -> str:
    """A warning if the metrics come from cycles that have not settled."""
    cycles = summary["cycles"]
    if not cycles or not cycles["used"] or cycles["settled"]:
        return ""
    if residuals := cycles.get("residuals"):
        change = "an unknown amount" if residuals[-1] is None else f"{residuals[-1]:.2g}"
        note = f"The run ended before its cycles repeated: the last two differ by {change}. Run longer."
        return note if cycles["residual_allowed"] else ""
    if summary.get("driven"):
        return "Inputs, events or faults change this machine, so the metrics are over cycles that differ."
    if cycles["used"] == 1:
        return "The cycles may not have settled: the metrics rest on one cycle. Run longer."
    spread = f"{100 * cycles['period_spread']:.1f} %"
    return f"The cycles have not settled: the periods of the last {cycles['used']} differ by {spread}. Run longer."
