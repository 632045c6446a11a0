"""Heat in solids and in moist air: conduction, latent heat, frost and psychrometrics.

These laws need no flow and no machine.
"""

from .conduction import LAGS, layer_depth, surface_flux
from .frost import C_ICE, LATENT_OF_ICE, frost_conductivity, saturated_humidity
from .moist_air_ports import AirFlowPort, AirStoragePort, MoistAirUnit
from .psychrometrics import (
    C_WATER,
    CP_AIR,
    CP_VAPOUR,
    LATENT_AT_ICE_POINT,
    R_AIR,
    R_VAPOUR,
    MoistAir,
    gas_constant,
    saturation_pressure,
    vapour_pressure,
)
from .sensible_heat import stored_heat, warm_body

__all__ = [
    "CP_AIR", "CP_VAPOUR", "C_ICE", "C_WATER", "LAGS", "LATENT_AT_ICE_POINT", "LATENT_OF_ICE", "R_AIR", "R_VAPOUR",
    "AirFlowPort", "AirStoragePort", "MoistAir", "MoistAirUnit", "frost_conductivity", "gas_constant", "layer_depth",
    "saturated_humidity", "saturation_pressure", "stored_heat", "surface_flux", "vapour_pressure", "warm_body",
]  # fmt: skip
