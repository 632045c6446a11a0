"""Piston expander with timed valves: one cylinder on a slider crank, resolved in shaft angle.

Equations
---------

    dm/dt = mdot_in - mdot_out,    dU/dt = Hdot_in - Hdot_out - Q_wall - p dV/dt
    Q_wall = wall_heat rho T/T_body S (T - T_body),    torque = (p - p_case) dV/dtheta - inertia - bearing_drag w

The inlet closes when the volume has reached the share `filling` of the greatest.

eta_is is the fall of enthalpy over the isentropic one, so heat from the wall lowers it. Angles count from top dead
centre.

Assumptions
-----------

Both valves are nozzles that pass gas either way: a recompression above the supply, or an expansion below the outlet,
reverses a flow. There is no leakage.

Typical use
-----------

Cold and shaft work from compressed gas, as in the scenario `piston_expander`.

Validation
----------

Analytical: the closed expansion is isentropic. Comparative: Elagin's computed cycle, and stored values of the same
equations. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 10 and appendix 7.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Discrete, Experiment, Explicit, FlowPort, Input, Output, Parameter, ShaftFlowPort
from thermofmu.model.maths import Real, both, pi, require, where
from thermofmu.physics.chambers import Chamber, CrankExpander, Side, Stream, orifice
from thermofmu.physics.flow import require_window
from thermofmu.physics.mechanics import crank_angle


class PistonExpander(CrankExpander):
    solver = Explicit(max_step=5e-4)
    experiment = Experiment(stop=0.04, step=2e-4)
    typical_volume = 2e-4
    defaults: ClassVar = {"wall_heat": 90.0, "T_start": 273.0}

    fluid = FluidChoice("Air")

    bore = Parameter(0.068, "m", "Bore", min=0.005, max=1)
    stroke = Parameter(0.054, "m", "Stroke", min=0.005, max=1)
    rod = Parameter(0.092, "m", "Length of the connecting rod", min=0.005, max=5)
    clearance = Parameter(0.05, "1", "Dead volume over swept volume", min=0.002, max=1)
    filling = Parameter(0.44, "1", "Volume at the inlet's closing, over the greatest", min=0.01, max=1, tunable=True)
    inlet_open = Parameter(0.0, "rad", "Angle at which the inlet opens", min=-1.5, max=1.5, tunable=True)
    exhaust_open = Parameter(3.141, "rad", "Angle at which the exhaust opens", min=1.5, max=5, tunable=True)
    exhaust_close = Parameter(5.283, "rad", "Angle at which it closes", min=pi, max=7, tunable=True)
    ramp = Parameter(0.0, "rad", "Angle over which a valve opens or closes; 0 for at once", min=0, max=2)
    inlet_area = Parameter(3.14e-4, "m2", "Effective area of the open inlet", min=0, max=0.1)
    exhaust_area = Parameter(3.14e-4, "m2", "Effective area of the open exhaust", min=0, max=0.1)
    m_reciprocating = Parameter(1.2, "kg", "Mass of the piston and a third of the rod", min=0, max=1e3)
    J = Parameter(0.023, "kg.m2", "Moment of inertia of the flywheel and the rest of the rod", min=0, max=1e3)
    bearing_drag = Parameter(0.0, "N.m.s/rad", "Torque of friction per speed", min=0, max=100)

    inlet = FlowPort.inlet("Supply")
    outlet = FlowPort.outlet("Exhaust")
    shaft = ShaftFlowPort.outlet("Shaft")
    p_case = Input(1e5, "Pa", "Pressure in the crankcase", min=0, max=1e8, optional=True)

    admitting = Discrete("bool", "Whether the inlet is open", start=False)
    exhausting = Discrete("bool", "Whether the exhaust is open", start=False)
    p_admission = Discrete("Pa", "Pressure as the inlet last opened", start=0.0, nominal=1e5)
    p_release = Discrete("Pa", "Pressure as the exhaust last opened", start=0.0, nominal=1e5)
    T_release = Discrete("K", "Temperature as the exhaust last opened", start=0.0, nominal=300)

    inlet_close = Output("rad", "Angle at which the inlet closes")
    inlet_lift = Output("1", "Open share of the inlet", min=0, max=1)
    exhaust_lift = Output("1", "Open share of the exhaust", min=0, max=1)

    def dead_volume(self) -> Real:
        return self.clearance * self.swept_volume()

    def cut_off(self) -> Real:
        """The angle at which the volume reaches the filling."""
        share = self.filling * (1 + self.clearance) - self.clearance
        message = "filling = {:.6g} must lie between the dead volume's share of the greatest, {:.6g}, and 1"
        require(both(share > 0, share < 1), message, self.filling, self.clearance / (1 + self.clearance))
        return crank_angle(share * self.stroke, self.stroke, self.rod)

    def breathe(self, chamber: Chamber, inlet: Side, outlet: Side) -> tuple[Stream, Stream]:
        gas, self.inlet_close = chamber.gas, self.cut_off()
        admission, exhaust = (self.inlet_open, self.inlet_close), (self.exhaust_open, self.exhaust_close)
        require_window("inlet", *admission)
        require_window("exhaust", *exhaust)
        self.inlet_lift = self.timed(chamber, "admitting", *admission, self.ramp, p_admission=gas.p)
        self.exhaust_lift = self.timed(chamber, "exhausting", *exhaust, self.ramp, p_release=gas.p, T_release=chamber.T)
        drawn = orifice(self.inlet_area * self.inlet_lift, inlet, gas)
        return drawn, orifice(self.exhaust_area * self.exhaust_lift, gas, outlet)

    def heat_transfer(self, chamber: Chamber) -> Real:
        return super().heat_transfer(chamber) * chamber.T / self.T_body

    def efficiency(self, isentropic: Real, indicated: Real, heat_rise: Real) -> Real:
        return where(isentropic > 0, lambda: -heat_rise / isentropic, 0.0)

    def friction(self) -> Real:
        return self.bearing_drag * self.speed
