"""Fluid properties: CoolProp on floats, and tables built from it for traced equations.

What a substance is belongs here, and what a component does with it in `physics`.
"""

from ..model.aliases import old_modules
from .lookup import FluidChoice, get_fluid
from .states import FluidState, Saturation
from .working_fluid import Fluid

__all__ = ["Fluid", "FluidChoice", "FluidState", "Saturation", "get_fluid"]

__getattr__ = old_modules(__name__)
