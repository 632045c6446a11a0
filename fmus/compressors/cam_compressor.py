"""Hermetic compressor whose oval cam drives two opposed pistons, each through two cycles a turn.

Equations
---------

The cam is a Cassini oval of radius R(theta). With t = R'/R and the friction coefficient f at the cam and in the guide,
each follower needs the force F, and both together take the torque M:

    F = (p - p_suction) A + m_piston d2R/dt2 + c_film dR/dt + preload + spring_rate (R - R_min)
    M = 2 F R (t + f)/(1 - f t - sign(t) f |t + f|)

Chambers, reeds, leakage, wall and motor are those of `piston_compressor`. The two chambers are alike and in phase: m, U
and the flows are those of both, and V is that of one.

Assumptions
-----------

A follower that would leave the cam (F < 0) is reported, and kept on it. The followers are points: there are no rollers.

Typical use
-----------

The scenario `cam_compressor`. It has the ports of `compressor`, and `thermofmu map` can average it.

Validation
----------

Analytical: the kinematics. Comparative: flow, power, torque and contact force against stored values of the same
equations. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 18. The return springs are an addition.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Experiment, Explicit, Output, Parameter
from thermofmu.model.maths import Real, absolute, pi, require, sqrt, where
from thermofmu.physics.chambers import Chamber, HermeticPistons, Mechanics, MotorDriven, Turning
from thermofmu.physics.mechanics import Shape, Travel, cassini_oval, disc_area, dry_friction, piston_chamber

#: Dry friction turns round over this speed (rad/s) of the cam, and over this slope of it at the dead centres.
W_SLIP, SLOPE_SLIP = 0.5, 0.005


class CamCompressor(MotorDriven, HermeticPistons):
    solver = Explicit(tolerance=1e-6, max_step=5e-4, order=3)
    experiment = Experiment(stop=0.08, step=1e-3)
    typical_volume, twins, period = 4e-6, 2, pi
    defaults: ClassVar = {
        "bore": 0.018, "stroke": 0.008, "m_piston": 0.03, "J": 4e-4, "gap": 8e-6, "piston_length": 0.018,
        "suction_port": 0.006, "suction_stop": 0.0015, "suction_length": 0.020, "suction_thickness": 0.0002,
        "discharge_port": 0.004, "discharge_stop": 0.0008, "discharge_length": 0.015, "discharge_thickness": 0.00025,
        "w_sync": 100 * pi, "breakdown_torque": 2.5, "breakdown_slip": 0.2, "eta_motor": 0.68, "P_locked": 1000.0,
        "bearing_drag": 0.0, "T_held": False,
    }  # fmt: skip

    fluid = FluidChoice("R12")

    shape_ratio = Parameter(1.5, "1", "Shape ratio of the oval; below 1.414 it has a waist", min=1.001, max=10)
    friction = Parameter(0.15, "1", "Coefficient of friction at the cam and in the guides", min=0, max=0.9)
    preload = Parameter(30.0, "N", "Force of a return spring at bottom dead centre", min=0, max=1e5)
    spring_rate = Parameter(2000.0, "N/m", "Its stiffness", min=0, max=1e7)

    contact_force = Output("N", "Force of the cam on a follower, along the piston's axis", nominal=100)
    contact_lost = Output("bool", "Whether a follower would leave the cam")

    def start(self) -> None:
        f, steepest = self.friction, 1 / sqrt(self.shape_ratio**4 - 1)
        message = (
            "the cam locks itself with friction = {:.6g} and shape_ratio = {:.6g}. Lower the one or raise the other"
        )
        require(1 - 2 * f * steepest - f**2 > 0, message, f, self.shape_ratio)
        super().start()

    def cam(self, angle: Real) -> tuple[Real, Travel]:
        """The cam's radius R, and the follower's travel."""
        return cassini_oval(angle, self.stroke, self.shape_ratio)

    def travel(self, angle: Real) -> Travel:
        _, travel = self.cam(angle)
        return travel

    def shape(self, angle: Real) -> Shape:
        return piston_chamber(self.travel(angle), self.bore, self.clearance * self.swept_volume())

    def forces(self, chamber: Chamber) -> tuple[Real, Real, Real]:
        """What a follower needs at constant speed: for its spring and its mass, for its oil film, and in all."""
        travel = self.travel(self.theta)
        F_stored = self.preload + self.spring_rate * (self.stroke - travel.x) - self.m_piston * travel.ddx * self.w**2
        F_film = -self.film_drag(chamber, self.oil_viscosity) * travel.dx * self.w
        return F_stored, F_film, F_stored + F_film + (chamber.gas.p - self.suction.p) * disc_area(self.bore)

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        (chamber,), (R, travel) = chambers, self.cam(self.theta)
        F_stored, F_film, F = self.forces(chamber)
        dR, f = -travel.dx, dry_friction(self.friction, self.w, W_SLIP)
        t = dR / R
        lever = R * (t + f) / (1 - f * t - dry_friction(f * absolute(t + f), t, SLOPE_SLIP))
        rubbing = where(F < 0, -1.0, 1.0) * (lever - dR)  # the part of the lever that is lost
        return Mechanics(
            friction=2 * (F * rubbing + F_film * dR) + self.bearing_drag * self.w,
            stored=2 * F_stored * dR,
            J=self.J + 2 * travel.inertia(self.m_piston),
            J_friction=2 * self.m_piston * dR * rubbing,
        )

    def observe(self, chambers: list[Chamber], turning: Turning) -> None:
        (chamber,), near, far = chambers, self.travel(self.theta), self.travel(self.theta + pi)
        _, _, F = self.forces(chamber)
        self.contact_force = F - self.m_piston * near.dx * turning.acceleration
        self.contact_lost = self.contact_force < 0
        unbalance = (near.ddx - far.ddx) * self.w**2 + (near.dx - far.dx) * turning.acceleration
        self.shaking_force = self.m_piston * unbalance
