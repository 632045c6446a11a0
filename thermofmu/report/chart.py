"""The background of a log p-h diagram. It is kept in the cache, because importing CoolProp takes seconds."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from ..fluids import Fluid, get_fluid
from ..fluids.tables.tabulated import stored
from ..model.errors import SimulationError

_POINTS = 60


def fluid_chart(spelling: str) -> dict[str, np.ndarray]:
    """`dome` and `isotherms` as rows of (h, p), and the isotherms' `celsius`. A state out of range is NaN."""
    return stored(spelling, Path(__file__).read_text(encoding="utf-8"), lambda: _chart(get_fluid(spelling)))


def _chart(fluid: Fluid) -> dict[str, np.ndarray]:
    limits = fluid.limits
    # The dome is flat on top, so its points crowd towards the critical one.
    pressures = fluid.p_crit * (limits.p_triple / fluid.p_crit) ** (np.linspace(1, 0, _POINTS) ** 3)
    ends = [fluid.nearest_saturation(float(p)) for p in pressures]
    dome = [(end.liquid.h, end.liquid.p) for end in ends] + [(end.vapour.h, end.vapour.p) for end in reversed(ends)]
    spacing = next((step for step in (1, 2, 5, 10, 20) if 22 * step > fluid.T_crit), 50)
    first = spacing * np.ceil((limits.T_min + 0.1 - 273.15) / spacing)
    celsius = np.arange(first, min(limits.T_max, 1.6 * fluid.T_crit) - 273.15, spacing)
    isotherms = [_isotherm(fluid, float(t) + 273.15) for t in celsius]
    return {"dome": np.array(dome), "celsius": celsius, "isotherms": np.array(isotherms)}


def _isotherm(fluid: Fluid, T: float) -> np.ndarray:
    """From the highest pressure down, with a corner on each side of the dome."""
    top, bottom = min(4 * fluid.p_crit, fluid.limits.p_max), fluid.limits.p_min
    wet = fluid.T_crit * 0.995 > T
    bubble, dew = (fluid.bubble_pressure(T), fluid.dew_pressure(T)) if wet else (fluid.p_crit * 0.9,) * 2
    pressures = [*np.geomspace(top, bubble, _POINTS), *(dew * (bottom / dew) ** (np.linspace(0, 1, _POINTS) ** 2))]
    rows = np.full((len(pressures), 2), np.nan)
    for i, p in enumerate(map(float, pressures)):
        with suppress(SimulationError):
            corner = wet and i in (_POINTS - 1, _POINTS)
            rows[i] = (fluid.saturation(p)[i - _POINTS + 1] if corner else fluid.pT(p, T)).h, p
    return rows
