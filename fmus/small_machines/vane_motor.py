"""Air motor with sliding vanes, radial or tilted. All its cells are followed, since they leak into each other.

Equations
---------

    V = L (F of the leading vane - F of the trailing one) + V_relief,    F the crescent's area behind a vane
    dm/dt = sum of mdot,    dU/dt = sum of Hdot - Q_wall - p dV/dt,    gas torque = sum of p dV/dtheta
    supply passage into the plenum: mdot = area sqrt(2 rho dp/zeta)

The ports are ellipses in the bore, and pass air both ways. Air leaks over the tips, past the vanes' ends, and across
the rotor's faces to the exhaust. Friction is that of the oil films at tips, ends, faces, journals and slots.

Angles count from the line where rotor and bore touch.

Assumptions
-----------

There is no dry friction, and no side load on the vanes. The leaks follow an empirical law of slits. The air is dry.

Typical use
-----------

`vane_motor` and `vane_motor_start`. The defaults are those of the RS-32 drill.

Validation
----------

Comparative: a cross-check with stored values of the same equations, and Elagin's printed geometry. Nothing was fitted
or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 14.
"""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Choice, Experiment, Explicit, Flow, FlowPort, Output, Parameter, ShaftFlowPort, State
from thermofmu.model.maths import Real, both, clamp, cos, either, maximum, pi, require, sqrt, where
from thermofmu.physics.chambers import (
    LINEAR_BELOW,
    AirLinePort,
    Blade,
    Chamber,
    ExhaustPort,
    Mechanics,
    Rotor,
    ShaftDriven,
    Side,
    Stream,
    carried,
    net,
    orifice,
    port_area,
    ring,
    ring_losses,
    side,
)
from thermofmu.physics.flow import EndLoss, line_flow, require_window, slit_flow
from thermofmu.physics.mechanics import (
    Shape,
    air_viscosity,
    disc_area,
    face_friction,
    journal_friction,
    spindle_oil_viscosity,
)
from thermofmu.physics.vessels import filled

SLIT_ENDS = EndLoss(3.5, 1.2e-4, 0.5, 3)
FACE_LEAK = 2.18  # the flow across both faces, over that of one straight slit
NARROWEST = 1e-3  # of its gap: the width of the slit beside a vane that is all in its slot
AJAR = 1e-4  # of r L: from this open area on, a port's throttling counts in full
STILL = 1e-9  # kg/s; rounds off the magnitude of a leak


