"""Samples an equation of state into tables that are aligned with its saturation line.

Every table is a row of columns. A column has two strips, which start on the saturation line (or, above the critical
point, on a line that continues it) and end at the limits of the working range. No cell straddles the line.

    table            along the row                         across a column, lower strip and upper strip
    (p, h, s or T)   pressure                              liquid and vapour
    (rho, u)         density, for gas and supercritical    energy: wet and single phase
                     then energy, for the liquid side      density: wet and liquid
"""

import math
from collections.abc import Callable

import numpy as np

from ...model.maths import Real, absolute, log, sign, sqrt
from ..source import Limits, Point, Source
from .piecewise import Axis, Polynomials, fit_curves, fit_surface, graded_nodes, split

Arrays = dict[str, np.ndarray]

STRIP_CELLS = 14
_WET_CROWDING = -0.8  # T bends most at the cold end of a wet strip
_ISOCHORE_END = 0.7  # the coordinate up to which the critical isochore divides the supercritical strips


def pressure_coordinate(p: Real, p_crit: float) -> Real:
    """Logarithmic at low pressure, and a square root at the critical point, which makes saturation smooth there."""
    reduced = log(p / p_crit)
    return reduced / sqrt(absolute(reduced) + 1e-24)


def pressure_at(coordinate: Real, p_crit: float) -> Real:
    """The inverse of `pressure_coordinate`."""
    return p_crit * np.exp(sign(coordinate) * coordinate**2)


def temperature_coordinate(T: Real, T_crit: float) -> Real:
    """Nearly linear in ln p along the saturation line."""
    return -T_crit / T


def _pressure_axis(source: Source, saturated_only: bool) -> Axis:
    limits = source.limits
    low, triple, bridge, high = (
        pressure_coordinate(p, limits.p_crit)
        for p in (limits.p_min, limits.p_triple, source.reliable * limits.p_crit, limits.p_max)
    )
    below = [(min(-0.2, bridge), 0.1), (bridge, 0.05), (0.0, 0.05)]
    if saturated_only:
        return Axis.spanning(triple, *below)
    return Axis.spanning(low, (triple, 0.12), *below, (0.1, 0.035), (_ISOCHORE_END, 0.075), (high, 0.1))


def _axis_arrays(name: str, axis: Axis) -> Arrays:
    return {f"{name}_corners": np.array(axis.corners), f"{name}_counts": np.array(axis.counts)}


def stored_axis(arrays: Arrays, name: str = "axis") -> Axis:
    """The axis that a table was sampled on."""
    return Axis(arrays[f"{name}_corners"].tolist(), arrays[f"{name}_counts"].tolist())


def _saturation_curves(source: Source, columns: Callable[[Point], tuple[float, ...]]) -> tuple[Axis, np.ndarray]:
    axis = _pressure_axis(source, saturated_only=True)
    pressures = np.maximum(pressure_at(axis.nodes(), source.limits.p_crit), source.limits.p_triple)
    samples = [[[y for end in source.saturated(p) for y in columns(end)] for p in row] for row in pressures]
    return axis, fit_curves(np.array(samples))


def saturation(source: Source) -> Arrays:
    """T, v and h of bubble and dew point against pressure, their entropies, and ln p of both against temperature."""
    axis, curves = _saturation_curves(source, lambda end: (end.T, 1 / end.rho, end.h, end.s))
    arrays = {"main": curves[:, [0, 1, 2, 4, 5, 6]], "s": curves[:, [3, 7]], **_axis_arrays("axis", axis)}
    line, limits = _Line(arrays, source.limits), source.limits
    for name, column in (("bubble", 0), ("dew", 3)):
        ends = (temperature_coordinate(line.at(np.array(x))[column], limits.T_crit) for x in axis.corners)
        low, *rest = ends
        by_T = Axis.spanning(low, *((end, 0.05) for end in rest))
        T = -limits.T_crit / by_T.nodes()
        found = line.search(lambda x, T=T, column=column: line.at(x)[column] - T)  # type: ignore[misc]
        arrays[name] = fit_curves(np.log(pressure_at(found, limits.p_crit))[..., None])
        arrays.update(_axis_arrays(name, by_T))
    return arrays


