"""What studies have found, as text for the terminal and for their pages."""

from typing import Any

from ..export.page import aligned


def _amount(value: float | None, unit: str | None = "1", digits: int = 6) -> str:
    return "none" if value is None else f"{value:.{digits}g}{'' if unit in ('1', None) else f' {unit}'}"


def _lines(*lines: str | bool) -> str:
    return "\n".join(line for line in lines if isinstance(line, str) and line)


def sweep_text(summary: dict[str, Any]) -> str:
    left = summary["points"] - summary["completed"] - summary["failed"]
    return _lines(
        f"{summary['scenario']}: {summary['completed']} of {summary['points']} points completed.",
        summary["reused"] and f"{summary['reused']} were finished before, and were not run again.",
        summary["failed"] and f"{summary['failed']} failed; the column `reason` says why.",
        left and f"{left} are not run yet. Repeat the command to go on.",
    )


def optimum_text(summary: dict[str, Any]) -> str:
    chosen = [
        [name, _amount(p["value"], p["unit"]), "at a bound" if p["at_bound"] else ""]
        for name, p in summary["parameters"].items()
    ]
    unsettled = summary.get("passed_over_unsettled")
    return _lines(
        f"{summary['scenario']}: the {summary['goal']} {summary['objective']} found in {summary['runs']} runs",
        aligned(chosen),
        "gives",
        aligned([[name, _amount(m["value"], m["unit"])] for name, m in summary["metrics"].items()]),
        *(f"{'Kept' if kept else 'MISSED'}: {text}" for text, kept in summary["limits"].items()),
        not summary["feasible"] and "No run kept all limits; this one came nearest. Widen the bounds or the limits.",
        not summary["converged"] and "The search ended before it had converged. Repeat it with a higher --max-runs.",
        bool(unsettled) and f"{unsettled} of the runs had not settled, and do not count. A later --stop may help them.",
        summary["remark"] and f"Of this run: {summary['remark']}.",
    )


def fit_text(summary: dict[str, Any]) -> str:
    def trust(p: dict[str, Any]) -> str:
        if not p["determined"]:
            return "the data do not determine it"
        return f"+/- {_amount(p['margin_95'], p['unit'], 2)} (95 %){', but at a bound' if p['at_bound'] else ''}"

    misses = [
        [
            name,
            f"{q[part]['count']} {part}",
            *(f"{key} {_amount(q[part][key], q['unit'], 3)}" for key in ("rms", "largest")),
        ]
        for name, q in summary["quantities"].items()
        for part in ("fitted", "predicted")
        if q[part]
    ]
    return _lines(
        f"{summary['scenario']}: fitted parameters",
        aligned([[name, _amount(p["value"], p["unit"]), trust(p)] for name, p in summary["parameters"].items()]),
        "Residuals",
        aligned(misses),
        *(
            f"The data can hardly tell {' and '.join(group)} apart. Fix one, or add other data."
            for group in summary["alike"]
        ),
        not summary["converged"] and "The fit ended before it had converged. Start it again with --parameters.",
    )


def step_check_text(summary: dict[str, Any]) -> str:
    step = summary["step"]
    rows = [["", f"at {step:g} s", f"at {step / 2:g} s", "change", f"error at {step:g} s, about"]]
    for name, m in summary["metrics"].items():
        share = "" if m["relative_change"] is None else f"{100 * m['relative_change']:+.2g} %"
        values = (_amount(m[key], m["unit"]) for key in ("value", "at_half_step"))
        rows.append([name, *values, share, _amount(m["estimated_error"], m["unit"], 2)])
    remark = summary["remark"] and f"Of these runs: {summary['remark']}."
    return _lines(f"{summary['scenario']}: what halving the step changes", aligned(rows), remark)


def energy_test_text(summary: dict[str, Any]) -> str:
    lines = [f"{summary['scenario']}: energy test in the manner of IEC 62552-3"]
    for test in summary["tests"]:
        room = f"At {test['ambient'] - 273.15:g} degC"
        if test["energy_per_day"] is None:
            lines.append(f"{room}: none, as {test['reason']}.")
            continue
        how = f"interpolated on {test['interpolated_on']}" if test["interpolated_on"] else "a single point"
        lines.append(
            f"{room}: {test['energy_per_day']:.3f} kWh/d, with {summary['control']} = {test['setting']:.3g} ({how})"
        )
        lines.append(
            aligned(
                [
                    [name, _amount(value, summary["units"][name], 5), f"target {summary['targets'][name]:.5g}"]
                    for name, value in test["temperatures"].items()
                ]
            )
        )
    share = f"{100 * summary['cold_share']:g} % of it at 16 degC"
    return _lines(
        *lines,
        f"A year, with {share}: {_amount(summary['annual_energy'], 'kWh', 4)}",
        "Left out: defrost and its recovery, load processing, auxiliaries, test packages and sensor places.",
    )
