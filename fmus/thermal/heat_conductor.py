"""Thermal conductance between two bodies, with no heat capacity of its own.

Equations
---------

    Q = UA (inlet.T - outlet.T)

Assumptions
-----------

The conductance is constant. Both temperatures are held over a step, so keep the step well below C/UA of the smaller
neighbour.

Typical use
-----------

Between two heat ports that publish a temperature, as in `co2_engine`. For a fixed temperature on one side, set that
port's T and leave it open.

Validation
----------

Analytical: two thermal masses meet at their mean along the exponential.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import HeatFlowPort, Parameter, Unit


class HeatConductor(Unit):
    UA = Parameter(10.0, "W/K", "Conductance", min=0, max=1e9, tunable=True)

    inlet = HeatFlowPort.inlet("Side that gives positive heat")
    outlet = HeatFlowPort.outlet("Side that receives it")

    def equations(self) -> None:
        self.inlet.Q = self.outlet.Q = self.UA * (self.inlet.T - self.outlet.T)
