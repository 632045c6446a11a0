"""How a base class leaves the default of a parameter to each unit that derives from it."""

from typing import Any


def unit_default(name: str, otherwise: float | None = None) -> Any:
    """A default that each kind of machine gives in its `defaults`. With `otherwise`, it need not."""
    return lambda unit: unit.defaults[name] if otherwise is None else unit.defaults.get(name, otherwise)
