"""Nozzle, orifice or control valve for a real fluid: gas, wet or liquid, choked or not, in either direction.

Equations
---------

    mdot = opening discharge_coefficient area j,    Hdot = mdot h0
    j = the greatest rho(p, s0) sqrt(2 (h0 - h(p, s0))) for p between the back pressure and p0

The downstream side gets h0, since the jet's speed ends as heat. Below a drop of 0.1 % of p0, the flow passes through
zero on a cubic.

Assumptions
-----------

The fluid expands from the upstream state (p0, h0) isentropically and in phase equilibrium. The nozzle holds no mass.

Typical use
-----------

Between volumes and reservoirs, as in `tank_filling` and `tank_blowdown`. If a neighbour publishes its compliance, as
`volume` does, the flow is integrated against its predicted pressure. Two volumes then equalise at any step.

Validation
----------

Comparative: gas, wet and liquid fluxes against stored values of the same equations. Analytical: the limits of the
perfect gas and of Bernoulli. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 2 and 3.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Input, Parameter
from thermofmu.model.maths import clamp
from thermofmu.physics.flow import Restriction

ROUNDING = 1e-9  # a controller's mean over a step may pass its limit by this much


class Nozzle(Restriction):
    fluid = FluidChoice("Air")

    check_valve = Parameter(False, "bool", "Whether flow from the outlet to the inlet is blocked")

    opening = Input(1.0, "1", "Open share of the area", min=-ROUNDING, max=1 + ROUNDING, optional=True)

    def equations(self) -> None:
        self.discharge(clamp(self.opening), self.check_valve)
