"""Ideal vapour pump: it draws a set volume flow from its neighbour, whatever the pressure, and discards it.

Equations
---------

    mdot = Vdot rho(p, h)

p and h are those that the neighbour delivers.

Assumptions
-----------

What is drawn leaves the system, so no work of compression is counted. The neighbour's state is held over each step:
keep the step below 1 % of the time V/Vdot that it takes to sweep it.

Typical use
-----------

To pump a vessel down, as in `crankcase_pumpdown`.

Validation
----------

Comparative: that pump-down against stored values of the same equations.

References
----------

None.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Flow, FlowPort, Input, Parameter, Unit
from thermofmu.model.maths import where


class VapourPump(Unit):
    fluid = FluidChoice("R600a")

    Vdot = Parameter(5e-5, "m3/s", "Volume flow at the inlet's state", min=0, max=100, tunable=True)

    inlet = FlowPort.inlet("Suction")
    on = Input(True, "bool", "Whether the pump runs", optional=True)

    mdot = Flow("kg/s", "Mass flow discarded", removes="mass", nominal=1e-3)
    Hdot = Flow("W", "Enthalpy flow discarded", removes="energy", nominal=100)

    def equations(self) -> None:
        drawn = self.fluid.ph(self.inlet.p, self.inlet.h)
        self.inlet.carry(where(self.on, self.Vdot * drawn.rho, 0.0), drawn.h)
        self.mdot, self.Hdot = self.inlet.mdot, self.inlet.Hdot
