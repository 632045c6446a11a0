"""A heat capacity. `leak` is a loss that it does not declare, and it fails above T_max."""

from thermofmu.model import HeatStoragePort, Output, Parameter, State, Unit
from thermofmu.model.maths import require


class Block(Unit):
    C = Parameter(100.0, "J/K", "Heat capacity", min=1e-3)
    T_start = Parameter(300.0, "K", "Temperature at the start", min=1, max=1000)
    T_max = Parameter(1000.0, "K", "Temperature at which it melts")
    leak = Parameter(0.0, "W", "Undeclared loss")

    inlet = HeatStoragePort.inlet("Heated side")
    outlet = HeatStoragePort.outlet("Cooled side")

    T = State("K", "Temperature", nominal=300)
    rise = Output("K", "Temperature above that at the start", difference=True)
    E = Output("J", "Stored heat", holds="energy")

    def start(self):
        self.T = self.T_start

    def equations(self):
        require(self.T_max > self.T, "it melts at T = {:.5g} K", self.T)
        self.der.T = (self.inlet.Q - self.outlet.Q - self.leak) / self.C
        self.inlet.T = self.outlet.T = self.T
        self.rise, self.E = self.T - self.T_start, self.C * self.T
