"""Fluid properties: CoolProp on floats, and tables built from it for traced equations."""

from .fluid import Fluid, FluidChoice, get_fluid
from .states import FluidState, Saturation

__all__ = ["Fluid", "FluidChoice", "FluidState", "Saturation", "get_fluid"]
