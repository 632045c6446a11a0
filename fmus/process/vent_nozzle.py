"""Nozzle that lets a gas out to a back pressure or to vacuum.

Equations
---------

The gas expands as a perfect gas with k = 1 + R/cv, and has no time to condense. With b = max(p_back/p, b*):

    mdot = opening Cd (pi d^2/4) p sqrt(2 k/((k - 1) R T) (b^(2/k) - b^((k + 1)/k))),    b* = (2/(k + 1))^(k/(k - 1))

The law turns linear below the pressure difference dp_linear.

Assumptions
-----------

Nothing flows back, since what is outside is not the fluid.

Typical use
-----------

On `vented_tank`, in `tank_venting`. The defaults are run 4 of NASA TN D-7480.

Validation
----------

Analytical: the choked and the subsonic flow. Comparative: the thesis's printed run.

References
----------

J. C. Alarcón Maldonado, thesis on tank venting in microgravity, UNAM. Labus, Aydelott and Amling, NASA TN D-7480
(1974).
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Experiment, Flow, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import both, maximum, minimum
from thermofmu.physics.flow import bernoulli_flow, critical_ratio, expansion_factor
from thermofmu.physics.mechanics import disc_area
from thermofmu.physics.vessels import VapourFlowPort

VACUUM = 1e-9  # Pa; stands in for zero as a divisor


class VentNozzle(Unit):
    experiment = Experiment(stop=3, step=0.01)
    fluid = FluidChoice("R11")

    diameter = Parameter(1.32e-3, "m", "Diameter of the throat", min=1e-6, max=2)
    discharge_coefficient = Parameter(0.875, "1", "Discharge coefficient Cd", min=0, max=1.2)
    dp_linear = Parameter(10.0, "Pa", "Pressure difference below which the flow is linear", min=1e-3, max=1e5)

    inlet = VapourFlowPort.inlet("From the tank")
    p_back = Input(0.0, "Pa", "Back pressure", optional=True, min=0, nominal=1e5)
    opening = Input(1.0, "1", "Open share of the throat", optional=True, min=0, max=1)

    m_vented = State("kg", "Mass let out since the start", start=0.0, nominal=1e-3)

    mdot = Flow("kg/s", "Mass flow let out", removes="mass", nominal=1e-3)
    Hdot = Flow("W", "Enthalpy flow let out", removes="energy", nominal=100)
    choked = Output("bool", "Whether the flow is sonic")

    def equations(self) -> None:
        inlet, R = self.inlet, self.fluid.R
        k, ratio = 1 + R / inlet.cv, minimum(self.p_back / maximum(inlet.p, VACUUM), 1.0)
        area = self.opening * self.discharge_coefficient * disc_area(self.diameter)
        rho, dp = inlet.p / (R * inlet.T), maximum(inlet.p - self.p_back, 0.0)
        inlet.carry(bernoulli_flow(area, rho, dp, self.dp_linear) * expansion_factor(ratio, k), inlet.h)
        self.der.m_vented = self.mdot = inlet.mdot
        self.Hdot, self.choked = inlet.Hdot, both(area > 0, ratio < critical_ratio(k))
