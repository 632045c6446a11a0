"""Trochoidal (Wankel-type) air compressor: a rotor with z apexes on an eccentric shaft, resolved in shaft angle.

Equations
---------

    th_i = (z - 1)/z theta - pi (2 i - 1)/z,    V_i = V_swept (clearance + (1 - cos th_i)/2)
    V_swept = 4 z E H (radius + offset) sin(pi/z)/(z - 1)

E is the eccentricity and H the width. Each chamber draws through a timed port, which passes gas either way, and
delivers through a reed. Neighbours leak into one another through a nozzle. The pressures on the flanks add up to a
force on the eccentric, whose tangential part times E is the gas torque.

The port's angles are those of a chamber, th_i.

Assumptions
-----------

The port opens by angle, and friction is one constant torque. There is no oil in the gas.

Typical use
-----------

The scenario `rotary_compressor`. The defaults are a design for the RK-8, of which only the swept volume is published.

Validation
----------

Analytical: volume and housing against the epitrochoid, and force against torque. Comparative: a cross-check with stored
values of the same equations. Empirical: the RK-8's delivery, to which clearance and leak_area are fitted: two
parameters to one number.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 7.
"""

from math import radians
from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Choice, Discrete, Experiment, Explicit, Output, Parameter, ShaftFlowPort
from thermofmu.model.maths import Real, absolute, pi, require, where
from thermofmu.physics.chambers import (
    Chamber,
    Mechanics,
    ResolvedCompressor,
    ShaftDriven,
    Side,
    Stream,
    Turning,
    per_chamber,
    ring_leaks,
    ring_losses,
)
from thermofmu.physics.mechanics import Shape, Trochoid, dry_friction

#: From this lift (m) on, the reed counts as open.
AJAR = 1e-6


class RotaryCompressor(ShaftDriven, ResolvedCompressor):
    solver = Explicit(tolerance=1e-6, max_step=1e-3, order=3)
    experiment = Experiment(stop=0.04, step=1e-4)
    typical_volume = 1.2e-3
    defaults: ClassVar = {
        "discharge_port": 0.025, "discharge_stop": 0.004, "discharge_length": 0.05, "discharge_thickness": 6.105e-4,
        "wall_heat": 25.0, "C_body": 1e4, "T_start": 373.15,
    }  # fmt: skip

    fluid = FluidChoice("Air")
    apexes = Choice(2, "Number of the rotor's apexes, and so of chambers", options=(2, 3))

    eccentricity = Parameter(0.0168, "m", "Eccentricity", min=1e-3, max=0.2)
    radius = Parameter(0.1008, "m", "Generating radius", min=0.005, max=2)
    offset = Parameter(0.0, "m", "Equidistant offset of the housing", min=0, max=0.05)
    width = Parameter(0.090, "m", "Width of the rotor", min=0.005, max=1)
    clearance = Parameter(0.12, "1", "Dead volume over swept volume", min=0.005, max=1)
    leak_area = Parameter(4e-6, "m2", "Effective area between two chambers", min=0, max=1e-3, tunable=True)
    inlet_area = Parameter(1.5e-3, "m2", "Effective area of the open inlet port", min=0, max=0.1)
    inlet_open = Parameter(radians(40), "rad", "Chamber angle at which the port opens", min=0, max=2.5)
    inlet_close = Parameter(radians(185), "rad", "Chamber angle at which it closes", min=2.6, max=5)
    ramp = Parameter(0.0, "rad", "Chamber angle over which it opens or closes; 0 for at once", min=0, max=2)
    friction_torque = Parameter(4.0, "N.m", "Torque of friction", min=0, max=1e4)
    m_rotor = Parameter(6.0, "kg", "Mass of the rotor", min=0, max=1e3)
    J = Parameter(0.15, "kg.m2", "Moment of inertia of flywheel and rotor, at the shaft", min=0, max=1e3)

    shaft = ShaftFlowPort.inlet("Shaft")

    admitting = Discrete("bool", "Whether the chamber is open to the inlet", start=False, size=per_chamber)

    inlet_lift = Output("1", "Open share of the inlet port", min=0, max=1, size=per_chamber)
    Vdot_displaced = Output("m3/s", "Displacement", nominal=0.01)
    F_tangential = Output("N", "Gas force on the eccentric, against its motion", nominal=1e3)
    F_radial = Output("N", "Gas force on the eccentric, inwards", nominal=1e3)
    F_bearing = Output("N", "Load on the rotor's bearing, with the centrifugal force", min=0, nominal=1e3)

    @property
    def chambers(self) -> int:
        return self.apexes

    @property
    def rotor(self) -> Trochoid:
        return Trochoid(self.apexes, self.eccentricity, self.radius, self.offset, self.width)

    @property
    def period(self) -> float:
        return 2 * pi * self.apexes / (self.apexes - 1)

    def start(self) -> None:
        message = "the rotor does not fit: radius = {:.6g} m is too small for eccentricity = {:.6g} m"
        require(self.rotor.sag > 0, message, self.radius, self.eccentricity)
        super().start()

    def lead(self, index: int) -> Real:
        return -pi * (2 * index + 1) / (self.apexes - 1)

    def swept_volume(self) -> Real:
        return self.rotor.swept_volume

    def shape(self, angle: Real) -> Shape:
        rotor = self.rotor
        return rotor.chamber(angle, self.clearance * rotor.swept_volume, rotor.housing_arc(angle) + rotor.flank_arc)

    def inlet_opening(self, chamber: Chamber, dp: Real) -> Real:
        window = (angle / self.rotor.cycles for angle in (self.inlet_open, self.inlet_close, self.ramp))
        chamber.shown["inlet_lift"] = self.timed(chamber, "admitting", *window)
        return self.inlet_area * chamber.shown["inlet_lift"]

    def throttling(self, chamber: Chamber, below_inlet: Real, above_outlet: Real) -> tuple[Real, Real]:
        """A chamber that expands below the suction before its port opens is not throttled."""
        below, above = super().throttling(chamber, below_inlet, above_outlet)
        return where(chamber.own.admitting, below, 0.0), where(chamber.shown["discharge_lift"] > AJAR, above, 0.0)

    def leaks(self, chambers: list[Chamber], inlet: Side) -> tuple[list[Stream], Real]:
        onward = ring_leaks(self.leak_area, [chamber.gas for chamber in chambers])
        return ring_losses(onward), sum(absolute(stream.mdot) for stream in onward)

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        return Mechanics(dry_friction(self.friction_torque, self.speed), 0.0, self.J)

    def observe(self, chambers: list[Chamber], turning: Turning) -> None:
        self.Vdot_displaced = self.apexes * self.swept_volume() * self.speed / self.period
        along, outwards = self.rotor.gas_force([(chamber.gas.p, chamber.angle) for chamber in chambers])
        self.F_tangential, self.F_radial = -along, -outwards
        self.F_bearing = self.rotor.bearing_load(along, outwards, self.m_rotor, self.speed)
