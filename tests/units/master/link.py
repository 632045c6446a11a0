"""A thermal conductance."""

from thermofmu.model import HeatFlowPort, Parameter, Unit


class Link(Unit):
    G = Parameter(1.0, "W/K", "Conductance", min=0)

    inlet = HeatFlowPort.inlet("Warm end")
    outlet = HeatFlowPort.outlet("Cold end")

    def equations(self):
        self.inlet.Q = self.outlet.Q = self.G * (self.inlet.T - self.outlet.T)
