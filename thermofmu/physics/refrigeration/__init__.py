"""What only a refrigerating machine has: compressors averaged over a cycle, expansion devices and oil.

`capillary_design` sizes and rates a tube outside any run.
"""

from .catalogue_compressor_base import RatedCompressor
from .compression import delivered_gas, electric_power, volumetric_efficiency
from .compressor_map import CompressorMap, RatioAxis
from .expansion_device_base import CapillaryDevice, ExpansionDevice
from .mapped_compressor_base import MappedCompressor
from .oil import KNOWN_OILS, Sump, default_fit, fitted_activity, r12_activity, raoult_fit, release_rate

__all__ = [
    "KNOWN_OILS", "CapillaryDevice", "CompressorMap", "ExpansionDevice", "MappedCompressor", "RatedCompressor",
    "RatioAxis", "Sump", "default_fit", "delivered_gas", "electric_power", "fitted_activity", "r12_activity",
    "raoult_fit", "release_rate", "volumetric_efficiency",
]  # fmt: skip
