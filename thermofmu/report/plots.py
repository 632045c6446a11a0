"""Reads and checks a scenario's [plots], or chooses plots for a scenario that has none."""

from dataclasses import dataclass
from itertools import count, takewhile

from ..master.assembly.machine import Machine
from ..master.scenario.document import Node
from ..master.scenario.expressions import Expression
from ..model.errors import nearest
from .wording import quantity_name

_CHAIN_KEYS = ("unit", "label", "log", "span", "x_unit", "x_label")
_KEYS = {
    "lines": ("lines", "unit", "label"),
    "stacked": ("lines", "unit", "label"),
    "xy": ("lines", "x", "unit", "label", "x_unit", "x_label", "last"),
    "log-ph": ("fluid", "points"),
    "profile": ("lines", "at", *_CHAIN_KEYS),
    "map": ("along", "centre", *_CHAIN_KEYS),
}
_USUAL_UNITS = {"Pa": "bar", "K": "degC"}
_MOST_PLOTS, _MOST_LINES = 8, 24


@dataclass(frozen=True)
class Axis:
    """Expressions by name, shown in one unit."""

    lines: dict[str, Expression]
    unit: str
    label: str


@dataclass(frozen=True)
class Plot:
    """Lines against time, or against the one line of `x` over the `last` seconds of the run."""

    title: str
    kind: str
    y: Axis
    x: Axis | None = None
    last: float | None = None
    #: Whether only the last whole cycle is shown.
    last_cycle: bool = False


@dataclass(frozen=True)
class CyclePlot:
    """Named points, each a pressure and a specific enthalpy, on a fluid's log p-h chart."""

    title: str
    fluid: Node
    points: dict[str, tuple[Expression, Expression]]


@dataclass(frozen=True)
class ChainPlot:
    """Named chains of expressions, evenly spread over `span`: as profiles `at` some times, or as a map over time."""

    title: str
    kind: str
    chains: dict[str, list[Expression]]
    unit: str
    label: str
    log: bool
    span: tuple[float, ...]
    x_unit: str
    x_label: str
    at: tuple[float, ...]
    #: The value between a map's two hues.
    centre: float | None


AnyPlot = Plot | CyclePlot | ChainPlot


def read_plots(machine: Machine) -> list[AnyPlot]:
    """The plots of the report, in the scenario's order."""
    tables = machine.scenario.document.get("plots", {}).table()
    return [_plot(machine, node) for node in tables.values()] or [*_default_plots(machine)]


def _plot(machine: Machine, node: Node) -> AnyPlot:
    kind, title = node.get("kind", "lines").of(str), node.get("title", node.name).of(str)
    if kind not in _KEYS:
        raise node.get("kind", "").error(f"there is no kind of plot '{kind}'. {nearest(kind, _KEYS)}")
    keys = node.table(("title", "kind", *_KEYS[kind]), required=_KEYS[kind][: 2 if kind in ("xy", "log-ph") else 1])
    if kind == "map":
        return _chain_plot(machine, node, title, kind, {title: keys["along"]})
    listed = keys["points" if kind == "log-ph" else "lines"]
    if not listed.table():
        raise listed.error(f"'{listed.name}' is empty. Give it an entry, or remove the plot.")
    if kind == "log-ph":
        fluid = Node(machine.scenario.text(keys["fluid"]), keys["fluid"].origin)
        return CyclePlot(title, fluid, {name: _point(machine, point) for name, point in listed.table().items()})
    if kind == "profile":
        return _chain_plot(machine, node, title, kind, listed.table())
    y = _axis(machine, node, _for_each_member(machine, listed.table()), "")
    if kind != "xy":
        return Plot(title, kind, y)
    if node.get("last", "").value == "cycle":
        if "cycle" not in machine.scenario.document.table():
            raise keys["last"].error("the scenario has no cycles. Add a table [cycle], or give 'last' a time.")
        return Plot(title, kind, y, _axis(machine, node, {"x": keys["x"]}, "x_"), last_cycle=True)
    last = keys["last"].number("s") if "last" in keys else None
    if last is not None and last <= 0:
        raise keys["last"].error("'last' must be a positive time.")
    return Plot(title, kind, y, _axis(machine, node, {"x": keys["x"]}, "x_"), last)


def _for_each_member(machine: Machine, entries: dict[str, Node]) -> dict[str, Node]:
    """A line whose legend has an {i} is drawn for each member of the family that it names."""
    lines: dict[str, Node] = {}
    for name, entry in entries.items():
        text = entry.of(str)
        with entry.blamed():
            pairs = machine.scenario.families.repeated([name, text]) if "{i}" in name else [[name, text]]
        lines |= {legend: entry.holding(own) for legend, own in pairs}
    return lines


