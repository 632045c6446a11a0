"""Leak from a circuit to the room, through a small hole.

Equations
---------

The flow is that of a valve seat:

    mdot = area Y sqrt(2 rho (p - p_room))

Y is 1 for liquid, and for vapour the expansion factor of a nozzle, choked or not.

Assumptions
-----------

Nothing flows while the circuit is below the room's pressure: the air that would enter is left out.

Typical use
-----------

On `condenser.service`, as in `refrigerator_faults`.

Validation
----------

None of its own. Its seat is that of `expansion_valve`, whose check is comparative.

References
----------

None: the law is a textbook one.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Flow, FlowPort, Parameter, State, Unit
from thermofmu.model.maths import maximum, where
from thermofmu.physics.flow import seat_flow

_LAMINAR_BELOW = 100.0  # Pa


class Leak(Unit):
    fluid = FluidChoice("R600a")

    area = Parameter(1e-9, "m2", "Effective area of the hole", min=0, max=1e-3, tunable=True)
    p_room = Parameter(101325.0, "Pa", "Pressure outside", min=1e3, max=1e6, tunable=True)

    inlet = FlowPort.inlet("From the circuit", start={"p": 3e5})

    escaped = State("kg", "Mass lost so far", start=0.0, nominal=1e-3)
    mdot = Flow("kg/s", "Mass flow into the room", removes="mass", nominal=1e-6)
    Hdot = Flow("W", "Its enthalpy flow", removes="energy", nominal=1)

    def equations(self) -> None:
        p, h = self.inlet.p, self.inlet.h
        open_hole = where(
            self.area > 0, lambda: seat_flow(self.fluid, self.area, p, h, self.p_room, h, _LAMINAR_BELOW).mdot, 0.0
        )
        self.inlet.carry(maximum(open_hole, 0.0), h)
        self.der.escaped = self.mdot = self.inlet.mdot
        self.Hdot = self.inlet.Hdot
