"""Laws that units share. Each is written once, for floats and traced values alike, in the folder of its field.

A file named `*_base` holds a base class of units, and one named `*ports` holds ports. Import from the folder.
"""

from ..model.aliases import old_modules
from .arrays import extremes, first, from_next, from_previous, last, one_further
from .constants import GRAVITY, ICE_POINT
from .control import pi_law
from .defaults import unit_default

__all__ = [
    "GRAVITY", "ICE_POINT", "extremes", "first", "from_next", "from_previous", "last", "one_further", "pi_law",
    "unit_default",
]  # fmt: skip

__getattr__ = old_modules(__name__)