def _chain(machine: Machine, node: Node) -> list[Node]:
    """The points of one entry or a list of them, with each family and each array written out."""
    points: list[Node] = []
    for entry in node.value if isinstance(node.value, list) else [node]:
        text = entry.of(str).strip()
        with entry.blamed():
            texts = [one for (one,) in machine.scenario.families.repeated([text], formula=True)]
        for one in texts:
            elements = takewhile(machine.signals.__contains__, map(f"{one}[{{}}]".format, count(1)))
            points += map(entry.holding, [*elements] or [one])
    if len(points) < 2:
        raise node.error('a chain needs two points or more. Give an array, or a list like ["a.T", "b_{i}.T"].')
    return points


def _chain_plot(machine: Machine, node: Node, title: str, kind: str, entries: dict[str, Node]) -> ChainPlot:
    keys, points = node.table(), {name: _chain(machine, entry) for name, entry in entries.items()}
    y = _axis(machine, node, {point.value: point for chain in points.values() for point in chain}, "")
    chains = {name: [y.lines[point.value] for point in chain] for name, chain in points.items()}
    log, x_unit = node.get("log", False).of(bool), node.get("x_unit", "1").of(str)

    def plain_number(entry: Node) -> float:
        if isinstance(entry.value, str):
            raise entry.error(f"'{entry.name}' is in the unit that the plot shows. Give a number with no quotes.")
        return entry.number("1")

    span = tuple(map(plain_number, node.get("span", []).of(list)))
    if "span" in keys and (len(span) != 2 or span[0] == span[1]):
        raise keys["span"].error("'span' is the position of the first point and of the last, like [0, 68.5].")
    at = tuple(time.number("s") for time in node.get("at", []).of(list))
    if min(at, default=0) < 0:
        raise keys["at"].error("a run starts at 0, so 'at' can have no negative time.")
    centre = plain_number(keys["centre"]) if "centre" in keys else None
    if log and centre is not None and centre <= 0:
        raise keys["centre"].error("on a logarithmic scale, 'centre' must be positive.")
    x_label = node.get("x_label", "Position").of(str)
    return ChainPlot(title, kind, chains, y.unit, y.label, log, span, x_unit, x_label, at, centre)


def _axis(machine: Machine, plot: Node, entries: dict[str, Node], prefix: str) -> Axis:
    lines = {name: machine.expression(entry) for name, entry in entries.items()}
    known = [own for line in lines.values() if (own := machine.unit_of(line))]
    if not known and f"{prefix}unit" not in plot.table():
        raise plot.error(f"the unit of a formula is not known. Give '{plot.name}' an entry `{prefix}unit = ...`.")
    unit = plot.get(f"{prefix}unit", known[0] if known else "")
    for line in lines.values():
        machine.check_unit(line, unit)
    return Axis(lines, unit.value, plot.get(f"{prefix}label", quantity_name(unit.value)).of(str))


def _point(machine: Machine, node: Node) -> tuple[Expression, Expression]:
    if not isinstance(node.value, list) or len(node.value) != 2:
        raise node.error('a point is a pressure and a specific enthalpy, like ["tank.p", "tank.outlet.h"].')
    p, h = map(machine.expression, node.value)
    for expression, unit in ((p, "Pa"), (h, "J/kg")):
        machine.check_unit(expression, Node(unit, node.origin))
    return p, h


def _default_plots(machine: Machine) -> list[Plot]:
    """A plot for each physical unit among the outputs. A port's states mostly repeat others, so they stand in only."""
    groups: dict[tuple[str, bool], list[str]] = {}
    for name in machine.columns:
        signal = machine.signals[name]
        groups.setdefault((signal.unit, signal.difference), []).append(name)
    first = ["Pa", "K", "kg/s", "W", "kg", "mol/s", "1", "bool"]
    ranked = sorted(groups, key=lambda key: (key[1], first.index(key[0]) if key[0] in first else len(first)))
    plots = []
    for unit, difference in ranked[:_MOST_PLOTS]:
        names = groups[unit, difference]
        names = [name for name in names if "." not in machine.signals[name].name or machine.signals[name].mean] or names
        label = quantity_name(unit) + (" difference" if difference else "")
        title = label + (f": the first {_MOST_LINES} of {len(names)} outputs" if len(names) > _MOST_LINES else "")
        lines = {name: Expression.of_name(name) for name in names[:_MOST_LINES]}
        plots.append(Plot(title, "lines", Axis(lines, unit if difference else _USUAL_UNITS.get(unit, unit), label)))
    return plots
