"""The enthalpy of a supply that is given, as on a test bench, by its distance from the saturation line."""

from ...fluids import Fluid
from ...fluids.states import ON_THE_LINE
from ...model.maths import Real, where


def subcooled_enthalpy(fluid: Fluid, p: Real, subcooling: Real) -> Real:
    """Of the liquid this many kelvin below its bubble point. With none it is still liquid, which `pT` would not be."""
    liquid = fluid.saturation(p).liquid
    return where(subcooling > 10 * ON_THE_LINE, lambda: fluid.pT(p, liquid.T - subcooling).h, liquid.h)


def superheated_enthalpy(fluid: Fluid, p: Real, superheat: Real) -> Real:
    """Of the vapour this many kelvin above its dew point."""
    return fluid.pT(p, fluid.saturation(p).vapour.T + superheat).h
