"""Cylinder of a piston engine on wet steam, or any other boiling fluid, with timed poppet valves.

Equations
---------

    dm/dt = mdot_in - mdot_out,    dU/dt = Hdot_in - Hdot_out - Q_wall - p dV/dt,    torque = (p - p_case) dV/dtheta
    valve area = mu min(pi d^2/4, pi d lift) between its two angles,    Q_wall = alpha S (T - T_body)

Both valves are real-fluid throats, as in `nozzle`, so the flow flashes and chokes. `locked` reports a shut cylinder
full of liquid; its pressure then climbs, and the run stops at p_limit. Angles count from top dead centre.

Assumptions
-----------

The charge is a homogeneous mixture in equilibrium, and may dry out into superheat or fill with liquid. The cylinder
starts full of the supply, and does not leak.

Typical use
-----------

`steam_engine`; with another fluid, an organic Rankine or flash expander.

Validation
----------

Comparative: a cross-check with stored values of the same equations. Analytical: the balances of a cycle, and constant
entropy between the valves. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 9.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Experiment, Explicit, FlowPort, Parameter
from thermofmu.model.maths import Real, pi
from thermofmu.physics.chambers import Chamber, WetExpander
from thermofmu.physics.flow import curtain_area, require_window


class SteamCylinder(WetExpander):
    solver = Explicit(tolerance=1e-5, max_step=5e-4, order=3)
    experiment = Experiment(stop=0.02, step=1e-3)
    typical_volume = 2e-4
    defaults: ClassVar = {
        "bore": 0.068,
        "stroke": 0.054,
        "rod": 0.092,
        "V_dead": 3e-5,
        "m_reciprocating": 0.367,
        "J": 2.4e-4,
        "C_body": 1400.0,
        "T_start": 400.0,
    }

    fluid = FluidChoice("Water")

    inlet_open = Parameter(0.0, "rad", "Angle at which the inlet opens", min=-1.5, max=1.5, tunable=True)
    inlet_close = Parameter(1.25, "rad", "Angle at which it closes: the cut-off", min=0, max=pi, tunable=True)
    exhaust_open = Parameter(3.14, "rad", "Angle at which the exhaust opens", min=1.5, max=5, tunable=True)
    exhaust_close = Parameter(5.8, "rad", "Angle at which it closes", min=pi, max=7, tunable=True)
    ramp = Parameter(0.0, "rad", "Angle over which a valve opens or closes; 0 for at once", min=0, max=2)
    d_inlet = Parameter(0.015, "m", "Diameter of the inlet's seat", min=0, max=1)
    lift_inlet = Parameter(0.010, "m", "Its full lift", min=0, max=1)
    mu_inlet = Parameter(0.4, "1", "Its discharge coefficient", min=0, max=1)
    d_exhaust = Parameter(0.020, "m", "Diameter of the exhaust's seat", min=0, max=1)
    lift_exhaust = Parameter(0.005, "m", "Its full lift", min=0, max=1)
    mu_exhaust = Parameter(0.5, "1", "Its discharge coefficient", min=0, max=1)
    alpha = Parameter(0.0, "W/(m2.K)", "Heat-transfer coefficient of the wall", min=0, max=1e6)

    inlet = FlowPort.inlet("Supply", start={"p": 1e6}, nominal={"mdot": 0.05, "Hdot": 1e5})

    def areas(self, chamber: Chamber) -> tuple[Real, Real]:
        require_window("inlet", self.inlet_open, self.inlet_close)
        require_window("exhaust", self.exhaust_open, self.exhaust_close)
        inlet = self.lift_inlet * self.timed(chamber, "admitting", self.inlet_open, self.inlet_close, self.ramp)
        exhaust = self.lift_exhaust * self.timed(
            chamber, "exhausting", self.exhaust_open, self.exhaust_close, self.ramp
        )
        return self.mu_inlet * curtain_area(self.d_inlet, inlet), self.mu_exhaust * curtain_area(
            self.d_exhaust, exhaust
        )

    def heat_transfer(self, chamber: Chamber) -> Real:
        return self.alpha
