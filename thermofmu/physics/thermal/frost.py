"""Water below 0 degC: ice, frost, and the vapour over them."""

from ...fluids.constants import ATMOSPHERE
from ...model.maths import Real, minimum
from ..constants import ICE_POINT
from .phase_change import clausius_clapeyron
from .psychrometrics import R_AIR, R_VAPOUR, saturation_pressure

LATENT_OF_ICE = 333.5e3
C_ICE = 2050.0


def ice_over_water(T: Real) -> Real:
    """The vapour pressure of ice over that of supercooled water, by Clausius and Clapeyron. It is 1 above 0 degC."""
    return clausius_clapeyron(LATENT_OF_ICE / R_VAPOUR, ICE_POINT, minimum(T, ICE_POINT))


def saturated_humidity(T: Real, share: Real = 1.0) -> Real:
    """Water per mass of dry air at one atmosphere, at this share of saturation over water or ice."""
    p = share * saturation_pressure(T) * ice_over_water(T)
    return R_AIR / R_VAPOUR * p / (ATMOSPHERE - p)


def frost_conductivity(density: Real) -> Real:
    """Yonko and Sepsy (1967), for frost of up to 576 kg/m3."""
    return 0.02422 + 7.214e-4 * density + 1.1797e-6 * density**2
