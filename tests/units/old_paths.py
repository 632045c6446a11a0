"""A scripted unit that imports its laws by the paths of the first release."""

from typing import ClassVar

import thermofmu.physics.heat
from thermofmu.model import Output, Unit
from thermofmu.physics.chamber import usual


class OldPaths(Unit):
    defaults: ClassVar = {"size": 7.0}

    stored = Output("J", "Stored heat")
    ratio = Output("1", "Critical pressure ratio")
    default = Output("1", "A default")

    def step(self, dt):
        from thermofmu.physics import nozzle

        self.stored = thermofmu.physics.heat.stored_heat(2.0, 310.0)
        self.ratio = nozzle.critical_ratio(1.4)
        self.default = usual("size")(self)
