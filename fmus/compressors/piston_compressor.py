"""Hermetic piston compressor with its motor, resolved in shaft angle.

Equations
---------

    dm/dt = mdot_suction - mdot_discharge - mdot_leak,    dU/dt = sum of Hdot - Q_wall - p dV/dt
    Q_wall = wall_heat rho S (T - T_body)
    J(theta) dw/dt + w^2/2 dJ/dtheta = motor's torque + (p - p_suction) dV/dtheta - (c_film x'^2 + bearing_drag) w
    C_body dT_body/dt = Q_wall + P_friction + motor's loss - body.Q

One piston on a slider crank breathes through two reeds, and leaks through its laminar gap into the shell, which is at
the suction pressure. The motor follows Kloss's curve, and may stall.

Assumptions
-----------

The gas in the cylinder is uniform and in phase equilibrium. A reed has one mode, and no preload or rebound. Friction is
viscous. The defaults are an assumed machine of 8 cm3.

Typical use
-----------

`compressor_bench` and `compressor_start`. The ports are those of `compressor`, so this unit can take its place in a
refrigerator.

Validation
----------

Analytical: the clearance formula, and the balances of a cycle. Comparative: a cross-check with stored values of the
same equations. No measured trace or flow was compared; eta_motor was chosen to give the power of measured compressors.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 12 and appendix 13.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Experiment, Explicit, Parameter
from thermofmu.model.maths import Real, pi
from thermofmu.physics.chambers import Chamber, HermeticPistons, Mechanics, MotorDriven, Turning, reed_law
from thermofmu.physics.mechanics import Shape, Travel, piston_chamber, require_rod, slider_crank


class PistonCompressor(MotorDriven, HermeticPistons):
    solver = Explicit(tolerance=1e-7, max_step=1e-3)
    experiment = Experiment(stop=0.15, step=1e-3)
    typical_volume = 8e-6
    defaults: ClassVar = {
        "bore": 0.023, "stroke": 0.0193, "m_piston": 0.04, "J": 4e-4, "gap": 8e-6, "piston_length": 0.018,
        "suction_port": 0.006, "suction_stop": 0.0015, "suction_length": 0.020, "suction_thickness": 0.0002,
        "discharge_port": 0.004, "discharge_stop": 0.0008, "discharge_length": 0.015, "discharge_thickness": 0.00025,
        "w_sync": 100 * pi, "breakdown_torque": 1.0, "breakdown_slip": 0.2, "eta_motor": 0.68, "P_locked": 400.0,
        "bearing_drag": 1.3e-4, "T_held": False,
    }  # fmt: skip

    fluid = FluidChoice("R12")
    reeds = reed_law("dynamic")

    rod = Parameter(0.040, "m", "Length of the connecting rod", min=0.002, max=2)

    def start(self) -> None:
        require_rod(self.stroke, self.rod)
        super().start()

    def travel(self, angle: Real) -> Travel:
        return slider_crank(angle, self.stroke, self.rod)

    def shape(self, angle: Real) -> Shape:
        return piston_chamber(self.travel(angle), self.bore, self.clearance * self.swept_volume())

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        (chamber,), travel, mass, w = chambers, self.travel(self.theta), self.m_piston, self.w
        drag = self.film_drag(chamber, self.oil_viscosity) * travel.dx**2 + self.bearing_drag
        return Mechanics(drag * w, travel.inertia_torque(mass, w), self.J + travel.inertia(mass))

    def observe(self, chambers: list[Chamber], turning: Turning) -> None:
        travel = self.travel(self.theta)
        self.shaking_force = self.m_piston * (travel.ddx * self.w**2 + travel.dx * turning.acceleration)
