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

The quench of `pyrite_gas`.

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
from thermofmu.physics.chemistry import SteadyGasUnit, mole_fractions


class GasMixtureHeater(SteadyGasUnit):
    inlets: ClassVar[Mapping[str, str]] = {"inlet": "Feed", "side": "Second feed"}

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
