"""How a base class leaves the default of a parameter to each unit that derives from it."""

from typing import Any

from ..model.errors import InputError


def unit_default(name: str, otherwise: float | None = None) -> Any:
    """A default that each kind of machine gives in its `defaults`. With `otherwise`, it need not."""

    def look_up(unit: Any) -> Any:
        fallbacks = getattr(unit, "_released_defaults", {}) if otherwise is None else {name: otherwise}
        defaults = {**fallbacks, **getattr(unit, "defaults", {})}
        if name not in defaults:
            raise InputError(
                f"{type(unit).__name__} gives no default for '{name}', which differs from machine to machine. "
                f"Add it to the class: `defaults = {{'{name}': ...}}`."
            )
        return defaults[name]

    return look_up