def saturation_viscosity(source: Source) -> Arrays:
    """The logarithms of the bubble and dew point viscosities against pressure."""
    return {"ln_mu": _saturation_curves(source, lambda end: (math.log(source.viscosity(end.rho, end.T)),))[1]}


class _Line:
    """The fitted saturation line on arrays. Wet states are solved on it, so the tables agree with one another."""

    def __init__(self, arrays: Arrays, limits: Limits) -> None:
        self.axis, self.p_crit = stored_axis(arrays), limits.p_crit
        self.curves = Polynomials(np.concatenate([arrays["main"], arrays["s"]], axis=1))

    def at(self, x: np.ndarray) -> list[np.ndarray]:
        """T', v', h', T'', v'', h'', s', s'' at pressure coordinates x."""
        cell, t = split(self.axis.position(np.atleast_1d(x)), self.axis.cells)
        return [y.reshape(x.shape) for y in self.curves.curves(cell, t)]

    def wet(self, x: np.ndarray, v: np.ndarray) -> Arrays:
        """The wet states of volume v at pressure coordinates x."""
        T1, v1, h1, T2, v2, h2, s1, s2 = self.at(x)
        quality, p = (v - v1) / np.maximum(v2 - v1, 1e-9 * v1), pressure_at(x, self.p_crit)
        ends = {"T": (T1, T2), "u": (h1 - p * v1, h2 - p * v2), "s": (s1, s2)}
        return {"p": p, **{name: a + quality * (b - a) for name, (a, b) in ends.items()}}

    def search(self, rising: Callable[[np.ndarray], np.ndarray], top: Real = 0.0) -> np.ndarray:
        """The pressure coordinates below `top` at which a rising function vanishes, by bisection."""
        low = self.axis.corners[0] + 0 * rising(np.array(self.axis.corners[0]))
        high = top + 0 * low
        for _ in range(56):
            middle = (low + high) / 2
            above = rising(middle) > 0
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return (low + high) / 2


def _march(source: Source, start: Point, fixed: str, at: float, varied: str, values: np.ndarray) -> list[Point]:
    """The states along one strip, each found from the one before."""
    points = [start]
    for value in values.tolist():
        points.append(source.find(points[-1], fixed, at, varied, value))
    return points[1:]


def _compressed(source: Source, start: Point) -> Point:
    """The densest state with the energy of `start`: at the highest pressure, unless it cools into the solid first.

    Hydrogen and helium do that. Small first steps keep the search out of the two-phase region.
    """

    def spare(point: Point) -> float:
        return point.T - 0.9 * min(source.coldest(point.p), start.T)

    before = start
    for p in (start.p + (1.01 * source.limits.p_max - start.p) * np.geomspace(1e-7, 1, 60)).tolist():
        point = source.find(before, "u", start.u, "p", p)
        if spare(point) < 0:
            share = spare(before) / (spare(before) - spare(point))
            return source.find(before, "u", start.u, "p", before.p + share * (p - before.p))
        before = point
    return before


def _isobar_ends(source: Source, x: float, cell_middle: float) -> tuple[Point, Point, Point, Point]:
    """Cold end, the two ends of the dividing line and hot end of the isobar at the pressure coordinate x."""
    limits = source.limits
    p = float(pressure_at(x, limits.p_crit))
    if pressure_at(cell_middle, limits.p_crit) < limits.p_triple:  # no liquid: the lower strip has no width
        dew = source.saturated(limits.p_triple)[1]
        cold = liquid = vapour = source.find(source.point(dew.rho * p / dew.p, dew.T), "p", p, "T", dew.T)
    else:
        liquid, vapour = source.saturated(max(p, limits.p_triple)) if x <= 0 else (_dividing_point(source, x),) * 2
        cold = _cold_liquid(source, p)
    hot = source.point(p * limits.molar_mass / (8.314 * limits.T_max) if x < 1 else vapour.rho / 2, limits.T_max)
    return cold, liquid, vapour, source.find(hot, "p", p, "T", limits.T_max)


def _cold_liquid(source: Source, p: float) -> Point:
    point = source.saturated(source.limits.p_triple)[0]
    for on_the_way in np.linspace(point.p, p, 8).tolist():
        point = source.find(point, "p", on_the_way, "T", source.coldest(on_the_way))
    return point


