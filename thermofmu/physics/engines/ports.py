"""The ports that carry the gas of an engine, as `gas` describes it."""

from typing import Any

from ...model import Flow, Input, Output, Port
from ...model.maths import Real
from ..chambers.balances import Side, Stream
from .gas import T_MAX, T_MIN, Composition


class _ChargePort(Port):
    has_fluid = True
    mdot: Any
    Hdot: Any
    mdot_fuel: Any
    mdot_burned: Any
    mdot_burned_fuel: Any

    def __init__(self, description: str, direction: int, **more: Any) -> None:
        super().__init__(description, direction, **{"fluid": "gas", **more})

    @property
    def stream(self) -> Stream:
        """The flow, positive in the port's direction."""
        return Stream(self.mdot, self.Hdot, (self.mdot_fuel, self.mdot_burned, self.mdot_burned_fuel))


class ChargeStoragePort(_ChargePort):
    """The side of a joint that holds engine gas: it publishes its state and books the flows it is given."""

    p = Output("Pa", "pressure", min=0, nominal=1e5)
    T = Output("K", "temperature", min=0, nominal=300)
    h = Output("J/kg", "specific enthalpy", nominal=1e5)
    Y_fuel = Output("1", "mass fraction of unburnt fuel", min=0, max=1, nominal=0.06)
    Y_burned = Output("1", "mass fraction of burned gas", min=0, max=1)
    Y_burned_fuel = Output("1", "mass fraction of burned gas that came from fuel", min=0, max=1, nominal=0.06)
    mdot = Input(0.0, "kg/s", "mass flow", brings="mass", nominal=1e-2)
    Hdot = Input(0.0, "W", "enthalpy flow", brings="energy", nominal=1e4)
    mdot_fuel = Input(0.0, "kg/s", "flow of unburnt fuel", brings="fuel", nominal=1e-3)
    mdot_burned = Input(0.0, "kg/s", "flow of burned gas", nominal=1e-2)
    mdot_burned_fuel = Input(0.0, "kg/s", "flow of burned gas that came from fuel", brings="fuel", nominal=1e-3)

    def publish(self, T: Real, gas: Side) -> None:
        self.p, self.T, self.h = gas.p, T, gas.h
        self.Y_fuel, self.Y_burned, self.Y_burned_fuel = gas.Y


def _temperature(start: float) -> Input:
    return Input(start, "K", "temperature of the neighbour", min=T_MIN, max=T_MAX)


def _fraction(start: Any, of: str, nominal: float) -> Input:
    return Input(start, "1", f"the neighbour's mass fraction of {of}", min=0, max=1, nominal=nominal)


def _stoichiometric(unit: Any) -> float:
    return unit.fluid.fresh(1.0)[0]


class ChargeFlowPort(_ChargePort):
    """The side of a joint that computes the flow of engine gas. Left to its start values, it faces fresh mixture."""

    p = Input(101325.0, "Pa", "pressure of the neighbour", min=100, max=1e8)
    T = _temperature(298.15)
    Y_fuel = _fraction(_stoichiometric, "unburnt fuel", 0.06)
    Y_burned = _fraction(0.0, "burned gas", 0.06)
    Y_burned_fuel = _fraction(0.0, "burned gas that came from fuel", 0.004)
    mdot = Flow("kg/s", "mass flow", brings="mass", nominal=1e-2)
    Hdot = Flow("W", "enthalpy flow", brings="energy", nominal=1e4)
    mdot_fuel = Flow("kg/s", "flow of unburnt fuel", brings="fuel", nominal=1e-3)
    mdot_burned = Flow("kg/s", "flow of burned gas", nominal=1e-2)
    mdot_burned_fuel = Flow("kg/s", "flow of burned gas that came from fuel", brings="fuel", nominal=1e-3)

    @property
    def Y(self) -> Composition:
        return self.Y_fuel, self.Y_burned, self.Y_burned_fuel

    @property
    def side(self) -> Side:
        """The neighbour's gas."""
        return getattr(self.unit, self.fluid_choice).side(self.p, self.T, self.Y)

    def carry(self, stream: Stream) -> None:
        self.mdot, self.Hdot, (self.mdot_fuel, self.mdot_burned, self.mdot_burned_fuel) = stream


class ExhaustFlowPort(ChargeFlowPort):
    """A flow port whose start values are those of hot burned gas."""

    T = _temperature(1000.0)
    Y_fuel = _fraction(0.0, "unburnt fuel", 0.06)
    Y_burned = _fraction(1.0, "burned gas", 1.0)
    Y_burned_fuel = _fraction(_stoichiometric, "burned gas that came from fuel", 0.06)
