"""A hermetic compressor running steadily on a test stand, from the equations of `compressor` and `crankcase`."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import root

from ...fluids import Fluid, FluidState, get_fluid
from ...model.binding import Binding, Evaluation, Instant
from ...model.catalogue import find_unit
from ...model.errors import InputError, SimulationError, nearest
from ...model.loading import load_unit
from ...model.quantities import check_bounds, parse_value
from ...physics.vessels.stirred_volume import filled

_UNITS = {"T": "K", "p": "Pa", "mdot": "kg/s", "capacity": "W", "power": "W", "cop": "1", "shell": "bool"}


def _positive(name: str, given: object, unit: str) -> float:
    try:
        value = parse_value(given, unit)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if value <= 0 and unit != "bool":
        raise InputError(f"{name} = {given} must be positive.{' For Celsius write degC.' if unit == 'K' else ''}")
    return value


class _InSI:
    """Takes each field as an SI number or as text with a unit."""

    def __post_init__(self: Any) -> None:
        for name in (field.name for field in fields(self) if getattr(self, field.name) is not None):
            unit = _UNITS[name.partition("_")[0]]
            value = _positive(name, getattr(self, name), unit)
            object.__setattr__(self, name, bool(value) if unit == "bool" else value)


@dataclass(frozen=True)
class RatingPoint(_InSI):
    """A catalogue's rating condition, and what it lists there: the capacity, and perhaps the COP or the power.

    T_evap and T_cond are dew points. The capacity takes liquid at T_liquid to vapour at T_suction.
    """

    T_evap: float
    T_cond: float
    T_liquid: float
    T_suction: float
    capacity: float | None = None
    cop: float | None = None
    power: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for low, high in (("T_evap", "T_cond"), ("T_evap", "T_suction"), ("T_liquid", "T_cond")):
            if getattr(self, low) > getattr(self, high) + 1e-9:
                raise InputError(f"{low} = {getattr(self, low):g} K is above {high} = {getattr(self, high):g} K.")
        if self.cop and (self.power or not self.capacity):
            raise InputError("A COP goes with a capacity, in place of the power.")


@dataclass(frozen=True)
class FlowPoint(_InSI):
    """A condition by its pressures, and the mass flow and power that were measured or simulated there.

    With `shell=False`, T_suction is that of the gas which the cylinder draws, as in a model of the cylinder alone.
    """

    p_suction: float
    p_discharge: float
    T_suction: float
    mdot: float | None = None
    power: float | None = None
    shell: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.p_suction > self.p_discharge:
            raise InputError(f"p_suction = {self.p_suction:g} Pa is above p_discharge = {self.p_discharge:g} Pa.")


class Performance(NamedTuple):
    """A steady result. Capacity and COP need a RatingPoint, and the last three temperatures need the shell."""

    mdot: float
    power: float
    eta_v: float
    pressure_ratio: float
    capacity: float | None
    cop: float | None
    T_intake: float
    T_oil: float | None
    T_shell: float | None
    T_body: float | None


class OnFloats:
    """A unit on floats, with its defaults for whatever is not set."""

    def __init__(self, name: str | Path, fluid: Fluid, **structure: Any) -> None:
        self.name, self.binding = name, Binding(load_unit(find_unit(name))(fluid=fluid.name, **structure))
        self.unit: Any = self.binding.unit
        self.binding.assign({key: self.unit.variables[key].start for key in self.binding.names("parameter", "input")})

    def set(self, parameters: Mapping[str, Any]) -> None:
        known = self.binding.names("parameter")
        for name, given in parameters.items():
            if name not in known:
                raise InputError(f"The {self.name} has no parameter '{name}'. {nearest(name, known)}")
            variable = self.unit.variables[name]
            try:
                value = parse_value(given, variable.unit, variable.difference)
            except InputError as error:
                raise InputError(f"{self.name}.{name}: {error}") from None
            check_bounds(f"{self.name}.{name}", value, variable.unit, variable.min, variable.max)
            self.binding.assign({name: value})

    def __call__(self, values: Mapping[str, float]) -> Evaluation:
        self.binding.assign(values)
        return self.binding.evaluate(0.0, Instant())


class Calorimeter:
    """A compressor in its shell, in a room at T_amb. `compressor` and `crankcase` set those units' parameters."""

    def __init__(
        self,
        fluid: str = "R600a",
        *,
        compressor: Mapping[str, Any] | None = None,
        crankcase: Mapping[str, Any] | None = None,
        T_amb: float | str = 305.15,
    ) -> None:
        self._fluid, self._T_amb = get_fluid(fluid), _positive("T_amb", T_amb, "K")
        self._compressor, self._crankcase = OnFloats("compressor", self._fluid), OnFloats("crankcase", self._fluid)
        self._compressor.set(compressor or {})
        # A steady sump releases nothing, so what it has dissolved plays no part.
        self._crankcase.set({**(crankcase or {}), "phi_running": 0})
        self._crankcase.binding.assign({"running": True, "T_amb": self._T_amb, "m_dissolved": 0.0})

    def set(self, **parameters: Any) -> None:
        """Change parameters of the compressor."""
        self._compressor.set(parameters)

    def parameter(self, name: str) -> tuple[float, float, float]:
        """The value and the bounds of a parameter of the compressor."""
        unit = self._compressor.unit
        return getattr(unit, name), unit.variables[name].min, unit.variables[name].max

    def run(self, point: RatingPoint | FlowPoint) -> Performance:
        """The steady state at the point's condition."""
        supply, p_discharge, effect = self._condition(point)
        if isinstance(point, FlowPoint) and not point.shell:
            temperatures: list[Any] = [supply.T, None, None, None]
            found = self._compress(supply.p, supply.h, p_discharge, T_body=supply.T).results
        else:
            temperatures = self._steady_temperatures(supply, p_discharge)
            found = self._balances(supply, p_discharge, *temperatures)[1]
        mdot, power = found["suction.mdot"], found["P_el"]
        capacity = None if effect is None else mdot * effect
        cop = capacity / power if capacity is not None and power else None
        return Performance(mdot, power, found["eta_v"], p_discharge / supply.p, capacity, cop, *temperatures)

    def _condition(self, point: RatingPoint | FlowPoint) -> tuple[FluidState, float, float | None]:
        """The suction gas, the discharge pressure, and the refrigerating effect in J/kg."""
        fluid = self._fluid
        try:
            if isinstance(point, FlowPoint):
                supply = fluid.vapour(point.p_suction, point.T_suction)
                if point.T_suction + 0.1 < supply.T:
                    raise InputError(f"{point}: T_suction is below the dew point of {fluid}, {supply.T:.2f} K.")
                return supply, point.p_discharge, None
            supply = fluid.vapour(fluid.dew_pressure(point.T_evap), point.T_suction)
            p = fluid.dew_pressure(point.T_cond)
            bubble = fluid.saturation(p).liquid
            liquid = bubble if point.T_liquid > bubble.T - 1e-3 else fluid.pT(p, point.T_liquid)
            return supply, p, supply.h - liquid.h
        except SimulationError as error:
            raise InputError(f"{point}: {error}.") from None

    def _compress(self, p: float, h: float, p_discharge: float, T_body: float) -> Evaluation:
        return self._compressor({"suction.p": p, "suction.h": h, "discharge.p": p_discharge, "T_body": T_body})

    def _balances(
        self, supply: FluidState, p_discharge: float, T: float, T_oil: float, T_shell: float, T_body: float
    ) -> tuple[list[float], dict[str, float]]:
        """The power left over in vapour, oil, shell and body, and the compressor's results."""
        gas, shell, sump = self._fluid.vapour(supply.p, T), self._crankcase.unit, self._crankcase.unit.sump()
        cylinder = self._compress(gas.p, gas.h, p_discharge, T_body)
        mdot = cylinder.results["suction.mdot"]
        m, U = filled(gas, shell.V - sump.volume(0.0))
        states = {"m": m, "U": U, "E_sump": sump.energy(0.0, T_oil), "T_shell": T_shell, "body.T": T_body}
        flows = {"inlet.mdot": mdot, "inlet.Hdot": mdot * supply.h, "outlet.mdot": mdot, "outlet.Hdot": mdot * gas.h}
        case = self._crankcase(states | flows)
        rates = case.derivatives
        body = self._compressor.unit.C_body * cylinder.derivatives["T_body"] - case.results["body.Q"]
        return [rates["U"], rates["E_sump"], shell.C_shell * rates["T_shell"], body], cylinder.results

    def _steady_temperatures(self, supply: FluidState, p_discharge: float) -> list[float]:
        def residuals(temperatures: np.ndarray) -> list[float]:
            return self._balances(supply, p_discharge, *temperatures.tolist())[0]

        try:
            solution = root(residuals, np.full(4, max(supply.T, self._T_amb) + 20), tol=1e-10, options={"eps": 1e-12})
            if np.abs(solution.fun).max() < 1e-4:
                return solution.x.tolist()
            reason = "its heat balance has no solution"
        except SimulationError as error:
            reason = str(error)
        raise SimulationError(
            f"The compressor finds no steady state from {supply.p:.6g} to {p_discharge:.6g} Pa: {reason}. Check that "
            "the crankcase's conductances and the compressor's swept volume suit its size."
        )
