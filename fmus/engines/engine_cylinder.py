"""Cylinder of a four-stroke spark-ignition engine, resolved in crank angle.

Equations
---------

    dm/dt = sum of mdot,    dU/dt = sum of Hdot - Q_wall - p dV/dt
    torque = (p - p_case) dV/dtheta - m_reciprocating w^2 x' x'' - friction

Poppet valves with a sine-squared lift fill and empty the cylinder, and their flows may reverse. With `two_zone`, a thin
spherical flame, cut by the bore and the piston, parts burned from unburnt gas at one pressure:

    S_T = S_L + turbulence_factor (cm/2) (1 - exp(-r_flame/r_developed))
    1/burning = 1/(rho_u A_flame S_T) + burn_out_angle/(w (m_u - (1 - completeness) m))

The unburnt zone feeds a knock integral (Livengood and Wu), and the burned zone forms NO (Zeldovich). With `wiebe`, one
zone burns at a prescribed rate.

Angles count from the firing top dead centre, 0 to 4 pi.

Assumptions
-----------

The gases are ideal, and there are no crevices, fuel film or cyclic variation. The products are frozen: against chemical
equilibrium that overstates the peak temperature by up to 10 %, the peak pressure by up to 8 % and the work by about
3 %.

Typical use
-----------

Four of them between two manifolds, as in `engine` and `engine_start`. The defaults are those of a 1.5 litre four, the
VAZ-2111, of which only bore, stroke and compression ratio are published.

Validation
----------

Empirical, but no prediction: a quoted rating of torque and power, +5 % and +3 % with valves, friction and flame
constants that were assumed with the rating known. Plausible other values give -9 to +9 %. Comparative: ideal processes
and NO against Cantera, and the whole engine against stored values of the same equations. No measured pressure trace, NO
or knock limit was compared.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 5, 8 and 16. Species data: McBride, Gordon and Reno, NASA
TM-4513 (1993). Rate constants: GRI-Mech 3.0. Ignition delay: Douaud and Eyzat (1978).
"""

from math import radians
from typing import Any, ClassVar

from thermofmu.fluids.gases.ideal_gas import IdealGas
from thermofmu.model import Choice, Discrete, Output, Parameter, State
from thermofmu.model.maths import Real, both, clamp, exp, maximum, require, where
from thermofmu.physics.engines import (
    BURNING,
    EXPANSION,
    FARTHEST_PLUG,
    LEANEST,
    RICHEST,
    Chamber,
    PistonEngine,
    Zone,
    flame_front,
    formation_rate,
    ignition_delay,
    laminar_speed,
    mole_fraction,
    zone_rates,
)
from thermofmu.physics.flow import cam_lift, curtain_area
from thermofmu.physics.mechanics import disc_area

KERNEL = 1e-5  # the share of the mass that the spark lights
BURNT_OUT = 1e-4  # the zones merge with this share of the mass still to burn
KNOCK_UNTIL = 0.9  # of the charge burned; what is left then is too little to knock
NO_FUEL, NO_RATE = 1e-6, 1e-30  # a mass fraction and a rate (kg/s) that stand in for zero as divisors


def zones(unit: Any) -> bool:
    return unit.combustion == "two_zone"


