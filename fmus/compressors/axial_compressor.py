"""Swash-plate compressor of a vehicle's air conditioner, with every cylinder resolved in shaft angle.

Equations
---------

    x_i = stroke/2 (1 - cos(theta + 2 pi (i - 1)/N)),    F_i = (p_i - p_case) A
    torque = -sum F_i x_i' + w sum c_film x_i'^2 + shoe_friction pitch_radius sum |F_i|
             + bearing_friction (plate_diameter + shaft_diameter)/2 |sum F_i|

With `opposed`, the cylinders are the two ends of N/2 pistons, and each shoe carries the net force of its two ends.
Chambers, reeds, leakage and wall are those of `piston_compressor`.

Assumptions
-----------

A piston's sealing length shrinks as it leaves the bore. The oil is PAG 100 at the body's temperature, taken between 303
and 373 K. The stroke follows `stroke_demand` with a lag, at a fixed top dead centre. The clutch takes hold at once.

Typical use
-----------

On a `dynamometer` between reservoirs, as in the scenario `axial_compressor`. The defaults are a Harrison V5.

Validation
----------

Comparative: Elagin's computed cycle, and stored values of the same equations. Empirical: the measured capacities of six
machines, with assumed subcooling and all but bore, stroke and speed taken from the V5. Four are within -10 to +3 %, and
two are overstated by 24 and 68 %.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 17 and appendix 13.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Choice, Experiment, Explicit, Flow, Input, Output, Parameter, ShaftFlowPort, State
from thermofmu.model.errors import InputError
from thermofmu.model.maths import Real, absolute, either, minimum, negate, pi, require, where
from thermofmu.physics.chambers import Chamber, Mechanics, ReciprocatingCompressor, ShaftDriven
from thermofmu.physics.mechanics import Shape, Travel, disc_area, dry_friction, harmonic, pag_viscosity

MOST_CYLINDERS = 12


class AxialCompressor(ShaftDriven, ReciprocatingCompressor):
    solver = Explicit(tolerance=1e-6, max_step=5e-4, order=3)
    experiment = Experiment(stop=0.02, step=1e-4)
    typical_volume = 3e-5
    defaults: ClassVar = {
        "bore": 0.036, "stroke": 0.030, "m_piston": 0.05, "J": 4.86e-4, "gap": 15e-6, "piston_length": 0.015,
        "suction_port": 0.009, "suction_stop": 0.002, "suction_length": 0.028, "suction_thickness": 0.0003,
        "discharge_port": 0.009, "discharge_stop": 0.0015, "discharge_length": 0.020, "discharge_thickness": 0.0003,
        "T_start": 348.0,
    }  # fmt: skip

    fluid = FluidChoice("R134a")
    cylinders = Choice(5, "Number of cylinders")

    opposed = Parameter(False, "bool", "Whether the pistons are double-ended")
    pitch_radius = Parameter(0.035, "m", "Radius of the circle of bores", min=0.005, max=0.5)
    head_gap = Parameter(0.002, "m", "Distance from piston to valve plate at top dead centre", min=5e-5, max=0.05)
    plate_thickness = Parameter(0.003, "m", "Length of the discharge port, which is dead volume", min=0, max=0.05)
    bore_length = Parameter(0.044, "m", "Length of a bore", min=0.005, max=1)
    shoe_friction = Parameter(0.02, "1", "Coefficient of friction of the shoes on the swash plate", min=0, max=0.5)
    bearing_friction = Parameter(0.005, "1", "That of the thrust bearings", min=0, max=0.5)
    plate_diameter = Parameter(0.036, "m", "Diameter of the swash plate's thrust bearing", min=0, max=1)
    shaft_diameter = Parameter(0.016, "m", "Diameter of the shaft's thrust bearing", min=0, max=1)
    stroke_lag = Parameter(0.2, "s", "Time constant of a change of stroke", min=1e-3, max=100)

    shaft = ShaftFlowPort.inlet("Pulley")
    clutch = Input(True, "bool", "Whether the clutch is engaged", optional=True)
    stroke_demand = Input(1.0, "1", "Stroke to go to, as a share of the full one", min=0.01, max=1, optional=True)
    dp_case = Input(0.0, "Pa", "Crankcase pressure above the suction's", min=0, max=1e7, nominal=1e5, optional=True)

    stroke_share = State("1", "Present stroke, as a share of the full one", nominal=1)

    thrust = Output("N", "Net axial force of the gas on the swash plate", nominal=1e3)
    P_pistons = Flow("W", "Friction of the pistons", nominal=100)
    P_shoes = Flow("W", "Friction of the shoes", nominal=100)
    P_bearings = Flow("W", "Friction of the thrust bearings", nominal=100)

    @property
    def chambers(self) -> int:
        if not 1 <= self.cylinders <= MOST_CYLINDERS:
            raise InputError(f"there cannot be {self.cylinders} cylinders. Give 1 to {MOST_CYLINDERS}.")
        return self.cylinders

    @property
    def speed(self) -> Real:
        return where(self.clutch, self.shaft.w, 0.0)

    def coupled(self) -> Real:
        return self.clutch

    def start(self) -> None:
        paired = either(negate(self.opposed), self.cylinders % 2 == 0)
        require(paired, f"opposed pistons need an even number of cylinders, not {self.cylinders}")
        message = "the pistons leave their bores: bore_length = {:.6g} m must exceed head_gap + stroke = {:.6g} m"
        require(self.bore_length > self.head_gap + self.stroke, message, self.bore_length, self.head_gap + self.stroke)
        self.stroke_share = self.stroke_demand
        super().start()

    def lead(self, index: int) -> Real:
        """Of opposed pistons, the second half of the cylinders are the far ends of the first."""
        far, pair = divmod(index, max(self.cylinders // 2, 1))
        return where(self.opposed, 4 * pi * pair / self.cylinders + pi * far, 2 * pi * index / self.cylinders)

    def case_pressure(self) -> Real:
        return self.suction.p + self.dp_case

    def travel(self, angle: Real) -> Travel:
        return harmonic(angle, self.stroke_share * self.stroke)

    def shape(self, angle: Real) -> Shape:
        travel, area, port = self.travel(angle), disc_area(self.bore), self.discharge_port
        height = self.head_gap + travel.x
        wall = 2 * area + pi * (self.bore * height + port * self.plate_thickness)
        return Shape(area * height + disc_area(port) * self.plate_thickness, area * travel.dx, wall)

    def swelling(self, chamber: Chamber) -> Real:
        self.der.stroke_share = (self.stroke_demand - self.stroke_share) / self.stroke_lag
        return disc_area(self.bore) * harmonic(chamber.angle, self.stroke).x * self.der.stroke_share

    def sealing_length(self, chamber: Chamber) -> Real:
        return minimum(self.piston_length, self.bore_length - self.head_gap - self.travel(chamber.angle).x)

    def loads(self, chambers: list[Chamber]) -> tuple[Real, Real]:
        """The sum of the loads on the shoes, and the net thrust on the swash plate."""
        F = [(chamber.gas.p - self.case_pressure()) * disc_area(self.bore) for chamber in chambers]
        near_ends, far_ends = F[: self.cylinders // 2], F[self.cylinders // 2 :]
        F_pairs = [near - far for near, far in zip(near_ends, far_ends, strict=False)]
        on_shoes = where(self.opposed, sum(map(absolute, F_pairs)), sum(map(absolute, F)))
        return on_shoes, where(self.opposed, sum(F_pairs), sum(F))

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        w, oil, travels = self.speed, pag_viscosity(self.T_body), [self.travel(c.angle) for c in chambers]
        on_shoes, self.thrust = self.loads(chambers)
        bearing_radius = (self.plate_diameter + self.shaft_diameter) / 2
        M_pistons = w * sum(self.film_drag(c, oil) * travel.dx**2 for c, travel in zip(chambers, travels, strict=True))
        M_shoes = dry_friction(self.shoe_friction * self.pitch_radius * on_shoes, w)
        M_bearings = dry_friction(self.bearing_friction * bearing_radius * absolute(self.thrust), w)
        self.P_pistons, self.P_shoes, self.P_bearings = M_pistons * w, M_shoes * w, M_bearings * w
        stored = sum(travel.inertia_torque(self.m_piston, w) for travel in travels)
        J = self.J + sum(travel.inertia(self.m_piston) for travel in travels)
        return Mechanics(M_pistons + M_shoes + M_bearings, stored, J)
