"""Spring-loaded relief valve for a real fluid. Its throat is that of `nozzle`, and it passes nothing backwards.

Equations
---------

With dp the inlet's pressure over the outlet's:

    pop action:    opens fully when dp reaches dp_set, and shuts when it has fallen to (1 - blowdown) dp_set
    modulating:    lift = (dp/dp_set - 1)/overpressure, between 0 and 1

Assumptions
-----------

The disc has no mass, and the back pressure acts on it in full.

Typical use
-----------

On a receiver, against a reservoir. Against a neighbour that publishes its compliance, the valve opens and shuts inside
a step.

Validation
----------

Analytical: the pressures at which it pops and reseats, and a flow in proportion to the lift. Its throat is validated as
`nozzle`.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 2 and 3, for the throat.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Discrete, Output, Parameter
from thermofmu.model.maths import both, clamp, negate, where
from thermofmu.physics.flow import PredictingPort, Restriction


class ReliefValve(Restriction):
    fluid = FluidChoice("Air")

    dp_set = Parameter(1e6, "Pa", "Pressure over the outlet's at which it opens", min=1, max=1e8, tunable=True)
    pops = Parameter(True, "bool", "Whether it has pop action; if not, it modulates")
    blowdown = Parameter(0.1, "1", "Share of dp_set by which the pressure falls before it reseats", min=1e-3, max=0.9)
    overpressure = Parameter(0.1, "1", "Share over dp_set at which a modulating valve is fully open", min=1e-3, max=10)

    inlet = PredictingPort.inlet("Inlet", start={"p": 1.2e6})

    popped = Discrete("bool", "Whether it stands open after a pop", start=False)
    pop_count = Discrete("1", "Number of pops since the start", start=0.0)

    lift = Output("1", "Open share of the area", min=0, max=1)

    def equations(self) -> None:
        load = (self.inlet.p_predicted - self.outlet.p_predicted) / self.dp_set
        self.lift = where(self.pops, where(self.popped, 1.0, 0.0), clamp((load - 1) / self.overpressure))
        self.discharge(self.lift, True)
        seated = both(self.pops, negate(self.popped))
        self.when(load, above=1.0, provided=seated).then(popped=True, pop_count=self.pop_count + 1)
        self.when(load, below=1 - self.blowdown, provided=self.popped).then(popped=False)
