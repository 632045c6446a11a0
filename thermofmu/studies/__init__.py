"""Studies that evaluate a unit or a machine many times: sweeps, searches, fits, and their workers.

These files know no particular machine. Those that do are in a folder of their field.
"""

from ..model.aliases import old_modules

__getattr__ = old_modules(__name__)
