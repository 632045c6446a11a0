"""Designing with a capillary tube: its length, its flow, its profile, and its balance with a compressor.

    inlet = Inlet("R600a", T_cond="40degC", subcooling=3)
    tube = size(inlet, T_evap="-25degC", diameter="0.7mm", duty=100)

Values are SI numbers, or text with a unit. The law is that of the `capillary` unit, with CoolProp called directly.
"""

from .along import Profile, profile
from .arguments import Value as Value
from .compressors import Compressor, displacement_compressor
from .inlet import Inlet
from .tube import Tube, TubeRangeWarning, balance, rate, size

__all__ = [
    "Compressor", "Inlet", "Profile", "Tube", "TubeRangeWarning", "balance", "displacement_compressor", "profile",
    "rate", "size",
]  # fmt: skip
