"""Steady reactor whose ideal gas leaves in chemical equilibrium.

Equations
---------

    g_j(T) + ln(x_j p/p0) = SUM_k a_jk pi_k          for each species j, with the potential pi_k of each element
    SUM_j a_jk (outlet_j - inlet_j) = 0              for each element k
    Q = Hdot_out - Hdot_in

`mode` gives either T or Q; Q_set = 0 is the adiabatic reactor. No starting guess is needed. g_j comes from species
data, or from equilibrium constants. Those hold at one temperature and have no enthalpies, so they allow no other T_set
and give no heat.

Assumptions
-----------

The gas is ideal, and there are no solids or liquids.

Typical use
-----------

`pyrite_gas` and `pyrite_gas_report`. The default feed is the gas from the decomposition of pyrite.

Validation
----------

Comparative: the report's example, and Cantera, to whose polynomials the species data were fitted. Analytical: the
elements and the laws of mass action. Nothing was measured.

References
----------

J. González Ludeña, report CALMOL-PH-41 (1984). Gordon and McBride, NASA RP-1311 (1994). Species data: McBride, Gordon
and Reno, NASA TM-4513 (1993).
"""

from typing import Any, ClassVar

from thermofmu.model import Choice, Output
from thermofmu.model.errors import InputError
from thermofmu.model.maths import absolute, require
from thermofmu.physics.chemistry import (
    T_GUESS,
    SteadyGasUnit,
    SulphurOutputs,
    equilibrate,
    has_species_data,
    mole_fractions,
    shifting_heat_capacity,
    species_list,
)

SAME_TEMPERATURE = 0.01  # K


class EquilibriumReactor(SteadyGasUnit, SulphurOutputs):
    defaults: ClassVar = {
        "feed": {"N2": 1.0, "CO2": 0.18334, "H2O": 0.17517, "SO2": 0.00286, "S2": 0.0753}, "T_feed": 1350.0,
    }  # fmt: skip

    species = species_list("N2 CO2 H2O SO2 S2 S8 CO COS H2S H2 CS2")
    constants = Choice("nasa", "nasa for species data, report, or a list like 'T = 1350; CO + 1/2 S2 = COS : 0.08'")

    cp_equilibrium = Output(
        "J/(kg.K)", "Heat capacity with a shifting composition", min=0, nominal=1e3, exists=has_species_data
    )

    def __init__(self, **structure: Any) -> None:
        super().__init__(**structure)
        if self.gas.constants:
            if self.mode == "heat":
                raise InputError("Equilibrium constants give no energy balance. Use mode = temperature, or nasa data.")
            self.variables["T_set"].start = self.gas.constants.T

    def equations(self) -> None:
        gas, ndot = self.gas, self.take_in()
        if gas.constants:
            message = f"T_set is {{:.6g}} K, but the constants hold at {gas.constants.T:g} K only"
            require(absolute(self.T_set - gas.constants.T) < SAME_TEMPERATURE, message, self.T_set)
        if self.mode == "heat":
            n, T = equilibrate(
                gas, mole_fractions(ndot), T_GUESS, p=self.p, energy=self.molar_enthalpy(ndot, self.Q_set)
            )
        else:
            n, T = equilibrate(gas, mole_fractions(ndot), self.T_set, p=self.p)
        self.give_out(n, sum(ndot), T, self.p)
        if has_species_data(self):
            self.book_heat(sum(ndot))
            self.cp_equilibrium = shifting_heat_capacity(gas, n, T) / gas.mass(n)
