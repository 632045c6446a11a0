"""Finds a fluid by its name, among CoolProp's and those of the classical equations."""

from functools import cache
from typing import Any

from ..model import Choice
from .coolprop import CoolPropSource
from .names import coolprop_name, is_classical
from .working_fluid import Fluid


def get_fluid(name: str) -> Fluid:
    """The fluid of this name, in any usual spelling: `R600a`, `r-600a`, `isobutane`; or `soave:R600a`."""
    if is_classical(str(name)):
        from .classical.fluid import classical_fluid  # few runs need it

        return classical_fluid(str(name))
    return _shared(coolprop_name(str(name)))


@cache
def _shared(name: str) -> Fluid:
    return Fluid(CoolPropSource(name))


class FluidChoice(Choice):
    """Declares a unit's fluid, which its fluid ports carry: `fluid = FluidChoice("R600a")`."""

    def __init__(self, default: str, description: str = "Working fluid") -> None:
        super().__init__(default, description)

    def resolve(self, given: Any) -> Fluid:
        return get_fluid(given)
