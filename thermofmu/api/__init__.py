"""The verbs of the command line, as Python functions.

Each imports what it needs when called, to start fast.
"""

from .building import build, doctor, export_scenario
from .catalogue import describe, list_scenarios, list_units
from .checking import check
from .compressor_map import map_compressor
from .running import run
from .studies import Study, energy_test, fit, fit_solubility, optimise, step_check, sweep

__all__ = [
    "Study",
    "build",
    "check",
    "describe",
    "doctor",
    "energy_test",
    "export_scenario",
    "fit",
    "fit_solubility",
    "list_scenarios",
    "list_units",
    "map_compressor",
    "optimise",
    "run",
    "step_check",
    "sweep",
]
