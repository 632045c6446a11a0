"""Two glass bulbs and the tube between them, sealed with a volatile liquid: the engine of a drinking bird.

Equations
---------

Both vapour spaces are saturated, so a cooler head has the lower pressure and draws the volume q of liquid up the tube.

    R_tube dq/dt = ps(T_b) - ps(T_h) - rho' g H,    H the height of the column above the pool
    E = C (T - T_datum) + latent rho'' V_vapour for each bulb;    dE_h/dt = head.Q,    dE_b/dt = alpha F (T_air - T_b)

R_tube = 128 viscosity length/(pi d_tube^4) is Poiseuille's. z runs along the axis from the pivot to the head. S and J
are the first and second moments of mass about the pivot.

Assumptions
-----------

At each rise of `dips` the bulbs connect: the liquid runs back, and their temperatures meet with the energy kept. The
liquid's volume is constant, and the work of lifting it, 0.05 % of the heat, is left out of the balance.

Typical use
-----------

In `drinking_bird`, between `wet_surface` and `rocker`.

Validation
----------

Comparative: the whole bird against stored values of the same equations. Nothing was fitted, and no real bird was
measured. Analytical: the work stays below Carnot's.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 11, with condensation in the head added.
"""

from typing import NamedTuple

from thermofmu.fluids import FluidChoice
from thermofmu.model import Discrete, Experiment, Flow, HeatStoragePort, Input, Output, Parameter, State, Stiff, Unit
from thermofmu.model.maths import Real, both, clamp, maximum, minimum, pi, require, sin, solve, where
from thermofmu.physics import GRAVITY
from thermofmu.physics.mechanics import Part, disc_area, moments, rod, thin_sphere, thin_tube
from thermofmu.physics.vessels import SaturatedSpace, cap_centroid, depth_in_sphere, saturated, sphere_volume

LAST_DROP = 1e-3  # over this share of the liquid, the flow fades as the tube empties or the pool runs out


class Levels(NamedTuple):
    """The column's length in the tube, the depths in the head and in the body, and the height H."""

    column: Real
    head: Real
    pool: Real
    H: Real


