"""What the expansion devices declare alike, so that a scenario can swap one for another."""

from ...fluids import FluidChoice
from ...model import FlowPort, Input, Output, Parameter, Unit
from ...model.maths import Real
from ..flow.capillary import tube_flow


class ExpansionDevice(Unit):
    """Base of a unit that holds no mass and hands on the enthalpy of its upstream end, less Q_hx."""

    fluid = FluidChoice("R600a")

    inlet = FlowPort.inlet("Condenser end")
    outlet = FlowPort.outlet("Evaporator end")
    Q_hx = Input(
        0.0, "W", "Heat taken from the stream; the stock evaporator does this itself", removes="energy", optional=True
    )

    choked = Output("bool", "Whether the exit is sonic")

    def deliver(self, mdot: Real, h: Real) -> None:
        """Set the flows of both ports."""
        self.inlet.carry(mdot, h)
        self.outlet.mdot, self.outlet.Hdot = mdot, self.inlet.Hdot - self.Q_hx


class CapillaryDevice(ExpansionDevice):
    """Base of a unit that meters through a capillary tube."""

    length = Parameter(3.0, "m", "Length", min=0.05, max=30)
    diameter = Parameter(0.7e-3, "m", "Bore", min=0.2e-3, max=5e-3)
    entrance_loss = Parameter(0.0, "1", "Loss coefficient of the entrance", min=0, max=10)
    flow_multiplier = Parameter(1.0, "1", "Factor on the computed flow", min=0, max=5, tunable=True)

    p_exit = Output("Pa", "Pressure just inside the exit", min=0, nominal=1e5)
    x_exit = Output("1", "Vapour's share of the mass just inside the exit", min=0, max=1)
    liquid_length = Output("m", "Length before the liquid flashes", min=0)

    def flow_through(self, length: Real) -> None:
        """Set all flows and outputs for this length of tube."""
        a, b = self.inlet, self.outlet
        flow = tube_flow(self.fluid, a.p, a.h, b.p, b.h, self.diameter, length, self.entrance_loss)
        self.deliver(self.flow_multiplier * flow.mdot, flow.h)
        self.choked, self.p_exit, self.x_exit = flow.choked, flow.p_exit, flow.x_exit
        self.liquid_length = flow.liquid_length
