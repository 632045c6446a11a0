"""Heater, cooler or mixer of an ideal gas that does not react.

Equations
---------

    cp_j = A_j + B_j T + C_j T^2 + D_j/T^2
    Q = SUM_j ndot_j INT_T_mix^T cp_j dT = ndot cp_mean (T - T_mix)

T_mix is the temperature of the two inlets mixed; the side inlet may stay open. `mode` gives either T or Q.

Assumptions
-----------

The gas is ideal, and nothing condenses.

Typical use
-----------

The quench of `pyrite_gas`. The default feed is the gas from the decomposition of pyrite.

Validation
----------

Comparative: its species data against Cantera, to whose polynomials they were fitted.

References
----------

The program CALMOL in J. González Ludeña, report CALMOL-PH-41 (1984). Species data: McBride, Gordon and Reno, NASA
TM-4513 (1993).
"""

from collections.abc import Mapping
from typing import ClassVar

from thermofmu.model import Output
from thermofmu.physics.chemistry import SteadyGasUnit, SulphurOutputs, mole_fractions, species_list


class GasMixtureHeater(SteadyGasUnit, SulphurOutputs):
    inlets: ClassVar[Mapping[str, str]] = {"inlet": "Feed", "side": "Second feed"}
    defaults: ClassVar = {
        "feed": {"N2": 1.0, "CO2": 0.18334, "H2O": 0.17517, "SO2": 0.00286, "S2": 0.0753}, "T_feed": 1350.0,
    }  # fmt: skip

    species = species_list("N2 CO2 H2O SO2 S2 S8 CO COS H2S H2 CS2")

    T_mix = Output("K", "Temperature of the mixed inlets", min=0, nominal=1000)
    cp_mean = Output("J/(mol.K)", "Mean heat capacity from T_mix to T", min=0, nominal=30)

    def equations(self) -> None:
        ndot = self.take_in()
        x = mole_fractions(ndot)
        self.T_mix = self.frozen_temperature(x, self.molar_enthalpy(ndot, 0.0))
        T = self.frozen_temperature(x, self.molar_enthalpy(ndot, self.Q_set)) if self.mode == "heat" else self.T_set
        self.give_out(x, sum(ndot), T, self.p)
        self.book_heat(sum(ndot))
        self.cp_mean = self.gas.heat_capacity(x, self.T_mix, T)
