"""Reboiler of a water distillation column: one equilibrium stage with ammonia, carbon dioxide, a strong acid and a pH.

Equations
---------

    dn/dt = down_in - QG g - QW c,   bottoms = liquid from above - boil-up

c and g are a solute's concentrations in liquid and vapour, as on a stage of `column_section`.

Assumptions
-----------

The level is constant and no drops are entrained, so all of the anion leaves with the bottoms.

Typical use
-----------

The foot of `column`.

Validation
----------

Comparative: the column against the thesis's printed runs, from which their stage volumes were recovered, and against
stored values of the same equations. Analytical: the balances of solutes and of charge. No measured profile was
compared.

References
----------

J. Carrasco Mantari, thesis, Universidad Nacional de Ingeniería (Lima, 1987), ch. 7.
"""

from typing import ClassVar

from thermofmu.model import Input, Parameter
from thermofmu.model.maths import require
from thermofmu.physics.chemistry import UPGRADER_BOILING_FIT, Drum, FallingIn, StreamOut


class Reboiler(Drum):
    defaults: ClassVar = {
        "V_liquid": 0.105, "V_vapour": 2.181, "falling_water": 23.94606, "boiling_fit": UPGRADER_BOILING_FIT,
    }  # fmt: skip

    p = Parameter(31716.0, "Pa", "Pressure", min=600, max=1e6)
    x = Parameter(0.998, "1", "Mole fraction of D2O", min=0, max=1)
    T = Parameter(344.15, "K", "Temperature, if T_given", min=273.15, max=423.15)

    down_in = FallingIn.inlet("Liquid from the column")
    boil_up = Input(23.74642, "mol/s", "Water evaporated", optional=True, min=0, nominal=10)
    up_out = StreamOut.outlet("Vapour to the column")
    bottoms = StreamOut.outlet("Bottom product")

    def equations(self) -> None:
        stage, left = self.equilibrium(), self.down_in.water - self.boil_up
        require(left >= 0, "boil_up exceeds the {:.7g} mol/s of liquid that arrive. Lower it", self.down_in.water)
        self.up_out.carry(self.boil_up, [self.boil_up * self.v_vapour * g for g in stage.vapour])
        self.bottoms.carry(left, [left * self.v_liquid * c for c in stage.liquid])
        self.balance(self.down_in, self.up_out, self.bottoms)
