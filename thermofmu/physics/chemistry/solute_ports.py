"""The ports that carry water with ammonia, carbon dioxide and a strong acid, each as a molar flow."""

from collections.abc import Sequence

from ...model import Flow, Input, Port
from ...model.maths import Real
from ..defaults import unit_default


class StreamOut(Port):
    """The side of a stream that computes it."""

    water = Flow("mol/s", "water", brings="water", nominal=10)
    NH3 = Flow("mol/s", "ammonia", brings="NH3", nominal=1e-6)
    CO2 = Flow("mol/s", "carbon dioxide", brings="CO2", nominal=1e-6)
    anion = Flow("mol/s", "strong-acid anion", brings="anion", nominal=1e-6)

    def carry(self, water: Real, solutes: Sequence[Real]) -> None:
        self.water, (self.NH3, self.CO2, self.anion) = water, solutes


class StreamIn(Port):
    """The side of a stream that books it."""

    water = Input(0.0, "mol/s", "water", brings="water", min=0, nominal=10)
    NH3 = Input(0.0, "mol/s", "ammonia", brings="NH3", nominal=1e-6)
    CO2 = Input(0.0, "mol/s", "carbon dioxide", brings="CO2", nominal=1e-6)
    anion = Input(0.0, "mol/s", "strong-acid anion", brings="anion", nominal=1e-6)

    @property
    def solutes(self) -> tuple[Real, Real, Real]:
        return self.NH3, self.CO2, self.anion


class RisingIn(StreamIn):
    """Vapour with the drops that it carries."""

    water = Input(unit_default("rising_water"), "mol/s", "water", brings="water", min=0, nominal=10)


class FallingIn(StreamIn):
    """Liquid."""

    water = Input(unit_default("falling_water"), "mol/s", "water", brings="water", min=0, nominal=10)
