"""Bounded least squares, and how far its result can be trusted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import least_squares
from scipy.sparse.csgraph import connected_components

from ..model.errors import InputError, SimulationError
from .finite_differences import Differences, Model

_ALIKE = 0.99  # the correlation from which two parameters cannot be told apart
_SHARP = 0.05  # unless the data are good enough to hold each within this share of its range
_UNSEEN = 1e-4  # a direction whose effect is below this share of the strongest is lost in numerical error


@dataclass
class Measured:
    """One quantity's values. In a series over time, neighbours may err alike. `fitted` marks those that count."""

    name: str
    unit: str
    #: Times, or the numbers of operating points.
    places: np.ndarray
    values: np.ndarray
    fitted: np.ndarray
    over_time: bool
    sigma: float | None = None


@dataclass
class Estimate:
    """All in shares of the bounds. `errors` is infinite for what the data do not determine."""

    shares: np.ndarray
    errors: np.ndarray
    #: The half widths of the 95 % confidence intervals.
    margins: np.ndarray
    correlations: np.ndarray
    #: Groups of parameters that can make up for one another.
    alike: list[list[int]]
    modelled: list[np.ndarray]
    converged: bool


def estimate(
    model: Model,
    data: Sequence[Measured],
    start: np.ndarray,
    most_steps: int = 30,
    improved: Callable[[np.ndarray], object] = id,
) -> Estimate:
    """A quantity with no `sigma` is weighted by its own scatter about a first fit. `improved` hears of each step."""
    measured, fitted = (np.concatenate([getattr(one, key) for one in data]) for key in ("values", "fitted"))
    lengths = [len(one.values) for one in data]
    if fitted.sum() <= len(start):
        raise InputError(f"{fitted.sum()} measured values cannot determine {len(start)} parameters. Give more.")
    differences = Differences(model, len(start), fitted)

    def by_quantity(values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, np.cumsum(lengths)[:-1])

    def misses(x: np.ndarray) -> np.ndarray:
        return differences.values(x)[0] - measured

    def solve(x: np.ndarray, sigmas: Sequence[float]) -> tuple[np.ndarray, bool, np.ndarray]:
        weights = 1 / np.repeat(sigmas, lengths)[fitted]

        def jacobian(x: np.ndarray) -> np.ndarray:
            improved(x)
            return differences.slopes(x) * weights[:, None]

        differences.choose_widths(x, weights)
        if not jacobian(x).any():
            raise InputError("No measured quantity changes with what is varied. Vary other parameters.")
        limits = {"xtol": 1e-5, "ftol": 1e-4, "gtol": 1e-14, "max_nfev": most_steps}
        result = least_squares(lambda x: misses(x)[fitted] * weights, x, jacobian, bounds=(0, 1), **limits)
        return result.x, result.status > 0, weights

    if not np.isfinite(misses(start)[fitted]).all():
        raise SimulationError("The model gives no result at the start values.")
    sizes = [float(np.std(one.values) or np.abs(one.values).max() or 1.0) for one in data]
    x, converged, weights = solve(start, [one.sigma or size for one, size in zip(data, sizes, strict=True)])
    # A handful of values could be fitted exactly, and would then outweigh all others.
    unweighted = [one for one in data if one.sigma is None]
    if len(data) > 1 and unweighted and all(one.fitted.sum() > 2 * len(x) for one in unweighted):
        parts = zip(data, by_quantity(misses(x)), sizes, strict=True)
        x, converged, weights = solve(x, [one.sigma or max(_rms(off[one.fitted]), 1e-6 * s) for one, off, s in parts])

    differences.choose_widths(x, weights)
    worth = np.repeat(list(map(_independence, data, by_quantity(misses(x)))), lengths)[fitted]
    freedom = max(worth.sum() - len(x), 1.0)
    scatter = float(np.sum(worth * (misses(x)[fitted] * weights) ** 2)) / freedom
    jacobian = differences.slopes(x) * (weights * np.sqrt(worth))[:, None] * ~differences.rough
    errors, correlations, alike = _uncertainty(jacobian, max(scatter, differences.roughness(x, weights)))
    margins = errors * stats.t.ppf(0.975, freedom)
    alike = [group for group in alike if margins[group].max() > _SHARP]
    return Estimate(x, errors, margins, correlations, alike, by_quantity(differences.values(x)[0]), bool(converged))


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _independence(one: Measured, misses: np.ndarray) -> float:
    """What a value of a series is worth beside an independent one, if its errors follow one another."""
    misses = misses[one.fitted]
    if not one.over_time or len(misses) < 10 or not misses.any():
        return 1.0
    r = max(float(misses[1:] @ misses[:-1] / (misses @ misses)), 0.0)
    return max((1 - r) / (1 + r), 1 / len(misses))


def _uncertainty(jacobian: np.ndarray, variance: float) -> tuple[np.ndarray, np.ndarray, list[list[int]]]:
    norms = np.linalg.norm(jacobian, axis=0)
    seen = norms > 1e-9 * norms.max()
    _, strengths, directions = np.linalg.svd(jacobian * seen / np.where(seen, norms, 1.0), full_matrices=False)
    floor = _UNSEEN * max(strengths[0], 1.0)
    inverse = (directions.T / np.maximum(strengths, floor) ** 2) @ directions
    spread = np.sqrt(np.diag(inverse))
    correlations = inverse / np.outer(spread, spread)
    lost = (np.abs(directions[strengths < floor]) > 0.05).any(axis=0)
    errors = np.where(lost | ~seen, np.inf, spread * np.sqrt(variance) / np.where(seen, norms, 1.0))
    linked = np.abs(correlations) > _ALIKE
    for direction in directions[strengths < floor]:  # three or more can be in league with no close pair among them
        members = (np.abs(direction) > 0.05) & seen
        linked |= np.outer(members, members)
    count, labels = connected_components(linked)
    groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    return errors, correlations, [group for group in groups if len(group) > 1]
