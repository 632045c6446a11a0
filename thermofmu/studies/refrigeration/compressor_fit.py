"""Fits the constants of the `compressor` unit to catalogue ratings, or to measured or simulated flows and powers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...model.errors import InputError
from .calorimeter import Calorimeter, FlowPoint, RatingPoint

__all__ = ["CompressorFit", "Deviation", "FlowPoint", "RatingPoint", "fit_compressor"]


class Deviation(NamedTuple):
    """One given figure beside the fitted model's. `quantity` is capacity, mdot or power."""

    point: RatingPoint | FlowPoint
    quantity: str
    given: float
    model: float

    @property
    def error(self) -> float:
        return self.model / self.given - 1


@dataclass(frozen=True)
class CompressorFit:
    """The result of a fit. Print it for a table.

    parameters       what to set on the compressor: those that were given, and those that were fitted
    standard_errors  of each fitted one, from the scatter about the fit; None if there are no figures to spare
    at_bound         the fitted ones that ended on a bound, which means that the model does not suit the data
    """

    parameters: dict[str, float]
    standard_errors: dict[str, float | None]
    at_bound: tuple[str, ...]
    deviations: tuple[Deviation, ...]

    @property
    def largest_error(self) -> float:
        return max(abs(deviation.error) for deviation in self.deviations)

    def __str__(self) -> str:
        lines = []
        for name, spread in self.standard_errors.items():
            remark = " (on its bound: check V_d, n and P0)" if name in self.at_bound else ""
            lines.append(f"{name:<4}= {self.parameters[name]:.4g}{f' +- {spread:.2g}' if spread else ''}{remark}")
        lines += [
            f"{d.quantity:<9}given {d.given:<10.4g}model {d.model:<10.4g}{100 * d.error:+.1f} %"
            for d in self.deviations
        ]
        return "\n".join(lines)


def fit_compressor(
    points: Iterable[RatingPoint | FlowPoint],
    *,
    fluid: str,
    V_d: float | str,
    n: float | str,
    fit_P0: bool = False,
    compressor: Mapping[str, Any] | None = None,
    crankcase: Mapping[str, Any] | None = None,
    T_amb: float | str = 305.15,
) -> CompressorFit:
    """Fit e0 and c to the capacities or mass flows, and eta (with `fit_P0`, also P0) to the powers, if there are any.

    The squares of the relative errors are minimised on a `Calorimeter`, so the shell warms the suction gas just as it
    does in a machine. `compressor` and `crankcase` set other parameters, such as k, P0 or UA_sa, and first guesses.
    """
    settings = {**(compressor or {}), "V_d": V_d, "n": n}
    stand = Calorimeter(fluid, compressor=settings, crankcase=crankcase, T_amb=T_amb)
    figures = [(point, _figures(point, number)) for number, point in enumerate(points, 1)]
    names = _determined(stand, figures, fit_P0)

    def deviations(values: np.ndarray) -> list[Deviation]:
        stand.set(**dict(zip(names, values.tolist(), strict=True)))
        runs = ((point, given, stand.run(point)) for point, given in figures)
        return [Deviation(point, key, given[key], getattr(run, key)) for point, given, run in runs for key in given]

    first, low, high = np.array([stand.parameter(name) for name in names]).T
    found = least_squares(
        lambda values: [deviation.error for deviation in deviations(values)],
        first,
        bounds=(low, high),
        x_scale="jac",
        method="dogbox",
    )
    if not found.success or np.linalg.matrix_rank(found.jac) < len(names):
        raise InputError(f"The points do not determine {', '.join(names)}. Check their units, and V_d and n.")
    final, spare = tuple(deviations(found.x)), len(found.fun) - len(names)
    spreads = np.linalg.norm(np.linalg.pinv(found.jac), axis=1) * np.sqrt(2 * found.cost / max(spare, 1))
    return CompressorFit(
        parameters={name: stand.parameter(name)[0] for name in (*settings, *names)},
        standard_errors={name: float(spread) if spare else None for name, spread in zip(names, spreads, strict=True)},
        at_bound=tuple(name for name, active in zip(names, found.active_mask, strict=True) if active),
        deviations=final,
    )


def _figures(point: object, number: int) -> dict[str, float]:
    """What a point gives, by the names that `Performance` has."""
    if isinstance(point, FlowPoint):
        figures = {"mdot": point.mdot, "power": point.power}
    elif isinstance(point, RatingPoint):
        power = point.capacity / point.cop if point.capacity and point.cop else point.power
        figures = {"capacity": point.capacity, "power": power}
    else:
        raise InputError(f"Point {number} is {point!r}. Give each as a RatingPoint or a FlowPoint.")
    if not any(figures.values()):
        raise InputError(f"Point {number} has nothing to fit to. Give its {' or its '.join(figures)}.")
    return {name: value for name, value in figures.items() if value}


def _determined(
    stand: Calorimeter, figures: list[tuple[RatingPoint | FlowPoint, dict[str, float]]], fit_P0: bool
) -> list[str]:
    """The parameters that these figures can fix."""
    ratios = [stand.run(point).pressure_ratio for point, given in figures if given.keys() - {"power"}]
    if not ratios or max(ratios) < 1.05 * min(ratios):
        raise InputError("To tell e0 from c, give capacities or mass flows at two pressure ratios at least 5 % apart.")
    powers = {given["power"] for _, given in figures if "power" in given}
    if fit_P0 and len(powers) < 2:
        raise InputError("To tell P0 from eta, give powers at two different loads, or leave fit_P0 off.")
    return ["e0", "c", *(["eta"] if powers else []), *(["P0"] if fit_P0 else [])]
