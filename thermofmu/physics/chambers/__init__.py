"""Working chambers resolved over the shaft's angle: balances, reeds, vanes, wall heat and drives.

The bases of the resolved compressors and expanders are here too.
"""

from .air_ports import AirLinePort, ExhaustPort
from .balances import (
    LINEAR_BELOW,
    Side,
    Stream,
    balance,
    carried,
    net,
    orifice,
    per_chamber,
    ring,
    ring_leaks,
    ring_losses,
    side,
)
from .compressor_base import HermeticPistons, ReciprocatingCompressor, ResolvedCompressor, reed_law
from .drives import MotorDriven, ShaftDriven
from .expander_base import CrankExpander
from .machine_base import Chamber, Mechanics, Turning
from .vane_forces import Blade
from .vane_geometry import Rotor, port_area
from .wall_heat import eichelberg, turbulent_pipe
from .wet_expander_base import WetExpander

__all__ = [
    "LINEAR_BELOW", "AirLinePort", "Blade", "Chamber", "CrankExpander", "ExhaustPort", "HermeticPistons", "Mechanics",
    "MotorDriven", "ReciprocatingCompressor", "ResolvedCompressor", "Rotor", "ShaftDriven", "Side", "Stream", "Turning",
    "WetExpander", "balance", "carried", "eichelberg", "net", "orifice", "per_chamber", "port_area", "reed_law", "ring",
    "ring_leaks", "ring_losses", "side", "turbulent_pipe",
]  # fmt: skip
