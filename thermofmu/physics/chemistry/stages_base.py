"""What the units of a distillation column share: equilibrium stages with three solutes, and their exposure."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...fluids.constants import GAS_CONSTANT
from ...model import Discrete, Output, Parameter, State, Stiff, Unit
from ...model.checks import is_symbolic
from ...model.maths import Real, both, each, either, maximum, negate, require, total, where
from ..arrays import extremes
from ..defaults import unit_default
from . import water_ions
from .solute_ports import StreamIn, StreamOut

SOLUTES = ("NH3", "CO2", "anion")
_NAMES = {"NH3": "ammonia", "CO2": "carbon dioxide", "anion": "strong-acid anion"}
_HYSTERESIS = 1e-4  # in pH


def amount(solute: str, nominal: float, **more: Any) -> State:
    return State("mol", f"Total {_NAMES[solute]} in liquid and vapour", nominal=nominal, **more)


def start_amount(solute: str, **more: Any) -> Parameter:
    return Parameter(0.0, "mol", f"Total {_NAMES[solute]} at the start", min=0, max=1e6, nominal=1e-6, **more)


def concentration(solute: str, **more: Any) -> Output:
    return Output("mol/m3", f"Total {_NAMES[solute]} in the liquid", min=0, nominal=1e-2, **more)


class BoilingFit(NamedTuple):
    """A column's temperature against its pressure, and the pressures between which that holds."""

    temperature: Callable[[Real], Real]
    pressures: tuple[float, float]


UPGRADER_BOILING_FIT = BoilingFit(water_ions.upgrader_boiling_point, water_ions.UPGRADER_PRESSURES)


class Equilibrium(NamedTuple):
    """The pH, and the concentration of each solute in the liquid and in the vapour."""

    pH: Real
    liquid: tuple[Real, Real, Real]
    vapour: tuple[Real, Real, Real]


class Stages(Unit):
    """Base of a unit of one or more stages. It declares the amounts, V_liquid, V_vapour and the outputs of a stage."""

    solver = Stiff(tolerance=1e-4)
    _boiling_fit = property(unit_default("boiling_fit"))

    T_given = Parameter(False, "bool", "Whether the temperature is given, in place of the boiling-point fit")
    pH_low = Parameter(6.0, "1", "Lower end of the harmless pH window", min=0, max=14)
    pH_high = Parameter(10.0, "1", "Upper end of the harmless pH window", min=0, max=14)

    outside = Discrete("bool", "Whether any stage is outside the pH window", start=False)
    time_outside = State("s", "Time for which any stage has been outside the pH window", start=0.0, nominal=100)
    NH3_exposure = State("mol.s/m3", "Time integral of the mean ammonia concentration", start=0.0, nominal=1)

    def temperature(self, p: Real, given: Real) -> Real:
        return where(self.T_given, given, self._boiling_fit.temperature(p))

    def prepare(self, p: Real, x: Real, T: Real) -> Real:
        """Fill the stages and work out their constants. Returns the temperature that holds."""
        low, high = self._boiling_fit.pressures
        lowest, highest = extremes(p)
        require(
            either(self.T_given, both(lowest >= low, highest <= high)),
            f"the boiling-point fit holds from {low:g} to {high:g} Pa, not from {{:.6g}} to {{:.6g}} Pa. "
            "Set T_given, and give the temperature",
            lowest,
            highest,
        )
        require(self.pH_low < self.pH_high, "pH_low = {:g} must be below pH_high = {:g}", self.pH_low, self.pH_high)
        for solute in SOLUTES:
            setattr(self, solute, getattr(self, f"{solute}_start"))
        T = self.temperature(p, T)
        self._constants = water_ions.ion_constants(T, x)
        return T

    def equilibrium(self: Any) -> Equilibrium:
        """Speciate every stage, publish the result, and add up the exposure."""
        k, vapour = self._constants, self.V_vapour / self.V_liquid
        NH3, CO2, anion = (getattr(self, solute) / self.V_liquid for solute in SOLUTES)

        def stage_pH(*own: Real) -> Real:
            own = own if is_symbolic(*own) else tuple(map(float, own))  # NumPy's scalars are slow, and not all hash
            return water_ions.solve_pH(water_ions.Constants(*own[3:]), vapour, *own[:3])

        count = self.variables["pH"].size
        pH = each(stage_pH, NH3, CO2, anion, *k) if count else stage_pH(NH3, CO2, anion, *k)
        at = water_ions.Partition(k, vapour, pH)
        f_N, f_C = at.free_N * NH3, at.free_C * CO2
        liquid = f_N * (1 + at.r), f_C * (1 + at.a1 + at.a2), anion

        self.pH, self.pH_excess = pH, pH - k.pKw / 2
        self.c_NH3, self.c_CO2, self.c_anion = (maximum(c, 0.0) for c in liquid)
        self.der.NH3_exposure = total(liquid[0]) / (count or 1)
        self.der.time_outside = where(self.outside, 1.0, 0.0)
        lowest, highest = extremes(pH)
        beyond = maximum(self.pH_low - lowest, highest - self.pH_high)
        self.when(beyond, above=0.0, provided=negate(self.outside)).then(outside=True)
        self.when(beyond, below=-_HYSTERESIS, provided=self.outside).then(outside=False)
        return Equilibrium(pH, liquid, (k.D_N * f_N, k.D_C * f_C, 0 * anion))


class Drum(Stages):
    """Base of the single stage at either end of a column. It declares p, x and T."""

    V_liquid = Parameter(unit_default("V_liquid"), "m3", "Liquid held", min=1e-6, max=1e3)
    V_vapour = Parameter(unit_default("V_vapour"), "m3", "Vapour held", min=0, max=1e4)
    NH3_start, CO2_start, anion_start = map(start_amount, SOLUTES)

    NH3, CO2, anion = (amount(solute, 1e-5, holds=solute) for solute in SOLUTES)

    pH = Output("1", "pH of the liquid", nominal=7)
    pH_excess = Output("1", "pH above that of clean water here", nominal=1)
    c_NH3, c_CO2, c_anion = map(concentration, SOLUTES)

    def start(self: Any) -> None:
        T = self.prepare(self.p, self.x, self.T)
        self.v_liquid, self.v_vapour = water_ions.molar_volume(T, self.x), vapour_volume(self.p, T)

    def balance(self, inlet: StreamIn, *outlets: StreamOut) -> None:
        for solute in SOLUTES:
            setattr(self.der, solute, getattr(inlet, solute) - sum(getattr(outlet, solute) for outlet in outlets))


def vapour_volume(p: Real, T: Real) -> Real:
    """The molar volume of an ideal gas."""
    return GAS_CONSTANT * T / p
