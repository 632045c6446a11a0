"""Thermostatic expansion valve, equalised internally or externally, with a pressure limit and a bleed.

Equations
---------

The bulb holds the machine's own refrigerant. Its pressure works against the sensed pressure and a spring:

    dT_bulb/dt = (T_outlet - T_bulb)/tau_bulb
    p_bulb     = min(p_dew(T_bulb), p_mop)
    opening    = clamp((p_bulb - p_sensed - dp_spring)/dp_band)
    mdot       = Cd (A_bleed + opening A_max) Y sqrt(2 rho dp)

p_sensed is the valve's own outlet pressure, or p_equaliser if `external`. rho is the mean density upstream, so flash
gas cuts the capacity. Y is 1 for liquid and for vapour fractions up to 0.5, and from there goes linearly over to the
expansion factor of a gas nozzle, which chokes. The flow may reverse, and is linear in dp below dp0.

Assumptions
-----------

There is no hysteresis and no cross-charged bulb. All defaults are assumed; they make the valve half open at 3 kW of
R134a.

Typical use
-----------

In `txv_bench`. The evaporator must report its superheat: one that always delivers saturated vapour keeps the valve
shut.

Validation
----------

Comparative: the steady bench against stored values of the same equations, and the flow of vapour against CoolProp's
isentrope, where it is up to 2.3 % low. Nothing was fitted or measured.

References
----------

None.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Experiment, Input, Output, Parameter, State
from thermofmu.model.maths import both, clamp, either, negate, require, where
from thermofmu.physics.flow import seat_flow
from thermofmu.physics.refrigeration import ExpansionDevice


class ExpansionValve(ExpansionDevice):
    experiment = Experiment(stop=60.0, step=0.1)

    fluid = FluidChoice("R134a")

    A_max = Parameter(1.2e-6, "m2", "Area of the seat when fully open", min=0, max=1e-3)
    A_bleed = Parameter(0.0, "m2", "Area that never closes", min=0, max=1e-3)
    Cd = Parameter(0.7, "1", "Discharge coefficient", min=0.05, max=1)
    dp_spring = Parameter(
        35e3, "Pa", "Excess of bulb pressure at which it starts to open", min=0, max=1e6, tunable=True
    )
    dp_band = Parameter(40e3, "Pa", "Further excess that opens it fully", min=100, max=2e6)
    p_mop = Parameter(1e8, "Pa", "Highest pressure of the bulb; the default is no limit", min=1e3, max=1e8)
    tau_bulb = Parameter(10.0, "s", "Time constant of the bulb", min=0.01, max=1e3)
    external = Parameter(False, "bool", "Whether it senses p_equaliser instead of its own outlet")
    dp0 = Parameter(200.0, "Pa", "Pressure difference below which the flow is linear", min=1, max=1e5)

    T_outlet = Input(298.15, "K", "Temperature at the evaporator's outlet, and the bulb's first", min=0, nominal=300)
    p_equaliser = Input(0.0, "Pa", "Pressure at the evaporator's outlet", optional=True, min=0, nominal=1e5)

    T_bulb = State("K", "Temperature of the bulb", min=0, nominal=300)

    p_bulb = Output("Pa", "Pressure in the bulb", min=0, nominal=1e5)
    opening = Output("1", "Share of the full stroke", min=0, max=1)

    def start(self) -> None:
        self.T_bulb = self.T_outlet

    def equations(self) -> None:
        fluid, a, b = self.fluid, self.inlet, self.outlet
        require(either(negate(self.external), self.p_equaliser > 0), "external is true, so connect or set p_equaliser")
        self.der.T_bulb = (self.T_outlet - self.T_bulb) / self.tau_bulb

        limited = both(self.p_mop < fluid.p_crit, self.T_bulb > fluid.nearest_saturation(self.p_mop).vapour.T)
        self.p_bulb = where(limited, self.p_mop, lambda: fluid.dew_pressure(self.T_bulb))
        p_sensed = where(self.external, self.p_equaliser, b.p)
        self.opening = clamp((self.p_bulb - p_sensed - self.dp_spring) / self.dp_band)

        flow = seat_flow(fluid, self.Cd * (self.A_bleed + self.opening * self.A_max), a.p, a.h, b.p, b.h, self.dp0)
        self.deliver(flow.mdot, flow.h)
        self.choked = flow.choked