def _dividing_point(source: Source, x: float) -> Point:
    """Above the critical pressure: the critical isochore, where properties change fastest, then a gentler line."""
    limits = source.limits
    p, p_corner = (float(pressure_at(y, limits.p_crit)) for y in (x, min(x, _ISOCHORE_END)))
    corner = source.find(source.point(limits.rho_crit, 1.01 * limits.T_crit), "rho", limits.rho_crit, "p", p_corner)
    if x <= _ISOCHORE_END:
        return corner
    T_end = min(corner.T * (limits.p_max / corner.p) ** 0.25, (corner.T + limits.T_max) / 2)
    share = (x - _ISOCHORE_END) / (pressure_coordinate(limits.p_max, limits.p_crit) - _ISOCHORE_END)
    return source.find(corner, "p", p, "T", corner.T + share * (T_end - corner.T))


def by_pressure(source: Source, name: str, viscosity: bool = False) -> Arrays:
    """T, v, h and s (or the logarithm of the viscosity) against pressure and `name`."""
    limits, axis = source.limits, _pressure_axis(source, saturated_only=False)
    span = limits.T_max / limits.T_crit
    crowding = {"h": (10.0, 30 * span), "s": (10.0, 20.0), "T": (1000.0, 1000 * span)}[name]
    nodes = axis.nodes()
    edges = np.empty((*nodes.shape, 4))
    points = np.empty((*nodes.shape, 2, len(graded_nodes(STRIP_CELLS, 1)), len(Point._fields)))
    for (cell, node), x in np.ndenumerate(nodes):
        p = float(pressure_at(x, limits.p_crit))
        ends = _isobar_ends(source, x, nodes[cell].mean())
        y = edges[cell, node] = [getattr(end, name) for end in ends]
        for side, (near, far) in enumerate(((1, 0), (2, 3))):
            values = y[near] + (y[far] - y[near]) * graded_nodes(STRIP_CELLS, crowding[side])[1:]
            points[cell, node, side] = [ends[near], *_isobar(source, ends[near], ends[far], p, name, values)]
    rho, T, p, u, s = np.moveaxis(points, -1, 0)[:5]
    if viscosity:
        return {"ln_mu": fit_surface(np.log(np.reshape(list(map(source.viscosity, rho.flat, T.flat)), T.shape)))}
    samples = {"T": T, "v": 1 / rho, "h": u + p / rho, "s": s}
    surfaces = {key: fit_surface(y) for key, y in samples.items() if key != name}
    return {"edges": fit_curves(edges), "crowding": np.array(crowding), **surfaces, **_axis_arrays("axis", axis)}


def _isobar(source: Source, near: Point, far: Point, p: float, name: str, values: np.ndarray) -> list[Point]:
    start = near
    if name == "T" and abs(far.T - near.T) > 1e-6:  # at the critical point T is no coordinate, so leave it along h
        start = source.find(near, "p", p, "h", near.h + 0.01 * (far.h - near.h))
    return _march(source, start, "p", p, name, values)


def by_density_and_energy(source: Source, saturation_arrays: Arrays) -> Arrays:
    """p (its logarithm where wet), T and s against density and internal energy."""
    limits, line = source.limits, _Line(saturation_arrays, source.limits)
    (liquid, vapour), critical = source.saturated(limits.p_triple), source.saturated(limits.p_crit)[0]
    bridge = source.saturated(source.reliable * limits.p_crit)
    densest = _compressed(source, critical)
    ln_crit, u_span = math.log(limits.rho_crit), critical.u - liquid.u
    gas_axis = Axis.spanning(
        math.log(limits.p_min * limits.molar_mass / (8.3145 * limits.T_max)),
        (math.log(vapour.rho), 0.7),
        (ln_crit - 2, 0.55),
        (min(ln_crit - 0.5, math.log(bridge[1].rho)), 0.25),
        (math.log(bridge[1].rho), 0.07),
        (ln_crit, 0.1),
        (math.log(densest.rho) + 0.01, 0.06),
    )
    triple = np.array(line.axis.corners[0])
    u_corner = float(
        line.wet(triple, np.array(1 / limits.rho_crit))["u"]
    )  # the triple line meets the critical isochore
    widest = u_span / 24
    liquid_axis = Axis.spanning(
        liquid.u if u_corner - liquid.u > 1e-4 * u_span else u_corner,
        (u_corner, widest),
        (liquid.u + 0.2 * u_span, widest / 2),
        (min(critical.u - 0.1 * u_span, bridge[0].u), widest),
        (bridge[0].u, widest / 3),
        (critical.u, widest / 2),
    )
    crowding = (_WET_CROWDING, 30 * limits.T_max / limits.T_crit)
    shares = [graded_nodes(STRIP_CELLS, k) for k in crowding]
    gas = _gas_columns(source, line, np.exp(gas_axis.nodes()), critical.u, shares)
    dense = _liquid_columns(source, line, liquid_axis.nodes(), (liquid, vapour), shares)
    edges, samples = (np.concatenate(pair) for pair in zip(gas, dense, strict=True))
    return {
        "edges": fit_curves(edges),
        "crowding": np.array(crowding),
        "u_crit": np.array(critical.u),
        **{name: fit_surface(samples[..., i]) for i, name in enumerate(("p", "T", "s"))},
        **_axis_arrays("gas", gas_axis),
        **_axis_arrays("liquid", liquid_axis),
    }


