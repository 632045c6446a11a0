"""Capillary tube: liquid, wet or vapour inlet, choked or not, in either direction.

Steady, adiabatic, homogeneous equilibrium flow with the mass flux G:

    h + (G v)^2/2 = const
    -dp = G^2 dv + f G^2 v dl/(2 d),   f = max(64/Re, 0.32 Re^-0.25),   mu = (1 - x) mu' + x mu''

The flow is the one for which these give the tube's length. It is laminar near equal pressures, so it passes through
zero with a finite slope. The tube holds no mass and hands on the total enthalpy of its upstream end, less Q_hx, which
does not alter the flow. Delayed flashing, roughness and oil are left out; `flow_multiplier` calibrates for them.

After M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 13.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import FlowPort, Input, Output, Parameter, Unit
from thermofmu.physics.capillary import tube_flow


class Capillary(Unit):
    fluid = FluidChoice("R600a")

    length = Parameter(3.0, "m", "Length", min=0.05, max=30)
    diameter = Parameter(0.7e-3, "m", "Bore", min=0.2e-3, max=5e-3)
    entrance_loss = Parameter(0.0, "1", "Loss coefficient of the entrance", min=0, max=10)
    flow_multiplier = Parameter(1.0, "1", "Factor on the computed flow", min=0, max=5, tunable=True)

    inlet = FlowPort.inlet("Condenser end")
    outlet = FlowPort.outlet("Evaporator end")
    Q_hx = Input(
        0.0, "W", "Heat taken from the stream; the stock evaporator does this itself", removes="energy", optional=True
    )

    choked = Output("bool", "Whether the exit is sonic")
    p_exit = Output("Pa", "Pressure just inside the exit", min=0, nominal=1e5)
    x_exit = Output("1", "Vapour's share of the mass just inside the exit", min=0, max=1)
    liquid_length = Output("m", "Length before the liquid flashes", min=0)

    def equations(self) -> None:
        a, b = self.inlet, self.outlet
        flow = tube_flow(self.fluid, a.p, a.h, b.p, b.h, self.diameter, self.length, self.entrance_loss)
        a.carry(self.flow_multiplier * flow.mdot, flow.h)
        b.mdot, b.Hdot = a.mdot, a.Hdot - self.Q_hx
        self.choked, self.p_exit, self.x_exit = flow.choked, flow.p_exit, flow.x_exit
        self.liquid_length = flow.liquid_length
