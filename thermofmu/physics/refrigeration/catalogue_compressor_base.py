"""A compressor that runs from its catalogue: the ten-coefficient polynomials of AHRI 540 and EN 12900."""

from collections.abc import Sequence

from ...model import Flow, Input, Output, Parameter
from ...model.maths import Real, absolute, both, clamp, maximum, mix, require, where
from ..constants import ICE_POINT
from ..defaults import unit_default
from .averaged_compressor_base import AveragedCompressor, fading
from .compression import delivered_gas

#: The powers of the suction and of the discharge dew point, in the order of both standards.
TERMS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3))
CELSIUS = ICE_POINT


def rating_polynomial(coefficients: Sequence[Real], T_evap: Real, T_cond: Real) -> Real:
    """Its value at two dew points in K, for coefficients in degC."""
    S, D = T_evap - CELSIUS, T_cond - CELSIUS
    return sum(coefficients[k] * S**i * D**j for k, (i, j) in enumerate(TERMS))


def _coefficients(name: str, unit: str, what: str, nominal: float) -> Parameter:
    description = f"Coefficients of the {what}, for dew points in degC"
    return Parameter(unit_default(name), unit, description, size=len(TERMS), min=-1e9, max=1e9, nominal=nominal)


def _limit(name: str, description: str) -> Parameter:
    return Parameter(unit_default(name), "K", description, min=100, max=600)


class RatedCompressor(AveragedCompressor):
    mdot_coefficients = _coefficients("mdot_coefficients", "kg/s", "mass flow", 1e-3)
    power_coefficients = _coefficients("power_coefficients", "W", "electric power", 100)
    T_evap_min = _limit("T_evap_min", "Lowest rated dew point at the suction")
    T_evap_max = _limit("T_evap_max", "Highest one")
    T_cond_min = _limit("T_cond_min", "Lowest rated dew point at the discharge")
    T_cond_max = _limit("T_cond_max", "Highest one")
    T_suction = Parameter(
        unit_default("T_suction"),
        "K",
        "Rated suction temperature; 0 if a superheat is rated",
        min=0,
        max=600,
        nominal=300,
    )
    superheat = Parameter(unit_default("superheat"), "K", "Rated superheat, at least", min=0, max=200, difference=True)
    suction_warming = Parameter(
        0.0, "K", "Warming of the rated gas before it reaches the suction port", min=0, max=100, difference=True
    )
    density_share = Parameter(0.75, "1", "Share of a change of suction density that the flow follows", min=0, max=1)

    on = Input(True, "bool", "Whether the motor runs")

    P_el = Flow("W", "Electric power", brings="energy", nominal=100)
    T_evap = Output("K", "Dew point at the suction pressure", min=0, nominal=300)
    T_cond = Output("K", "Dew point at the discharge pressure", min=0, nominal=300)

    def start(self) -> None:
        ordered = both(self.T_evap_min <= self.T_evap_max, self.T_cond_min <= self.T_cond_max)
        message = "a lowest dew point is above its highest: {:.6g} to {:.6g} K, and {:.6g} to {:.6g} K. Exchange them"
        require(ordered, message, self.T_evap_min, self.T_evap_max, self.T_cond_min, self.T_cond_max)
        super().start()

    def equations(self) -> None:
        fluid, p, p_discharge = self.fluid, self.suction.p, self.discharge.p
        gas = fluid.ph(p, self.suction.h)
        self.T_evap, self.T_cond = (fluid.nearest_saturation(each).vapour.T for each in (p, p_discharge))
        S = clamp(self.T_evap, self.T_evap_min, self.T_evap_max)
        D = clamp(self.T_cond, self.T_cond_min, self.T_cond_max)
        p_S, p_D = fluid.dew_pressure(S), fluid.dew_pressure(D)
        rated = fluid.vapour(p_S, maximum(self.T_suction, S + self.superheat) + self.suction_warming)

        # Outside the envelope, the volume flow and the losses stay what they are on its edge.
        following = p / p_S * mix(1.0, gas.rho * p_S / (rated.rho * p), self.density_share)
        mdot_rated = maximum(rating_polynomial(self.mdot_coefficients, S, D), 0.0)
        left = fading(p_discharge / p, maximum(p_D / p_S, 1.0))
        isentropic = fluid.ps(maximum(p_discharge, p), gas.s)
        here = fluid.vapour(p, rated.T)
        rise_here = fluid.ps(maximum(p_discharge, here.p), here.s).h - here.h
        rise_rated = fluid.ps(maximum(p_D, rated.p), rated.s).h - rated.h
        beyond = mdot_rated * (left * p / p_S * rise_here - rise_rated)
        self.P_el = where(self.on, maximum(rating_polynomial(self.power_coefficients, S, D) + beyond, 0.0), 0.0)

        mdot = where(self.on, mdot_rated * following * left, 0.0)
        delivered = delivered_gas(fluid, p_discharge, isentropic.T, self.T_body)
        self.suction.carry(mdot, gas.h)
        self.discharge.carry(mdot, delivered.h)
        self.T_discharge, self.h_discharge = delivered.T, delivered.h
        self.extrapolated = both(self.on, absolute(S - self.T_evap) + absolute(D - self.T_cond) > 0.05)
        self.heat_body(self.P_el)