def _wet_strips(line: _Line, v: np.ndarray, u: np.ndarray, top: np.ndarray) -> np.ndarray:
    """ln p, T and s of wet states that lie below the pressure coordinates `top`."""
    found = line.wet(line.search(lambda x: line.wet(x, v)["u"] - u, top[..., None]), v)
    return np.stack([np.log(found["p"]), found["T"], found["s"]], axis=-1)


def _gas_columns(
    source: Source, line: _Line, rho: np.ndarray, u_crit: float, shares: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    limits, triple = source.limits, np.array(line.axis.corners[0])
    top = line.search(lambda x: 1 / rho - line.at(x)[4])
    T_dew, u_cold = line.at(top)[3], line.wet(triple, 1 / rho)["u"]
    edges, samples = np.empty((*rho.shape, 4)), np.empty((*rho.shape, 2, len(shares[0]), 3))
    for (cell, node), density in np.ndenumerate(rho):
        near = source.point(density, float(T_dew[cell, node]))
        if rho[cell].mean() > limits.rho_crit:
            near = source.find(source.point(density, 1.2 * limits.T_crit), "rho", density, "u", u_crit)
        has_wet = 1 / line.at(triple)[4] < rho[cell].mean() < limits.rho_crit
        u_hot = source.point(density, limits.T_max).u
        edges[cell, node] = (u_cold[cell, node] if has_wet else near.u, near.u, near.u, u_hot)
        points = _march(source, near, "rho", density, "u", near.u + (u_hot - near.u) * shares[1])
        samples[cell, node, 1] = [(point.p, point.T, point.s) for point in points]
    u = edges[..., 1:2] + (edges[..., 0:1] - edges[..., 1:2]) * shares[0]
    samples[:, :, 0] = _wet_strips(line, 1 / rho[..., None], u, top)
    return edges, samples


def _liquid_columns(
    source: Source, line: _Line, u: np.ndarray, triple: tuple[Point, Point], shares: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    limits, (liquid, vapour) = source.limits, triple
    top = line.search(lambda x: line.wet(x, line.at(x)[1])["u"] - u)
    v_triple = 1 / liquid.rho + (u - liquid.u) / (vapour.u - liquid.u) * (1 / vapour.rho - 1 / liquid.rho)
    edges, samples = np.empty((*u.shape, 4)), np.empty((*u.shape, 2, len(shares[0]), 3))
    for (cell, node), energy in np.ndenumerate(u):
        near = source.saturated(max(float(pressure_at(top[cell, node], limits.p_crit)), limits.p_triple))[0]
        near = source.find(near, "u", energy, "p", near.p)  # a liquid's pressure needs its density to ten digits
        thinnest, densest = max(1 / v_triple[cell, node], limits.rho_crit), _compressed(source, near).rho
        edges[cell, node] = (min(thinnest, near.rho), near.rho, near.rho, densest)
        points = _march(source, near, "u", energy, "rho", near.rho + (densest - near.rho) * shares[1])
        samples[cell, node, 1] = [(point.p, point.T, point.s) for point in points]
    v_wet = 1 / (edges[..., 1:2] + (edges[..., 0:1] - edges[..., 1:2]) * shares[0])
    samples[:, :, 0] = _wet_strips(line, v_wet, u[..., None], top)
    return edges, samples
