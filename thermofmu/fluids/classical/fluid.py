"""A classical equation of state as a unit's fluid."""

from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import numpy as np

from ...model.errors import InputError, SimulationError, nearest
from ...model.maths import Real, exp
from ..states import FluidState, Saturation
from ..tables.tabulated import Tabulated
from ..working_fluid import Fluid
from .correlations import FITS, Correlation, perelshtein
from .equation import Equation
from .equations import EQUATIONS
from .flash import EqualGibbsFlash, GasFlash, HybridFlash
from .helmholtz import Helmholtz
from .sources import EqualGibbs, Gas, Hybrid
from .spelling import read_spelling
from .steam import Steam
from .substance import COLDEST_GAS, mixture, substance


class ClassicalFluid(Fluid):
    """`equation` gives a single phase at any density and temperature, on floats and symbols, even if metastable."""

    def __init__(self, source: Gas) -> None:
        if isinstance(source, EqualGibbs):  # its liquid makes the searches long, so an FMU reads tables
            self._adopt(source, EqualGibbsFlash(source), Tabulated(source))
        else:
            flash = HybridFlash if isinstance(source, Hybrid) else GasFlash
            self._adopt(source, flash(source), flash(source, traced=True))
        self.equation, self.substance, self._pure = source.equation, source.equation.substance.name, True


class ClassicalGas(ClassicalFluid):
    """One with no liquid. Asking for a saturation state is an error, except by `nearest_saturation`."""

    condenses = False

    def saturation(self, p: Real) -> Saturation:
        return self._direct.saturation_pressure(0.0, "dew")

    def _saturation_pressure(self, T: Real, line: str) -> Real:
        return self._direct.saturation_pressure(0.0, line)

    @cached_property
    def room(self) -> FluidState:
        T = min(max(298.15, self.limits.T_min + 30), self.limits.T_max)
        for p in (1e5, 1e4, 1e3, 1e2):
            with suppress(SimulationError):
                return self.pT(p, T)
        return self.pT(self.limits.p_min, T)


def classical_fluid(text: str) -> ClassicalFluid:
    """The fluid of a name such as `soave:R22`."""
    try:
        return _shared(str(read_spelling(text)))
    except InputError as error:
        raise InputError(f"The fluid '{text}': {error}") from None
    except (SimulationError, ArithmeticError):
        raise InputError(f"The fluid '{text}' has no saturation line with these constants. Check them.") from None


@cache
def _shared(name: str) -> ClassicalFluid:
    spelling = read_spelling(name)
    parts = [(part.percent / 100, substance(part.name, part.constants)) for part in spelling.components]
    equation = EQUATIONS[spelling.equation](mixture(parts), **spelling.constants)
    source = _source(name, equation, spelling.options)
    for T in np.linspace(source.limits.T_min, source.limits.T_max, 200).tolist():
        if not 0 < (cv0 := equation.substance.cv0(T)) < 1e6:
            raise InputError(
                f"cv0 is {cv0:.4g} J/(kg K) at {T:.4g} K. Correct it, or set T_min and T_max to its range."
            )
    return ClassicalGas(source) if type(source) is Gas else ClassicalFluid(source)


def _source(name: str, equation: Equation, options: dict[str, Any]) -> Gas:
    s, fitted = equation.substance, options.keys() & {"ln_ps", "rho_liquid"}
    default = "fits" if fitted or isinstance(equation, Steam) else "gibbs" if equation.condenses else "none"
    kind = options.get("saturation", default)
    if (fitted and kind != "fits") or ("T_wet" in options and kind in ("none", "gibbs")):
        raise InputError(f"ln_ps, rho_liquid and T_wet belong to a fitted line. Remove them, or saturation={kind}.")
    coldest = min(s.T_min, COLDEST_GAS * s.Tc) if kind == "none" else s.T_min
    T_min, T_max = max(options.get("T_min", coldest), equation.T_min), options.get("T_max", s.T_max)
    if T_min >= T_max:
        raise InputError(f"T_max must lie above T_min = {T_min:.5g} K.")
    if kind == "none":
        return Gas(name, equation, T_min, T_max)
    if kind == "gibbs":
        if not (isinstance(equation, Helmholtz) and equation.condenses):
            raise InputError("this equation has no liquid of its own. Use saturation=perelshtein, fits or none.")
        return EqualGibbs(name, equation, T_min, T_max)
    if kind == "perelshtein":
        line = perelshtein(s.name)
    elif len(fitted) == 2:
        line = Correlation(lambda T: exp(options["ln_ps"](T)), options["rho_liquid"], T_min, s.Tc)
    elif s.name in FITS and not fitted:
        line = FITS[s.name]
    else:
        raise InputError(f"give both ln_ps and rho_liquid, or a substance that has fits. {nearest('', FITS)}")
    return Hybrid(name, equation, line, T_min, T_max, options.get("T_wet"))
