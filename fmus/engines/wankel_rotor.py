"""One rotor of a Wankel engine: three chambers, each with a cycle of three turns of the eccentric shaft.

Equations
---------

    V_swept = 3 sqrt(3) E H Rg,    V = V_swept/(compression_ratio - 1) + V_swept/2 (1 - cos(2 theta/3))

E is the eccentricity, H the width, and Rg the generating radius with its offset. Chamber i + 1 follows chamber i by one
turn, so the rotor fires once a turn. The chambers breathe through ports, and leak into one another past the apex seals.
Gas, balances, Wiebe's burn law and Eichelberg's wall heat are those of `engine_cylinder`.

The pressures on the three flanks add up to a force on the eccentric. Its tangential part times E is the gas torque.

Angles are those of the shaft, from the firing top dead centre, 0 to 6 pi.

Assumptions
-----------

The leaks are adiabatic, and there is no intake ram.

Typical use
-----------

`wankel_engine` and `wankel_engine_vaz415`. The defaults are those of the KKM-502.

Validation
----------

Analytical: geometry and forces against the trochoid. Comparative: a cross-check with stored values of the same
equations. Empirical: the ratings of two engines, to whose power the ports and the leak were fitted. That is a
calibration, and holds for the `single` gas; `mixture` gives up to 11 % more. The KKM-502's torque peak is 13 % low, and
its fuel consumption too low.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 8, 14 and 16.
"""

from math import radians
from typing import ClassVar

from thermofmu.model import Experiment, Output, Parameter
from thermofmu.model.maths import Real, absolute, pi, require, sqrt
from thermofmu.physics.chambers import Stream, eichelberg, ring_leaks, ring_losses
from thermofmu.physics.engines import Chamber, Engine
from thermofmu.physics.flow import port_opening
from thermofmu.physics.mechanics import Shape, Trochoid

FLANK_OVER_CHORD = 1.04


class WankelRotor(Engine):
    experiment = Experiment(stop=0.06, step=1.5e-4)
    chambers, period = 3, 6 * pi
    defaults: ClassVar = {
        "compression_ratio": 8.6, "inlet_open": radians(450), "inlet_close": radians(860),
        "exhaust_open": radians(200), "exhaust_close": radians(600), "Cd": 0.8, "spark_advance": radians(35),
        "burn_angle": radians(90), "wiebe_exponent": 3.0, "heat_share": 0.9, "T_wall": 373.15, "C_wall": 3000.0,
        "UA_coolant": 70.0,
    }  # fmt: skip

    eccentricity = Parameter(0.014, "m", "Eccentricity", min=1e-3, max=0.2)
    radius = Parameter(0.1, "m", "Generating radius", min=0.01, max=2)
    offset = Parameter(0.002, "m", "Equidistant offset of the housing", min=0, max=0.05)
    width = Parameter(0.067, "m", "Width of the chambers", min=0.005, max=1)
    inlet_area = Parameter(7e-4, "m2", "Greatest open area of the inlet port", min=0, max=0.1)
    exhaust_area = Parameter(5e-4, "m2", "Greatest open area of the exhaust port", min=0, max=0.1)
    ramp = Parameter(radians(90), "rad", "Shaft angle over which a port opens or closes", min=0.01, max=2 * pi)
    leak_area = Parameter(1e-7, "m2", "Effective leakage area of each apex seal", min=0, max=1e-4, tunable=True)
    gas_speed_factor = Parameter(1.0, "1", "Speed in the wall law, over a third of the apex's", min=0, max=10)
    fmep_constant = Parameter(5e4, "Pa", "Constant part of the friction mean effective pressure", min=0, max=1e6)
    fmep_per_speed = Parameter(120.0, "Pa.s/rad", "Its part per shaft speed", min=0, max=1e4)
    m_rotor = Parameter(3.5, "kg", "Mass of the rotor", min=0, max=1e3)
    J_rotor = Parameter(0.014, "kg.m2", "Moment of inertia of the rotor about its centre", min=0, max=100)

    F_tangential = Output("N", "Gas force on the eccentric, in the direction of its motion", nominal=1e4)
    F_radial = Output("N", "Gas force on the eccentric, outwards", nominal=1e4)
    F_bearing = Output("N", "Load on the rotor's bearing, with the centrifugal force", min=0, nominal=1e4)

    def start(self) -> None:
        message = "the housing has loops unless radius = {:.6g} m exceeds three times eccentricity = {:.6g} m"
        require(self.radius > 3 * self.eccentricity, message, self.radius, self.eccentricity)
        super().start()

    @property
    def rotor(self) -> Trochoid:
        return Trochoid(self.chambers, self.eccentricity, self.radius, self.offset, self.width)

    def swept_volume(self) -> Real:
        return self.rotor.swept_volume

    def shape(self, angle: Real) -> Shape:
        rotor = self.rotor
        outline = rotor.housing_arc(angle, rough=True) + FLANK_OVER_CHORD * rotor.chord
        return rotor.chamber(angle, rotor.swept_volume / (self.compression_ratio - 1), outline)

    def openings(self, angle: Real) -> tuple[Real, Real]:
        inlet = port_opening(angle, self.inlet_open, self.inlet_close, self.ramp, self.period)
        exhaust = port_opening(angle, self.exhaust_open, self.exhaust_close, self.ramp, self.period)
        return self.inlet_area * inlet, self.exhaust_area * exhaust

    def heat_transfer(self, chamber: Chamber) -> Real:
        apex_speed = absolute(self.shaft.w) * sqrt((self.radius / 3) ** 2 + self.eccentricity**2)
        return eichelberg(chamber.gas.p, chamber.T, self.gas_speed_factor * apex_speed / 3)

    def leaks(self, chambers: list[Chamber]) -> list[list[Stream]]:
        onward = ring_leaks(self.leak_area, [chamber.gas for chamber in chambers])
        return [[lost.reversed()] for lost in ring_losses(onward)]

    def mechanics(self, chambers: list[Chamber]) -> tuple[Real, Real, Real]:
        rotor, w = self.rotor, self.shaft.w
        self.F_tangential, self.F_radial = rotor.gas_force([(chamber.gas.p, chamber.angle) for chamber in chambers])
        self.F_bearing = rotor.bearing_load(self.F_tangential, self.F_radial, self.m_rotor, w)
        friction = self.friction_torque(self.fmep_constant + self.fmep_per_speed * absolute(w))
        J = self.m_rotor * rotor.E**2 + self.J_rotor / 9  # the rotor turns at a third of the shaft's speed
        return friction, 0.0, J
