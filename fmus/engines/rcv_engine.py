"""Four-stroke cylinder whose liner turns at half the shaft's speed and is its own valve.

Equations
---------

One window in the liner passes the inlet and the exhaust port, so each area is a trapezoid in crank angle. For a window
and a port that are b_w and b_p wide in the liner's angle, close - open = 2 (b_w + b_p) and ramp = 2 min(b_w, b_p).

The gap between piston and liner leaks as a slit, and its oil film is sheared by the sliding and by the turning:

    torque of the film = oil_viscosity (pi bore piston_length/gap) w (x'^2 + (bore/4)^2)

So a tight fit costs friction, and a loose one charge. Gas, balances and Wiebe's burn law are those of
`engine_cylinder`.

Assumptions
-----------

The gap and the oil's viscosity do not change with the temperature.

Typical use
-----------

The choice of the gap, in the scenario `rcv_engine`. The defaults are those of a 125 cm3 scooter engine.

Validation
----------

Analytical: the slit tends to plane Poiseuille flow. Comparative: a cross-check with stored values of the same
equations. The published best gap is met by fitting open_share. No measured curve was compared.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 8, 14 and 16.
"""

from math import radians
from typing import ClassVar

from thermofmu.model import Discrete, Flow, Parameter, State
from thermofmu.model.maths import Real, absolute, pi, where
from thermofmu.physics.chambers import Stream, carried
from thermofmu.physics.engines import Chamber, PistonEngine, fuel_flow, wall_law
from thermofmu.physics.flow import port_opening, slit_flow
from thermofmu.physics.mechanics import air_viscosity

R_SLIT = 287.0  # J/(kg K): the gas in the gap is taken as air at the wall's temperature


class RcvEngine(PistonEngine):
    defaults: ClassVar = {
        "bore": 0.057, "stroke": 0.049, "rod": 0.095, "compression_ratio": 10.5, "m_reciprocating": 0.15,
        "inlet_open": radians(340), "inlet_close": radians(590), "exhaust_open": radians(130),
        "exhaust_close": radians(380), "Cd": 0.75, "spark_advance": radians(25), "burn_angle": radians(60),
        "wiebe_exponent": 3.0, "heat_share": 0.85, "T_wall": 450.0, "C_wall": 3000.0, "UA_coolant": 70.0,
        "fmep_constant": 4e4, "fmep_per_peak": 0.005, "fmep_per_speed": 3e3,
    }  # fmt: skip

    heat_law = wall_law("eichelberg")

    window_area = Parameter(4.5e-4, "m2", "Greatest open area of either port", min=0, max=0.1)
    ramp = Parameter(radians(110), "rad", "Shaft angle over which a port opens or closes", min=0.01, max=pi)
    gap = Parameter(26e-6, "m", "Radial gap between piston and liner", min=1e-6, max=1e-3, tunable=True)
    open_share = Parameter(0.2, "1", "Share of the circumference that no oil or ring seals", min=0, max=1)
    piston_length = Parameter(0.035, "m", "Length of the gap", min=1e-3, max=1)
    oil_viscosity = Parameter(0.01, "Pa.s", "Viscosity of the oil film", min=0, max=10, tunable=True)
    J_liner = Parameter(5e-4, "kg.m2", "Moment of inertia of the liner about its axis", min=0, max=10)

    m_in_cycle = State("kg", "Net intake of this cycle so far", start=0.0, nominal=1e-4)
    m_lost_cycle = State("kg", "Blow-by of this cycle so far", start=0.0, nominal=1e-4)
    W_friction_cycle = State("J", "Work of friction in this cycle so far", start=0.0, nominal=100)

    blow_by_fraction = Discrete("1", "Blow-by over intake in the last cycle", start=0.0)
    mechanical_efficiency = Discrete("1", "Brake work over indicated work in the last cycle", start=0.0)

    mdot_blow_by = Flow("kg/s", "Blow-by into the crankcase", removes="mass", nominal=1e-3)
    Hdot_blow_by = Flow("W", "Enthalpy flow of the blow-by", removes="energy", nominal=1e3)
    mdot_blow_by_fuel = Flow("kg/s", "Fuel in the blow-by, burned or not", removes="fuel", nominal=1e-4)
    P_film = Flow("W", "Part of the friction that shears the oil film", nominal=1e3)

    def openings(self, angle: Real) -> tuple[Real, Real]:
        inlet = port_opening(angle, self.inlet_open, self.inlet_close, self.ramp, self.period)
        exhaust = port_opening(angle, self.exhaust_open, self.exhaust_close, self.ramp, self.period)
        return self.window_area * inlet, self.window_area * exhaust

    def leaks(self, chambers: list[Chamber]) -> list[list[Stream]]:
        (chamber,), width = chambers, self.open_share * pi * self.bore
        burned = (0.0, 1.0, self.exhaust.Y_fuel + self.exhaust.Y_burned_fuel)
        crankcase = self.gas.side(self.p_case, self.T_wall, burned)
        RT, viscosity = R_SLIT * self.T_wall, air_viscosity(self.T_wall)
        mdot = slit_flow(chamber.gas.p, self.p_case, self.gap, width, self.piston_length, RT, viscosity)
        lost = carried(mdot, chamber.gas, crankcase)
        self.mdot_blow_by, self.Hdot_blow_by, self.mdot_blow_by_fuel = lost.mdot, lost.Hdot, fuel_flow(lost)
        return [[lost.reversed()]]

    def mechanics(self, chambers: list[Chamber]) -> tuple[Real, Real, Real]:
        (chamber,), (friction, lent, J) = chambers, super().mechanics(chambers)
        drag = self.oil_viscosity * pi * self.bore * self.piston_length / self.gap
        film = drag * self.shaft.w * (self.travel(chamber.angle).dx ** 2 + (self.bore / 4) ** 2)
        self.P_film = self.friction_factor * film * self.shaft.w
        return friction + film, lent, J + self.J_liner / 4

    def on_cycle_end(self, chamber: Chamber) -> dict[str, Real]:
        def share(part: Real, whole: Real) -> Real:
            return where(absolute(whole) > 0, lambda: part / whole, 0.0)

        return super().on_cycle_end(chamber) | {
            "blow_by_fraction": share(self.m_lost_cycle, self.m_in_cycle),
            "mechanical_efficiency": share(self.W_cycle - self.W_friction_cycle, self.W_cycle),
            **dict.fromkeys(("m_in_cycle", "m_lost_cycle", "W_friction_cycle"), 0.0),
        }

    def equations(self) -> None:
        super().equations()
        self.der.m_in_cycle, self.der.m_lost_cycle = self.inlet.mdot, self.mdot_blow_by
        self.der.W_friction_cycle = self.P_friction