class TwoBulbVessel(Unit):
    solver = Stiff(tolerance=1e-6)
    experiment = Experiment(stop=10, step=0.5)

    fluid = FluidChoice("DiethylEther")

    d_body = Parameter(0.030, "m", "Diameter of the lower bulb", min=5e-3, max=1)
    d_head = Parameter(0.020, "m", "Diameter of the upper bulb", min=5e-3, max=1)
    d_tube = Parameter(0.006, "m", "Diameter of the tube", min=1e-3, max=0.2)
    l_body = Parameter(0.030, "m", "From the pivot to the lower bulb", min=0, max=5)
    l_head = Parameter(0.045, "m", "From the pivot to the upper bulb", min=0, max=5)
    thickness = Parameter(5e-4, "m", "Thickness of the glass", min=1e-5, max=0.02)
    rho_glass = Parameter(2500.0, "kg/m3", "Its density", min=100, max=2e4)
    c_glass = Parameter(800.0, "J/(kg.K)", "Its specific heat", min=100, max=5000)
    C_cover = Parameter(1.756, "J/K", "Heat capacity of the head's felt and water", min=0, max=1e4)
    V_liquid = Parameter(6.5e-6, "m3", "Volume of the liquid", min=1e-9, max=0.5)
    viscosity = Parameter(2.3e-4, "Pa.s", "Its viscosity", min=1e-5, max=1)
    alpha = Parameter(10.0, "W/(m2.K)", "Heat-transfer coefficient of the lower bulb", min=0, max=1e3, tunable=True)
    T_start = Parameter(293.15, "K", "Temperature at the start", min=200, max=400)

    head = HeatStoragePort.inlet("Heat into the upper bulb")
    T_air = Input(293.15, "K", "Temperature of the air", min=200, max=400)
    elevation = Input(1.309, "rad", "Of the axis above the horizontal", min=0, max=1.571)
    dips = Input(0.0, "1", "How often the bulbs have been connected", min=0, optional=True)

    q = State("m3", "Liquid in the tube and the head", nominal=1e-5)
    E_h = State("J", "Energy of the head", holds="energy", nominal=10)
    E_b = State("J", "Energy of the body", holds="energy", nominal=10)

    C_liquid = Discrete("J/K", "Heat capacity of the liquid", nominal=10)
    dips_seen = Discrete("1", "Dips that have drained the tube", start=0.0)
    doubtful_dips = Discrete("1", "Those at which the tube's mouth was under the pool, so it could not have", start=0.0)

    T_h = Output("K", "Temperature of the head", min=0, nominal=300)
    T_b = Output("K", "Temperature of the body", min=0, nominal=300)
    p_h = Output("Pa", "Pressure in the head", min=0, nominal=1e5)
    p_b = Output("Pa", "Pressure in the body", min=0, nominal=1e5)
    H = Output("m", "Height of the column above the pool", nominal=0.1)
    S = Output("kg.m", "First moment of glass and liquid", nominal=1e-4)
    J = Output("kg.m2", "Their moment of inertia", min=0, nominal=1e-5)
    Q_body = Flow("W", "Heat from the air into the body", brings="energy", nominal=0.1)
    P_lift = Flow("W", "Power of the pressure difference on the column", nominal=1e-2)

    @property
    def length(self) -> Real:
        """Of the tube, which reaches to the bottom of the body."""
        return self.l_head + self.l_body + self.d_body

    @property
    def V_tube(self) -> Real:
        return disc_area(self.d_tube) * self.length

    @property
    def V_body(self) -> Real:
        """What the lower bulb holds around the tube."""
        return sphere_volume(self.d_body) - disc_area(self.d_tube) * self.d_body

    def glass(self) -> tuple[Part, Part, Part]:
        """The head, the body and the tube."""
        sheet = self.thickness * self.rho_glass
        return (
            thin_sphere(sheet, self.d_head, z=self.l_head + self.d_head / 2),
            thin_sphere(sheet, self.d_body, z=-self.l_body - self.d_body / 2),
            thin_tube(sheet, self.d_tube, self.length, z=self.l_head - self.length / 2),
        )

    def bulbs(self, q: Real) -> tuple[SaturatedSpace, SaturatedSpace]:
        """The head and the body, which share the tube's glass at the pivot."""
        C_head, C_body, C_tube = (self.c_glass * part.m for part in self.glass())
        C_upper = C_tube * self.l_head / self.length
        return (
            SaturatedSpace(self.fluid, C_head + C_upper + self.C_cover, sphere_volume(self.d_head) + self.V_tube - q),
            SaturatedSpace(self.fluid, C_body + C_tube - C_upper + self.C_liquid, self.V_body - (self.V_liquid - q)),
        )

    def levels(self, q: Real) -> Levels:
        column, R = minimum(q, self.V_tube) / disc_area(self.d_tube), self.d_body / 2
        head, pool = depth_in_sphere(q - self.V_tube, self.d_head), depth_in_sphere(self.V_liquid - q, self.d_body)
        return Levels(column, head, pool, (column + head - R) * sin(self.elevation) + R - pool)

    def start(self) -> None:
        message = "V_liquid = {:g} m3 must be below the {:g} m3 that the lower bulb holds around the tube"
        require(self.V_liquid < self.V_body, message, self.V_liquid, self.V_body)
        warmer, liquid, colder = (saturated(self.fluid, self.T_start + dT).liquid for dT in (0.5, 0.0, -0.5))
        self.C_liquid = liquid.rho * self.V_liquid * (warmer.h - colder.h)
        # The column starts level with the pool, if it can be.
        most = minimum(self.V_liquid, self.V_tube)
        possible = both(self.levels(0.0).H < 0, self.levels(most).H > 0)
        share = where(possible, lambda: solve(lambda f: self.levels(f * most).H, 0.0, 1.0, name="the first level"), 0.0)
        self.q = share * most
        self.E_h, self.E_b = (bulb.energy(self.T_start) for bulb in self.bulbs(self.q))

    def equations(self) -> None:
        (head, body), levels = self.bulbs(self.q), self.levels(self.q)
        self.T_h, self.T_b = head.temperature(self.E_h, self.T_start), body.temperature(self.E_b, self.T_start)
        self.p_h, self.p_b = self.fluid.bubble_pressure(self.T_h), self.fluid.bubble_pressure(self.T_b)
        rho, self.H = saturated(self.fluid, self.T_b).liquid.rho, levels.H

        drive = self.p_b - self.p_h - rho * GRAVITY * self.H
        R_tube = 128 * self.viscosity * self.length / (pi * self.d_tube**4)
        can_flow = where(drive > 0, minimum(self.V_liquid - self.q, head.V), self.q)
        self.der.q = clamp(can_flow / (LAST_DROP * self.V_liquid), -1.0, 1.0) * drive / R_tube
        self.P_lift = (self.p_b - self.p_h) * self.der.q

        self.der.E_b = self.Q_body = self.alpha * pi * self.d_body**2 * (self.T_air - self.T_b)
        self.der.E_h, self.head.T = self.head.Q, self.T_h
        self.S, self.J = moments(*self.glass(), *self.liquid(rho, levels))
        self.drain(head, body, levels)

    def liquid(self, rho: Real, levels: Levels) -> tuple[Part, Part, Part]:
        """That in the tube, the body and the head."""
        (head, body, _), column = self.glass(), levels.column
        return (
            rod(rho * disc_area(self.d_tube) * column, column, z=self.l_head - self.length + column / 2),
            Part(rho * (self.V_liquid - self.q), body.z),
            Part(rho * maximum(self.q - self.V_tube, 0.0), head.z - cap_centroid(levels.head, self.d_head)),
        )

    def drain(self, head: SaturatedSpace, body: SaturatedSpace, levels: Levels) -> None:
        empty_head, _ = self.bulbs(0.0)
        E_drained = empty_head.energy((head.C * self.T_h + body.C * self.T_b) / (head.C + body.C))
        submerged = self.d_body / 2 * (1 - sin(self.elevation)) < levels.pool
        self.when(self.dips, above=self.dips_seen + 0.5).then(
            dips_seen=self.dips,
            doubtful_dips=self.doubtful_dips + where(submerged, 1.0, 0.0),
            q=0.0,
            E_h=E_drained,
            E_b=self.E_b + self.E_h - E_drained,
        )
