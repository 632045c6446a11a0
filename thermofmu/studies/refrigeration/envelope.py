"""The conditions at which a compressor is mapped or rated."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ...fluids import Fluid, FluidState
from ...model.errors import InputError, SimulationError
from ...model.quantities import check_bounds, parse_value
from ...physics.flow.supply import subcooled_enthalpy

_DIFFERENCES = ("superheat", "subcooling")
_ALTERNATIVES = (("T_suction", "superheat"), ("T_liquid", "subcooling"))


@dataclass(frozen=True)
class Envelope:
    """Dew points, the rated gas and liquid, and the wall of a resolved compressor, in K. None is not known."""

    T_evap_min: float | None = None
    T_evap_max: float | None = None
    T_cond_min: float | None = None
    T_cond_max: float | None = None
    T_suction: float | None = None
    superheat: float | None = None
    T_liquid: float | None = None
    subcooling: float | None = None
    T_wall: float | None = None

    @property
    def known(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def limits(self) -> tuple[Any, ...]:
        return self.T_evap_min, self.T_evap_max, self.T_cond_min, self.T_cond_max

    def overlaid(self, given: Mapping[str, Any]) -> "Envelope":
        """With these values, SI or with a unit. A temperature replaces the difference that says the same."""
        values: dict[str, float | None] = {}
        for one, other in _ALTERNATIVES:
            if one in given and other in given:
                raise InputError(f"give {one} or {other}, not both.")
            if one in given or other in given:
                values |= {one: None, other: None}
        for name, text in given.items():
            difference = name in _DIFFERENCES
            try:
                values[name] = value = parse_value(text, "K", difference)
                check_bounds("it", value, "K", *((0, 200) if difference else (100, 600)))
            except InputError as error:
                raise InputError(
                    f"{name}: {error}{'' if difference else ' For Celsius, write like -25degC.'}"
                ) from None
        return replace(self, **values)

    def check(self, fluid: Fluid) -> None:
        for name, limit in zip(NAMES, self.limits, strict=False):
            try:
                fluid.dew_pressure(limit)
            except SimulationError as error:
                raise InputError(f"{name}: {error}. Set it within that.") from None
        for low, high in ((0, 1), (2, 3), (0, 3)):
            if self.limits[low] > self.limits[high]:
                raise InputError(f"{NAMES[low]} = {self.limits[low]:g} K is above {NAMES[high]}. Set both.")

    def suction_gas(self, fluid: Fluid, T_evap: float) -> FluidState:
        return fluid.vapour(fluid.dew_pressure(T_evap), self.T_suction or T_evap + (self.superheat or 0.0))

    def effect(self, fluid: Fluid, T_evap: float, T_cond: float) -> float:
        """The capacity per mass flow, from the rated liquid to the rated gas."""
        p = fluid.dew_pressure(T_cond)
        below = fluid.saturation(p).liquid.T - self.T_liquid if self.T_liquid else self.subcooling or 0.0
        return self.suction_gas(fluid, T_evap).h - subcooled_enthalpy(fluid, p, below)


NAMES = tuple(field.name for field in fields(Envelope))
