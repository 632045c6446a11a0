"""Reacting gases and solutions: chemical equilibrium, ions in water, and the stages of a column.

The properties of the species are in `fluids.gases`.
"""

from .equilibrium import equilibrate, shifting_heat_capacity
from .gas_unit_base import (
    T_GUESS,
    T_MIN,
    GasUnit,
    SteadyGasUnit,
    SulphurOutputs,
    has_species_data,
    mole_fractions,
    species_list,
)
from .solute_ports import FallingIn, RisingIn, StreamIn, StreamOut
from .stages_base import SOLUTES, UPGRADER_BOILING_FIT, Drum, Stages, amount, concentration, start_amount, vapour_volume
from .water_ions import ion_constants, molar_volume, solve_pH

__all__ = [
    "SOLUTES", "T_GUESS", "T_MIN", "UPGRADER_BOILING_FIT", "Drum", "FallingIn", "GasUnit", "RisingIn", "Stages",
    "SteadyGasUnit", "StreamIn", "StreamOut", "SulphurOutputs", "amount", "concentration", "equilibrate",
    "has_species_data", "ion_constants", "molar_volume", "mole_fractions", "shifting_heat_capacity", "solve_pH",
    "species_list", "start_amount", "vapour_volume",
]  # fmt: skip
