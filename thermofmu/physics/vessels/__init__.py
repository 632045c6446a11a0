"""Fluid at rest in a vessel: stirred volumes, pools and their shapes, and evaporation.

These laws store mass and energy. Those of `flow` move them.
"""

from .evaporation import evaporation_flux, shuleikin_coefficient
from .pool import Phases, room_to_part, room_to_stay_apart
from .saturated_space import SaturatedSpace, saturated
from .shapes import cap_centroid, depth_in_sphere, lying_cylinder, sphere, sphere_volume, upright_cylinder
from .stirred_volume import LAST_OF_PHASE, Content, Delivery, filled, state_at_density
from .vapour_port import VapourFlowPort, VapourStoragePort

__all__ = [
    "LAST_OF_PHASE", "Content", "Delivery", "Phases", "SaturatedSpace", "VapourFlowPort", "VapourStoragePort",
    "cap_centroid", "depth_in_sphere", "evaporation_flux", "filled", "lying_cylinder", "room_to_part",
    "room_to_stay_apart", "saturated", "shuleikin_coefficient", "sphere", "sphere_volume", "state_at_density",
    "upright_cylinder",
]  # fmt: skip
