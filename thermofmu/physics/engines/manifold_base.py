"""A rigid, adiabatic volume of engine gas between the cylinders and an orifice to the ambient air."""

from ...model import Choice, Experiment, Explicit, Input, Output, State, Unit
from ...model.maths import Real
from ..chambers.balances import Side, Stream, assign, net
from .gas import LEANEST, RICHEST, Composition, GasChoice, component_rates
from .ports import ChargeStoragePort


def air_ratio_input() -> Input:
    return Input(1.0, "1", "Air over that which the fuel needs", min=RICHEST, max=LEANEST, optional=True)


def cylinder_count() -> Choice:
    return Choice(4, "Number of cylinders or rotors")


class Manifold(Unit):
    """What the intake and the exhaust share."""

    solver = Explicit(tolerance=1e-5, order=3)
    experiment = Experiment(stop=0.2, step=1e-3)

    gas = GasChoice()

    p_ambient = Input(101325.0, "Pa", "Pressure beyond the orifice", min=1e3, max=1e7, optional=True)
    T_ambient = Input(298.15, "K", "Temperature beyond the orifice", min=200, max=1500, optional=True)

    m = State("kg", "Mass", holds="mass", nominal=1e-4)
    U = State("J", "Internal energy", holds="energy", nominal=300)
    m_fuel = State("kg", "Unburnt fuel", holds="fuel", nominal=1e-4)
    m_burned = State("kg", "Burned gas", nominal=1e-3)
    m_burned_fuel = State("kg", "Burned gas that came from fuel", holds="fuel", nominal=1e-4)

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    T = Output("K", "Temperature", min=0, nominal=300)

    def fill(self, V: Real, Y: Composition) -> None:
        assign(self, [self.gas.filled(self.p_ambient, self.T_ambient, V, Y)])

    def publish(self, V: Real, ports: list[ChargeStoragePort]) -> Side:
        self.T, content = self.gas.content(self, V)
        self.p = content.p
        for port in ports:
            port.publish(self.T, content)
        return content

    def book(self, inflows: list[Stream]) -> None:
        inflow = net(inflows)
        assign(self.der, [{"m": inflow.mdot, "U": inflow.Hdot, **component_rates(inflow)}])