class VaneMotor(ShaftDriven):
    solver = Explicit(tolerance=1e-5, max_step=1e-4, order=3)
    experiment = Experiment(stop=1e-3, step=1e-4)
    sense = -1
    typical_volume = 3e-5
    defaults: ClassVar = {"wall_heat": 15.0, "C_body": 1500.0, "T_start": 293.0}

    fluid = FluidChoice("Air")
    vanes = Choice(6, "Number of vanes", options=tuple(range(3, 17)))

    r = Parameter(0.030, "m", "Radius of the rotor", min=2e-3, max=1)
    e = Parameter(0.006, "m", "Eccentricity", min=1e-4, max=0.3)
    L = Parameter(0.085, "m", "Length of the rotor", min=2e-3, max=2)
    tilt = Parameter(0.0, "rad", "Tilt of the vanes, tip ahead; beyond 30 degrees they jam", min=-0.5236, max=0.5236)
    vane_thickness = Parameter(0.004, "m", "Thickness of a vane", min=1e-4, max=0.1)
    vane_height = Parameter(0.024, "m", "Its height", min=1e-3, max=1)
    slot_depth = Parameter(0.025, "m", "Depth of its slot", min=1e-3, max=1)
    rho_rotor = Parameter(7800.0, "kg/m3", "Density of the rotor", min=100, max=2e4)
    rho_vane = Parameter(1400.0, "kg/m3", "Density of the vanes", min=100, max=2e4)
    spring_force = Parameter(0.0, "N", "Force of a spring under each vane", min=0, max=1e4)
    V_relief = Parameter(3e-6, "m3", "Volume that a cell has besides its part of the crescent", min=1e-9, max=1e-2)
    V_plenum = Parameter(1e-4, "m3", "Volume between the supply passage and the inlet port", min=1e-8, max=1)

    inlet_open = Parameter(0.4394, "rad", "Angle on the bore at which the inlet begins", min=0, max=pi)
    inlet_close = Parameter(1.0634, "rad", "Angle at which it ends", min=0, max=pi)
    exhaust_open = Parameter(3.7486, "rad", "Angle at which the exhaust begins", min=2, max=6.28)
    exhaust_close = Parameter(5.3816, "rad", "Angle at which it ends", min=2, max=6.28)
    inlet_aspect = Parameter(1.0, "1", "Width of the inlet over its length", min=0, max=10)
    exhaust_aspect = Parameter(0.5, "1", "Width of the exhaust over its length", min=0, max=10)
    Cd = Parameter(1.0, "1", "Discharge coefficient of both", min=0, max=1)
    d_passage = Parameter(0.012, "m", "Diameter of the supply passage; 0 shuts it", min=0, max=0.5, tunable=True)
    zeta = Parameter(9.0, "1", "Its loss coefficient", min=1, max=1e4, tunable=True)

    end_gap = Parameter(1e-4, "m", "Gap at each end of rotor and vanes", min=1e-6, max=2e-3)
    slot_gap = Parameter(2.5e-5, "m", "Gap on each side of a vane in its slot", min=1e-6, max=2e-3)
    lifted_gap = Parameter(2e-4, "m", "Gap over a vane that has lost contact", min=1e-6, max=5e-3)
    slit_friction = Parameter(2.0, "1", "Viscous loss of a leak over plane Poiseuille flow's", min=0.1, max=1e6)
    journal_length = Parameter(0.07, "m", "Length of both journals together", min=0, max=1)
    journal_diameter = Parameter(0.015, "m", "Their diameter", min=0, max=1)
    journal_gap = Parameter(1e-5, "m", "Their radial gap", min=1e-6, max=2e-3)
    oil_viscosity = Parameter(0.0, "Pa.s", "Of the oil; 0 for a spindle oil at T_body", min=0, max=10, nominal=0.02)
    slot_loss = Parameter(False, "bool", "Whether the vanes' drag in their slots brakes the shaft too")

    inlet = AirLinePort.inlet("Supply")
    outlet = ExhaustPort.outlet("Exhaust")
    shaft = ShaftFlowPort.outlet("Shaft")

    m_plenum = State("kg", "Mass in the plenum", holds="mass", nominal=1e-5)
    U_plenum = State("J", "Its internal energy", holds="energy", nominal=3)

    p_plenum = Output("Pa", "Pressure in the plenum", min=0, nominal=1e5)
    tip_film = Output("m", "Oil film over the first vane", min=0, nominal=1e-5)
    vane_contact_lost = Output("bool", "Whether a vane cannot follow the bore")
    P_tips = Flow("W", "Friction at the vanes' tips", nominal=100)
    P_ends = Flow("W", "Friction at their ends", nominal=100)
    P_slots = Flow("W", "Friction in their slots, if slot_loss is on", nominal=100)
    P_faces = Flow("W", "Friction at the rotor's faces", nominal=100)
    P_journals = Flow("W", "Friction in the journals", nominal=100)

    @property
    def chambers(self) -> int:
        return self.vanes

    @property
    def rotor(self) -> Rotor:
        return Rotor(self.r, self.e, self.L, self.tilt, self.vanes)

    @property
    def blade(self) -> Blade:
        return Blade(
            r=self.r,
            mouth=self.r * cos(self.tilt),
            length=self.L,
            thickness=self.vane_thickness,
            height=self.vane_height,
            mass=self.rho_vane * self.L * self.vane_thickness * self.vane_height,
            end_gap=self.end_gap,
            slot_gap=self.slot_gap,
            spring=self.spring_force,
            widest_film=self.lifted_gap,
        )

    def ends(self) -> tuple[FlowPort, FlowPort]:
        return self.inlet, self.outlet

    def shape_of(self, index: int, theta: Real) -> Shape:
        return self.rotor.cell(*self.rotor.walls(theta, index), self.V_relief)

    def swept_volume(self) -> Real:
        half_pitch = self.rotor.pitch / 2
        return self.shape_of(0, pi - half_pitch).V - self.shape_of(0, -half_pitch).V

    def start(self) -> None:
        require_window("inlet", self.inlet_open, self.inlet_close)
        require_window("exhaust", self.exhaust_open, self.exhaust_close)
        reach = self.rotor.greatest_protrusion
        message = "vane_height = {:g} m must exceed the greatest protrusion, {:g} m: raise it, or lower e"
        require(self.vane_height > reach, message, self.vane_height, reach)
        message = "slot_depth = {:g} m must lie between vane_height = {:g} m and r = {:g} m"
        fits = both(self.slot_depth >= self.vane_height, self.slot_depth <= self.r)
        require(fits, message, self.slot_depth, self.vane_height, self.r)
        super().start()
        self.m_plenum, self.U_plenum = filled(self.fluid.ph(self.inlet.p, self.inlet.h), self.V_plenum)

    def equations(self) -> None:
        supply = self.fluid.ph(self.inlet.p, self.inlet.h)
        self.plenum = plenum = side(self.fluid.rho_u(self.m_plenum / self.V_plenum, self.U_plenum / self.m_plenum))
        self.viscosity_over_air = supply.mu / air_viscosity(supply.T)
        self.oil = where(self.oil_viscosity > 0, self.oil_viscosity, spindle_oil_viscosity(self.T_body))
        self.walls = [self.rotor.walls(self.theta, cell) for cell in range(self.vanes)]
        self.riding = [(vane, self.blade.contact(vane, self.speed, self.oil)) for vane, _ in self.walls]
        super().equations()

        # So far the inlet has what the cells draw. The plenum lies between that and the supply.
        area, dp = disc_area(self.d_passage) / sqrt(self.zeta), supply.p - plenum.p
        mdot, h = line_flow(area, dp, (supply.h, supply.rho), (plenum.h, plenum.rho), LINEAR_BELOW * supply.p)
        self.der.m_plenum, self.der.U_plenum = mdot - self.inlet.mdot, mdot * h - self.inlet.Hdot
        self.inlet.carry(mdot, h)
        self.p_plenum = plenum.p

    def open_areas(self, chamber: Chamber) -> tuple[Real, Real]:
        trailing, leading = (vane.tip_angle for vane in self.walls[chamber.index])
        inlet = port_area(trailing, leading, self.inlet_open, self.inlet_close, self.rotor.bore, self.inlet_aspect)
        exhaust = port_area(
            trailing, leading, self.exhaust_open, self.exhaust_close, self.rotor.bore, self.exhaust_aspect
        )
        return self.Cd * inlet, self.Cd * exhaust

    def slit(self, a: Side, b: Side, T: Real, gap: Real, width: Real, length: Real) -> Real:
        """The leak from a to b. The supply's viscosity is carried to T as air's would be."""
        side_walls = 1 + gap / maximum(width, NARROWEST * gap)
        RT, viscosity = where(a.p >= b.p, a.p / a.rho, b.p / b.rho), self.viscosity_over_air * air_viscosity(T)
        return slit_flow(a.p, b.p, gap, width, length * self.slit_friction * side_walls, RT, viscosity, SLIT_ENDS)

    def breathe(self, chamber: Chamber, inlet: Side, outlet: Side) -> tuple[Stream, Stream]:
        (A_inlet, A_exhaust), gas = self.open_areas(chamber), chamber.gas
        faces = FACE_LEAK * self.slit(gas, outlet, chamber.T, self.end_gap, self.rotor.pitch * self.r, self.r)
        return orifice(A_inlet, self.plenum, gas), net([orifice(A_exhaust, gas, outlet), carried(faces, gas, outlet)])

    def throttling(self, chamber: Chamber, below_inlet: Real, above_outlet: Real) -> tuple[Real, Real]:
        inlet, exhaust = (clamp(area / (AJAR * self.r * self.L)) for area in self.open_areas(chamber))
        return inlet * below_inlet, exhaust * above_outlet

    def leaks(self, chambers: list[Chamber], inlet: Side) -> tuple[list[Stream], Real]:
        onward = []
        for behind, ahead in ring(chambers):
            vane, contact = self.riding[ahead.index]
            T = where(behind.gas.p >= ahead.gas.p, behind.T, ahead.T)
            over_tip = self.slit(behind.gas, ahead.gas, T, contact.film, self.L, self.vane_thickness)
            past_ends = self.slit(behind.gas, ahead.gas, T, self.end_gap, vane.protrusion, self.vane_thickness)
            onward.append(carried(over_tip + past_ends, behind.gas, ahead.gas))
        return ring_losses(onward), sum(sqrt(stream.mdot**2 + STILL**2) for stream in onward)

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        w, blade, (vanes, contacts) = self.speed, self.blade, zip(*self.riding, strict=True)
        torques = (
            sum(contact.M_tip for contact in contacts),
            sum(contact.M_ends for contact in contacts),
            where(self.slot_loss, sum(contact.M_slot for contact in contacts), 0.0),
            face_friction(w, self.oil, self.r, self.end_gap),
            journal_friction(w, self.oil, self.journal_length, self.journal_diameter, self.journal_gap),
        )
        self.P_tips, self.P_ends, self.P_slots, self.P_faces, self.P_journals = (M * w for M in torques)
        self.tip_film, self.vane_contact_lost = contacts[0].film, either(*(contact.load <= 0 for contact in contacts))
        J = self.rotor.inertia(self.rho_rotor, self.vane_thickness, self.slot_depth) + sum(map(blade.inertia, vanes))
        return Mechanics(sum(torques), sum(blade.inertia_torque(vane, w) for vane in vanes), J)
