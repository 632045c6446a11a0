"""Takes a fixed heat flow out of the machine while it is on."""

from thermofmu.model import Flow, HeatFlowPort, Input, Parameter, Unit
from thermofmu.model.maths import where


class Cooler(Unit):
    capacity = Parameter(40.0, "W", "Heat taken while on")

    inlet = HeatFlowPort.inlet("Cooled body")
    on = Input(True, "bool", "Whether it runs")

    Q = Flow("W", "Heat rejected", removes="energy")

    def equations(self):
        self.inlet.Q = self.Q = where(self.on, self.capacity, 0.0)
