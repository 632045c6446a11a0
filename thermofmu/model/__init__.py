"""How a unit is declared. The functions for its equations are in `thermofmu.model.maths`.

The utilities that every FMU carries are here too: errors, quantities and the cache.
"""

from .ports import (
    CompliantFlowPort,
    CompliantStoragePort,
    FlowPort,
    HeatFlowPort,
    HeatStoragePort,
    Port,
    ShaftFlowPort,
    ShaftStoragePort,
    StoragePort,
)
from .unit import Experiment, Explicit, Stiff, Unit
from .variables import Choice, Discrete, Flow, Input, Output, Parameter, State

__all__ = [
    "Choice",
    "CompliantFlowPort",
    "CompliantStoragePort",
    "Discrete",
    "Experiment",
    "Explicit",
    "Flow",
    "FlowPort",
    "HeatFlowPort",
    "HeatStoragePort",
    "Input",
    "Output",
    "Parameter",
    "Port",
    "ShaftFlowPort",
    "ShaftStoragePort",
    "State",
    "Stiff",
    "StoragePort",
    "Unit",
]
