"""Least squares that turns a table of saturation data into a fit, and the fits into part of a fluid's name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...model.errors import InputError
from ...model.maths import Real
from .powers import Powers, shortest

_WORST_CONDITION = 1e11


@dataclass(frozen=True)
class Regression:
    """y = sum coefficients[t] x^t, and how well it meets the data. Call it with an x."""

    coefficients: dict[float, float]
    #: Data less fit, row by row.
    residuals: np.ndarray
    residual_sum_of_squares: float
    total_sum_of_squares: float
    #: The root of the residual sum of squares over the degrees of freedom.
    standard_error: float
    mean_relative_error: float
    multiple_correlation: float
    #: Of the data: the mean of y, its sample standard deviation, and its correlation with x.
    mean: float
    standard_deviation: float
    correlation: float

    def __call__(self, x: Real) -> Real:
        return Powers(self.coefficients)(x)


def regress(x: ArrayLike, y: ArrayLike, powers: int | Sequence[float], weights: ArrayLike | None = None) -> Regression:
    """Fit y by a polynomial of this degree in x, or by a sum of these powers. `weights` multiply the residuals.

    It is solved by singular values on scaled columns: the normal equations lose every digit by degree 8.
    """
    exponents = np.array(range(powers + 1) if isinstance(powers, int) else powers, float)
    xs, ys = _column("x", x), _column("y", y)
    w = np.ones_like(xs) if weights is None else _column("weights", weights)
    if not len(xs) == len(ys) == len(w):
        raise InputError(
            f"There are {len(xs)} values of x, {len(ys)} of y and {len(w)} weights. Give one of each a row."
        )
    if not 0 < len(exponents) < len(xs):
        raise InputError(f"{len(xs)} rows cannot test {len(exponents)} coefficients. Give more rows than coefficients.")
    with np.errstate(all="ignore"):
        columns = xs[:, None] ** exponents
        scale = np.linalg.norm(w[:, None] * columns, axis=0)
        scaled = w[:, None] * columns / scale
    if not np.isfinite(scaled).all():
        raise InputError("A power of x is not defined for some row. Use positive x, or whole powers from 0 up.")
    solution, _, _, singular = np.linalg.lstsq(scaled, w * ys, rcond=0.0)
    if singular[0] > _WORST_CONDITION * singular[-1]:
        raise InputError(f"These x cannot tell {len(exponents)} powers apart. Use fewer, or data over a wider range.")
    residuals = ys - columns @ (solution / scale)
    left, total = float(residuals @ residuals), float(len(ys) * ys.var())
    return Regression(
        coefficients=dict(zip(exponents.tolist(), (solution / scale).tolist(), strict=True)),
        residuals=residuals,
        residual_sum_of_squares=left,
        total_sum_of_squares=total,
        standard_error=math.sqrt(left / (len(ys) - len(exponents))),
        mean_relative_error=float(np.abs(residuals[ys != 0] / ys[ys != 0]).mean()) if ys.any() else math.nan,
        multiple_correlation=math.sqrt(max(1 - left / total, 0.0)) if total else math.nan,
        mean=float(ys.mean()),
        standard_deviation=float(ys.std(ddof=1)),
        correlation=float(np.corrcoef(xs, ys)[0, 1]) if total and xs.var() else math.nan,
    )


def _column(name: str, values: ArrayLike, positive: bool = False) -> np.ndarray:
    try:
        column = np.asarray(values, float)
    except (TypeError, ValueError):
        column = np.array(math.nan)
    if column.ndim != 1:
        raise InputError(f"{name} must be a list of numbers.")
    for row in np.flatnonzero(~np.isfinite(column) | (positive & (column <= 0))):
        kind = "a positive SI value" if positive else "a number"
        raise InputError(f"{name} is {column[row]:g} in row {row + 1}. Make it {kind}, or leave the row out.")
    return column


@dataclass(frozen=True)
class SaturationFit:
    """Fits of ln(p/Pa) and of the liquid's density. As text, it is the end of a fluid's name: `f"soave:R22:{fit}"`."""

    ln_ps: Regression
    rho_liquid: Regression
    T_min: float
    T_wet: float

    def __str__(self) -> str:
        fits = f"ln_ps={Powers(self.ln_ps.coefficients)}:rho_liquid={Powers(self.rho_liquid.coefficients)}"
        return f"{fits}:T_min={shortest(self.T_min)}:T_wet={shortest(self.T_wet)}"


def fit_saturation(T: ArrayLike, p: ArrayLike, rho_liquid: ArrayLike, degree: int = 3) -> SaturationFit:
    """Fit a saturation table in SI units, with `degree` + 1 coefficients for each column. ln p begins with 1/T."""
    given = {"T": T, "p": p, "rho_liquid": rho_liquid}
    Ts, ps, rhos = (_column(name, values, positive=True) for name, values in given.items())
    fits = regress(Ts, np.log(ps), range(-1, degree)), regress(Ts, rhos, degree)
    return SaturationFit(*fits, float(Ts.min()), float(Ts.max()))
