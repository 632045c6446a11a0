"""Total condenser of a water distillation column: one equilibrium stage with ammonia, carbon dioxide, an acid and a pH.

Equations
---------

    dn/dt = up_in - (QL + QD) c,   reflux = vapour from below - distillate

c is a solute's concentration in the liquid, as on a stage of `column_section`.

Assumptions
-----------

The level is constant, and no gas leaves by the vacuum pump.

Typical use
-----------

The top of `column`.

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
from thermofmu.physics.chemistry import UPGRADER_BOILING_FIT, Drum, RisingIn, StreamOut


class ColumnCondenser(Drum):
    defaults: ClassVar = {
        "V_liquid": 0.105, "V_vapour": 2.181, "rising_water": 23.74642, "boiling_fit": UPGRADER_BOILING_FIT,
    }  # fmt: skip

    p = Parameter(13307.0, "Pa", "Pressure", min=600, max=1e6)
    x = Parameter(0.005, "1", "Mole fraction of D2O", min=0, max=1)
    T = Parameter(324.75, "K", "Temperature, if T_given", min=273.15, max=423.15)

    up_in = RisingIn.inlet("Vapour from the column")
    draw = Input(0.472393, "mol/s", "Water drawn as distillate", optional=True, min=0, nominal=1)
    down_out = StreamOut.outlet("Reflux")
    distillate = StreamOut.outlet("Top product")

    def equations(self) -> None:
        stage, reflux = self.equilibrium(), self.up_in.water - self.draw
        require(reflux >= 0, "draw exceeds the {:.7g} mol/s of vapour that arrive. Lower it", self.up_in.water)
        for port, water in ((self.down_out, reflux), (self.distillate, self.draw)):
            port.carry(water, [water * self.v_liquid * c for c in stage.liquid])
        self.balance(self.up_in, self.down_out, self.distillate)
