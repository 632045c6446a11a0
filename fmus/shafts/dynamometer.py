"""Dynamometer that holds a shaft at a given speed, whatever torque that takes.

Equations
---------

    dtheta/dt = w,    torque = sum of the drives' torques - sum of the loads'

Torque and power are positive when it absorbs them.

Assumptions
-----------

The speed follows its input at once, and there is no limit to the torque.

Typical use
-----------

It brakes an engine, as in the scenario `engine`, and drives a compressor, as in `axial_compressor`.

Validation
----------

Comparative, only as the bench of machines that are held to stored values of the same equations.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Choice, Experiment, Flow, Input, Parameter, ShaftStoragePort, State, Unit
from thermofmu.model.maths import pi


class Dynamometer(Unit):
    experiment = Experiment(stop=2, step=0.01)

    drives = Choice(4, "Number of units that can drive it")
    loads = Choice(1, "Number of units that it can drive")

    theta_start = Parameter(0.0, "rad", "Angle at the start", min=-100, max=100)

    w = Input(100 * pi, "rad/s", "Speed", min=-1e5, max=1e5)

    drive = ShaftStoragePort.inlet("Drive", count=drives, optional=True)
    load = ShaftStoragePort.outlet("Load", count=loads, optional=True)

    theta = State("rad", "Angle, unwrapped", nominal=1)

    torque = Flow("N.m", "Torque absorbed", nominal=10)
    P = Flow("W", "Power absorbed", removes="energy", nominal=1e3)

    def start(self) -> None:
        self.theta = self.theta_start

    def equations(self) -> None:
        ports = self.drive + self.load
        for port in ports:
            port.w = self.w
        self.der.theta = self.w
        self.torque = sum(port.direction * port.torque for port in ports)
        self.P = sum(port.direction * port.P for port in ports)
