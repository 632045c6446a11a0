"""Rigid shaft with a flywheel, between any number of drives and loads: a crankshaft, for one.

Equations
---------

    (J + the J of all its neighbours) dw/dt = torque of the drives - torque of the loads,    dtheta/dt = w

A neighbour whose inertia varies with the angle includes the term w^2/2 dJ/dtheta in its own torque.

Assumptions
-----------

The shaft does not twist, and has no friction. The neighbours work against the speed at the start of each step, while
the speed moves on. The power that this makes up is published as P_coupling, so the audit lists it. It falls in
proportion to the step.

Typical use
-----------

The crankshaft of `engine_start`, and the free shafts of `co2_engine` and `vane_motor_start`.

Validation
----------

Analytical: the work booked in a start equals the kinetic energy. Comparative: an engine's speed and ripple against a
fan, against stored values of the same equations.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Choice, Experiment, Explicit, Flow, Output, Parameter, ShaftStoragePort, State, Unit


class Shaft(Unit):
    solver = Explicit(order=3)
    experiment = Experiment(stop=2, step=0.01)

    drives = Choice(1, "Number of units that drive the shaft")
    loads = Choice(1, "Number of units that it drives")

    J = Parameter(0.12, "kg.m2", "Moment of inertia of the shaft and its flywheel", min=1e-12, max=1e6)
    w_start = Parameter(0.0, "rad/s", "Speed at the start", min=-1e5, max=1e5)
    theta_start = Parameter(0.0, "rad", "Angle at the start", min=-100, max=100)

    drive = ShaftStoragePort.inlet("Drive", count=drives, optional=True)
    load = ShaftStoragePort.outlet("Load", count=loads, optional=True)

    theta = State("rad", "Angle, unwrapped", nominal=1)
    w = State("rad/s", "Speed", nominal=10)
    E = State("J", "Work of acceleration since the start", start=0.0, holds="energy", nominal=100)

    torque = Flow("N.m", "Sum of the drives' torques", nominal=10)
    P_coupling = Flow("W", "Power that holding the speed over a step makes up", brings="energy", nominal=1e3)
    J_total = Output("kg.m2", "Moment of inertia with the neighbours'", min=0, nominal=0.01)

    def start(self) -> None:
        self.theta, self.w = self.theta_start, self.w_start

    def equations(self) -> None:
        for port in self.drive + self.load:
            port.w = self.w
        self.J_total = self.J + sum(port.J for port in self.drive + self.load)
        self.torque = sum(port.torque for port in self.drive)
        spare = self.torque - sum(port.torque for port in self.load)
        self.der.theta, self.der.w, self.der.E = self.w, spare / self.J_total, spare * self.w
        self.P_coupling = self.der.E - sum(port.direction * port.P for port in self.drive + self.load)
