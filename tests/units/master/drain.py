"""A vessel that drains in proportion to its content. Its fluid is only a name, so it needs no tables."""

from thermofmu.model import Choice, Flow, Input, Parameter, Port, State, Unit


class Inflow(Port):
    has_fluid = True
    mdot = Input(0.0, "kg/s", "mass flow", brings="mass", optional=True)


class Outflow(Port):
    has_fluid = True
    mdot = Flow("kg/s", "mass flow", brings="mass")


class Drain(Unit):
    fluid = Choice("water", "What it holds", options=("water", "oil"))
    rate = Parameter(0.1, "1/s", "Share of the content that leaves per second")

    inlet = Inflow.inlet("Feed")
    outlet = Outflow.outlet("Drain")

    m = State("kg", "Content", start=1.0, holds="mass")

    def equations(self):
        self.outlet.mdot = self.rate * self.m
        self.der.m = self.inlet.mdot - self.outlet.mdot
