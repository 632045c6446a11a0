"""Combustion engines: the gas and its ports, the cycle, the flame and nitric oxide.

The bases of cylinders, rotors and manifolds are here too.
"""

from .cycle import BURNING, EXPANSION, Chamber
from .engine_base import Engine
from .flame import FARTHEST_PLUG, Zone, flame_front, ignition_delay, laminar_speed, zone_rates
from .gas import AIR, LEANEST, RICHEST, GasChoice, air_flow, fuel_flow, unburnt_flow
from .manifold_base import Manifold, air_ratio_input, cylinder_count
from .nitric_oxide import formation_rate, mole_fraction
from .piston_base import PistonEngine, wall_law
from .ports import ChargeStoragePort

__all__ = [
    "AIR", "BURNING", "EXPANSION", "FARTHEST_PLUG", "LEANEST", "RICHEST", "Chamber", "ChargeStoragePort", "Engine",
    "GasChoice", "Manifold", "PistonEngine", "Zone", "air_flow", "air_ratio_input", "cylinder_count", "flame_front",
    "formation_rate", "fuel_flow", "ignition_delay", "laminar_speed", "mole_fraction", "unburnt_flow", "wall_law",
    "zone_rates",
]  # fmt: skip
