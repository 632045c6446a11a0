"""CoolProp as a source of properties."""

import math
from contextlib import suppress

from ..model.errors import InputError
from .names import coolprop_name, display_name
from .source import Limits, Point, Source

_LOWEST_PRESSURE = 10.0
_HIGHEST_PRESSURE = 100e6


class CoolPropSource(Source):
    """One pure or pseudo-pure fluid, on reused CoolProp states."""

    def __init__(self, spelling: str) -> None:
        from CoolProp import CoolProp  # takes seconds, so only on first use

        name = coolprop_name(spelling)
        self.name, self._api = display_name(name), CoolProp
        self.pure = CoolProp.get_fluid_param_string(name, "pure") == "true"
        # A blend's bubble and dew lines are separate fits, which cross near the critical point.
        self.reliable = 0.9995 if self.pure else 0.97
        self._any_phase = CoolProp.AbstractState("HEOS", name)
        self._one_phase = CoolProp.AbstractState("HEOS", name)
        self._one_phase.specify_phase(CoolProp.iphase_gas)
        self._has_viscosity = bool(CoolProp.get_BibTeXKey(name, "VISCOSITY"))
        self.limits = self._limits()

    def _limits(self) -> Limits:
        state, api = self._any_phase, self._api
        T_crit, p_crit = state.T_critical(), state.p_critical()
        state.update(api.QT_INPUTS, 0, state.Tmin())
        p_triple = max(state.p(), _LOWEST_PRESSURE)
        state.update(api.PQ_INPUTS, p_triple, 0)
        return Limits(
            molar_mass=state.molar_mass(),
            T_crit=T_crit,
            p_crit=p_crit,
            rho_crit=state.rhomass_critical(),
            T_min=state.T(),
            # Like CoolProp's own flash routines, extrapolate: isentropic discharge states lie beyond many fits.
            T_max=max(min(1.5 * state.Tmax(), 2000.0), 1.3 * T_crit),
            p_min=_LOWEST_PRESSURE,
            p_triple=p_triple,
            p_max=max(min(state.pmax(), _HIGHEST_PRESSURE, 150 * p_crit), 2 * p_crit),
        )

    def point(self, rho: float, T: float) -> Point:
        state, api = self._one_phase, self._api
        state.update(api.DmassT_INPUTS, rho, T)
        slope = state.first_partial_deriv
        dp_dT, dp_drho = slope(api.iP, api.iT, api.iDmass), slope(api.iP, api.iDmass, api.iT)
        return Point(rho, T, state.p(), state.umass(), state.smass(), state.cvmass(), dp_dT, dp_drho)

    def coexisting(self, p: float) -> tuple[Point, Point]:
        state, ends = self._any_phase, []
        for quality in (0, 1):
            state.update(self._api.PQ_INPUTS, p, quality)
            ends.append(self.point(state.rhomass(), state.T())._replace(p=p))
        return ends[0], ends[1]

    def flash(self, pair: str, a: float, b: float) -> tuple[float, float, float, bool]:
        """CoolProp's own solution for one of its input pairs: rho, T, p and whether the state is wet."""
        state = self._any_phase
        state.update(getattr(self._api, f"{pair}_INPUTS"), a, b)
        return state.rhomass(), state.T(), state.p(), state.phase() == self._api.iphase_twophase

    def coldest(self, p: float) -> float:
        if self._any_phase.has_melting_line():
            with suppress(ValueError):  # outside the melting line's range
                return max(self.limits.T_min, self._any_phase.melting_line(self._api.iT, self._api.iP, p))
        return self.limits.T_min

    def viscosity(self, rho: float, T: float) -> float:
        if not self._has_viscosity:
            raise InputError(f"CoolProp has no viscosity for {self.name}, and this unit needs it. Use another fluid.")
        mu = self._viscosity(rho, T)
        # CoolProp's corresponding-states solver fails in narrow bands (R12 vapour near 285 K): bridge them.
        for span in (0.002, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16):
            if mu > 0:
                break
            mu = math.sqrt(self._viscosity(rho, T * (1 - span)) * self._viscosity(rho, T * (1 + span)))
        return mu

    def _viscosity(self, rho: float, T: float) -> float:
        try:
            self._one_phase.update(self._api.DmassT_INPUTS, rho, T)
            mu = self._one_phase.viscosity()
        except ValueError:
            return math.nan
        return mu if mu > 0 else math.nan
