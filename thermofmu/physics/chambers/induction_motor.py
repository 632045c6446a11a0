"""The induction motor of a hermetic compressor, by Kloss's curve.

torque = 2 M_k s s_k/(s^2 + s_k^2),    s = 1 - w/w_sync
P_el   = P + (1/eta - 1) |P| + P_locked s^2,    P = torque w
"""

from ...model import Flow, Input, Parameter, Unit
from ...model.maths import Real, absolute, maximum, sqrt, unchecked, where
from ..defaults import unit_default


class Motor(Unit):
    """The motor's variables and laws, for a unit to inherit."""

    w_sync = Parameter(unit_default("w_sync"), "rad/s", "Synchronous speed of the motor", min=10, max=3000)
    breakdown_torque = Parameter(unit_default("breakdown_torque"), "N.m", "Its greatest torque", min=0.01, max=1e4)
    breakdown_slip = Parameter(unit_default("breakdown_slip"), "1", "Slip at that torque", min=0.01, max=1)
    eta_motor = Parameter(unit_default("eta_motor"), "1", "Efficiency of the running motor", min=0.1, max=1)
    P_locked = Parameter(unit_default("P_locked"), "W", "Power drawn with the rotor at rest", min=0, max=1e6)

    on = Input(True, "bool", "Whether the motor is switched on")

    P_el = Flow("W", "Electric power", brings="energy", nominal=100)

    def motor_torque(self, w: Real) -> Real:
        slip, s_k = 1 - w / self.w_sync, self.breakdown_slip
        return where(self.on, 2 * self.breakdown_torque * slip * s_k / (slip**2 + s_k**2), 0.0)

    @unchecked
    def running_speed(self, load: Real) -> Real:
        """Where the motor gives this torque, on the stable side of its curve. The load must be below breakdown."""
        share = load / self.breakdown_torque
        return self.w_sync * (1 - self.breakdown_slip * share / (1 + sqrt(maximum(1 - share**2, 1e-12))))

    def motor_loss(self, P_shaft: Real, w: Real) -> Real:
        locked = where(self.on, self.P_locked * (1 - w / self.w_sync) ** 2, 0.0)
        return (1 / self.eta_motor - 1) * absolute(P_shaft) + locked
