"""What turns a displacement machine: a shaft from outside, or a motor on its own shaft."""

from ...model import Flow, Parameter, ShaftFlowPort, State
from ...model.maths import Real, where
from .cycle_means import scaled
from .induction_motor import Motor
from .machine_base import DisplacementMachine, Mechanics, Turning


class ShaftDriven(DisplacementMachine):
    """Declare `shaft` as an inlet on a compressor and as an outlet on an expander. The neighbour has the speed."""

    shaft: ShaftFlowPort

    @property
    def speed(self) -> Real:
        return self.shaft.w

    def coupled(self) -> Real:
        """Whether the machine turns with the shaft."""
        return True

    def turn(self, gas_torque: Real, mechanics: Mechanics) -> Turning:
        load = where(self.coupled(), mechanics.friction + mechanics.stored - gas_torque, 0.0)
        self.shaft.carry(self.shaft.direction * load, where(self.coupled(), mechanics.J, 0.0))
        return Turning(0.0, load * self.shaft.w)


class MotorDriven(Motor, DisplacementMachine):
    """J dw/dt = the motor's torque - the load. The shaft may stall, and rock backwards."""

    w_start = Parameter(0.0, "rad/s", "Speed at the start", min=-3000, max=3000, nominal=100)
    w_held = Parameter(
        0.0, "rad/s", "Speed that a lossless drive holds, in place of the motor; 0 for none", min=0, max=3000
    )

    w = State("rad/s", "Speed", nominal=100)

    torque = Flow("N.m", "Torque of the motor", nominal=scaled(1e5))
    P_shaft = Flow("W", "Power of the motor at its shaft", nominal=scaled(1e7))

    @property
    def speed(self) -> Real:
        return self.w

    def start(self) -> None:
        super().start()
        self.w = where(self.w_held > 0, self.w_held, self.w_start)

    def turn(self, gas_torque: Real, mechanics: Mechanics) -> Turning:
        load, held = mechanics.friction + mechanics.stored - gas_torque, self.w_held > 0
        self.torque = where(held, load, self.motor_torque(self.w))
        self.P_shaft = self.torque * self.w
        loss = where(held, 0.0, self.motor_loss(self.P_shaft, self.w))
        self.der.w, self.P_el = (self.torque - load) / (mechanics.J + mechanics.J_friction), self.P_shaft + loss
        return Turning(self.der.w, self.P_shaft, loss)
