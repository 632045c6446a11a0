"""Another path to `thermofmu.fluids.dry_ice`, which users' units may import."""

from ..fluids.dry_ice import COLDEST, V_SOLID, FreezingFluidChoice, WithDryIce, co2_with_dry_ice

__all__ = ["COLDEST", "V_SOLID", "FreezingFluidChoice", "WithDryIce", "co2_with_dry_ice"]