class EngineCylinder(PistonEngine):
    defaults: ClassVar = {
        "bore": 0.082, "stroke": 0.071, "rod": 0.121, "compression_ratio": 9.8, "m_reciprocating": 0.6,
        "inlet_open": radians(335), "inlet_close": radians(605), "exhaust_open": radians(120),
        "exhaust_close": radians(385), "Cd": 0.6, "spark_advance": radians(20), "burn_angle": radians(60),
        "wiebe_exponent": 2.0, "heat_share": 0.85, "T_wall": 450.0, "C_wall": 3000.0, "UA_coolant": 70.0,
        "fmep_constant": 4e4, "fmep_per_peak": 0.005, "fmep_per_speed": 9e3,
    }  # fmt: skip

    combustion = Choice("two_zone", "Model of the combustion", options=("two_zone", "wiebe"))

    d_inlet = Parameter(0.033, "m", "Throat diameter of the inlet valve", min=1e-3, max=0.5)
    d_exhaust = Parameter(0.028, "m", "Throat diameter of the exhaust valve", min=1e-3, max=0.5)
    lift = Parameter(0.009, "m", "Greatest lift of both valves", min=0, max=0.2)
    plug_offset = Parameter(0.012, "m", "Distance of the plug from the axis", min=0, max=0.4, exists=zones)
    turbulence_factor = Parameter(3.5, "1", "Flame speed per half the mean piston speed", min=0, max=20, exists=zones)
    r_developed = Parameter(0.008, "m", "Radius over which the flame turns turbulent", min=1e-4, max=1, exists=zones)
    burn_out_angle = Parameter(radians(4), "rad", "Decay angle of the last gas", min=1e-9, max=1, exists=zones)
    octane_number = Parameter(95.0, "1", "Octane number of the fuel", min=40, max=140, exists=zones)

    T_zone_u = State("K", "Unburnt zone's temperature, held between burns", start=600.0, exists=zones)
    T_zone_b = State("K", "Burned zone's temperature, held between burns", start=2500.0, exists=zones)
    knock_cycle = State("1", "Knock integral of this cycle so far", start=0.0, nominal=10, exists=zones)
    m_NO = State("kg", "NO formed in this cycle so far", start=0.0, nominal=1e-5, exists=zones)

    Y_fuel_u = Discrete("1", "Unburnt zone's mass fraction of fuel", start=0.06, exists=zones)
    Y_burned_fuel_u = Discrete("1", "Its mass fraction of fuel burned before", start=0.0, nominal=0.06, exists=zones)
    knock = Discrete("1", "Knock integral of the last cycle; from 1 on, the end gas ignites", start=0.0, exists=zones)
    NO = Discrete("1", "Mole fraction of NO in the last cycle's exhaust", start=0.0, nominal=1e-3, exists=zones)

    T_u = Output("K", "Temperature of the unburnt zone, or of the only one", min=0, nominal=300)
    T_b = Output("K", "Temperature of the burned zone, or of the only one", min=0, nominal=300)
    V_b = Output("m3", "Volume behind the flame while it burns", min=0, nominal=1e-4, exists=zones)
    r_flame = Output("m", "Radius of the flame while it burns", min=0, nominal=0.01, exists=zones)
    S_T = Output("m/s", "Turbulent burning speed while it burns", min=0, nominal=10, exists=zones)
    U_defect = Output("J", "Energy of the two zones less U: the error of integrating them", nominal=1e3, exists=zones)

    def start(self) -> None:
        if zones(self):
            message = f"plug_offset = {{:.6g}} m must be within {FARTHEST_PLUG:g} of the bore's radius, {{:.6g}} m"
            require(self.plug_offset <= FARTHEST_PLUG * self.bore / 2, message, self.plug_offset, self.bore / 2)
        super().start()

    def openings(self, angle: Real) -> tuple[Real, Real]:
        inlet = self.lift * cam_lift(angle, self.inlet_open, self.inlet_close, self.period)
        exhaust = self.lift * cam_lift(angle, self.exhaust_open, self.exhaust_close, self.period)
        return curtain_area(self.d_inlet, inlet), curtain_area(self.d_exhaust, exhaust)

    def zone_gases(self, Y_fuel: Real, Y_burned_fuel: Real) -> tuple[IdealGas, IdealGas, Real]:
        """A kilogram of the charge before and after burning, and the heat that it releases."""
        unburnt = self.gas.of(1.0, (Y_fuel, self.residual, Y_burned_fuel))
        return unburnt, self.gas.of(1.0, (0.0, 1.0, Y_fuel + Y_burned_fuel)), self.released(1 - self.residual, Y_fuel)

    def on_spark(self, chamber: Chamber) -> dict[str, Real]:
        if not zones(self):
            return super().on_spark(chamber)
        Y_fuel, _, Y_burned_fuel = chamber.gas.Y
        unburnt, burned, heat = self.zone_gases(Y_fuel, Y_burned_fuel)
        return {
            "m_charge": self.m,
            "Y_fuel_u": Y_fuel,
            "Y_burned_fuel_u": Y_burned_fuel,
            "T_zone_u": chamber.T,
            "m_b": KERNEL * self.m,
            "T_zone_b": burned.T_at_h(unburnt.h(chamber.T) + heat),
        }

    def on_cycle_end(self, chamber: Chamber) -> dict[str, Real]:
        if not zones(self):
            return super().on_cycle_end(chamber)
        _, exhaust, _ = self.zone_gases(self.Y_fuel_u, self.Y_burned_fuel_u)
        results = {"knock": self.knock_cycle, "NO": mole_fraction(self.m_NO, self.m_trapped * exhaust.R)}
        return super().on_cycle_end(chamber) | results | {"knock_cycle": 0.0, "m_NO": 0.0}

    def pressure_rate(self, chamber: Chamber) -> Real:
        one_zone = super().pressure_rate(chamber)
        return where(self.stage == BURNING, self._dp_dt, one_zone) if zones(self) else one_zone

    def burn(self, chamber: Chamber) -> None:
        if not zones(self):
            super().burn(chamber)
            self.T_u = self.T_b = chamber.T
            return
        lit, V, T_one = self.stage == BURNING, chamber.shape.V, chamber.T
        gas_u, gas_b, heat = self.zone_gases(self.Y_fuel_u, self.Y_burned_fuel_u)
        m_b = clamp(self.m_b, KERNEL / 2 * self.m, (1 - BURNT_OUT / 2) * self.m)  # valid outside the burn too
        u, b = Zone(gas_u, self.m - m_b, self.T_zone_u), Zone(gas_b, m_b, self.T_zone_b)

        # The zones fill the cylinder at one pressure, and share the wall as they share the volume.
        pV = u.pV + b.pV
        p, V_b = where(lit, pV / V, chamber.gas.p), V * b.pV / pV
        chamber.gas = chamber.gas._replace(p=p)
        chamber.T = where(lit, pV / (u.m * gas_u.R + b.m * gas_b.R), T_one)
        conductance = self.conductance(chamber)
        Q_u, Q_b = (conductance * zone.pV / pV * (zone.T - self.T_wall) for zone in (u, b))
        chamber.Q_wall = where(lit, Q_u + Q_b, conductance * (T_one - self.T_wall))

        front = flame_front(V_b, V / disc_area(self.bore), self.bore, self.plug_offset)
        S_T = self.flame_speed(u.T, p, front.radius)
        burning = where(lit, self.burning_rate(u, p, front.area * S_T), 0.0)
        chamber.burning, chamber.burning_fuel = burning * (1 - self.residual), burning * self.Y_fuel_u
        self._dp_dt, dT_u, dT_b = zone_rates(u, b, V, chamber.shape.dV * self.shaft.w, burning, heat, (Q_u, Q_b))
        chamber.rates |= {"m_b": burning, "T_zone_u": where(lit, dT_u, 0.0), "T_zone_b": where(lit, dT_b, 0.0)}
        self.when(self.m_b, above=(self.completeness - BURNT_OUT) * self.m, provided=lit).then(stage=EXPANSION)

        self.T_u, self.T_b = where(lit, u.T, T_one), where(lit, b.T, T_one)
        self.V_b, self.r_flame, self.S_T = (where(lit, value, 0.0) for value in (V_b, front.radius, S_T))
        self.U_defect = where(lit, u.m * gas_u.u(u.T) + b.m * gas_b.u(b.T) - self.U, 0.0)
        chamber.rates |= {"knock_cycle": self.knock_rate(p), "m_NO": self.NO_rate(p, self.m_NO / m_b)}

    @property
    def air_ratio(self) -> Real:
        """Of the charge that the spark has met."""
        from_fuel = maximum(self.Y_fuel_u + self.Y_burned_fuel_u, NO_FUEL)
        return clamp((1 - from_fuel) / (self.gas.L0 * from_fuel), RICHEST, LEANEST)

    def flame_speed(self, T_u: Real, p: Real, r_flame: Real) -> Real:
        turbulent = self.turbulence_factor * self.piston_speed / 2 * (1 - exp(-r_flame / self.r_developed))
        return laminar_speed(self.air_ratio, T_u, p, self.residual) + turbulent

    def burning_rate(self, u: Zone, p: Real, Vdot_flame: Real) -> Real:
        """The mass that the flame sweeps in a second, in series with the burn-out of the last gas."""
        swept = p / (u.gas.R * u.T) * Vdot_flame
        m_left = maximum(u.m - (1 - self.completeness) * self.m, 0.0)
        burn_out = m_left * maximum(self.shaft.w, 0.0) / self.burn_out_angle
        return swept * burn_out / maximum(swept + burn_out, NO_RATE)

    def knock_rate(self, p: Real) -> Real:
        end_gas = both(self.stage <= BURNING, self.next_mark < KNOCK_UNTIL + 0.01)
        return where(end_gas, 1 / ignition_delay(self.octane_number, p, self.T_u), 0.0)

    def NO_rate(self, p: Real, Y_NO: Real) -> Real:
        return where(self.m_b > 0, lambda: self.m_b * formation_rate(self.air_ratio, self.T_b, p, Y_NO), 0.0)
