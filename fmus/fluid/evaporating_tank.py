"""Rigid tank of liquefied gas, with liquid, vapour and wall each at a temperature of its own.

Equations
---------

The liquid is saturated at T_liquid (primes). The vapour fills the rest, and may be superheated or supercooled.

    mdot_evaporation = xi F_surface (p' - p)/sqrt(2 pi R T_liquid),    xi = rho'/rho'' exp(-r/(R T_liquid)), or given
    m_liquid (du' + p dv')/dt = Q_liquid - Q_surface + heating + sum of mdot (h - u' - p v') into the liquid
    dm/dt = sum of mdot,    dU/dt = sum of Hdot + Q_liquid + Q_vapour + heating       the vapour has the remainder
    C_wall dT_wall/dt = UA_outer (T_amb - T_wall) - Q_liquid - Q_vapour

What evaporates carries h'', and what condenses the vapour's h. The inlet and the heater are in the liquid. With a
`shape`, the surface and the wetted wall follow the level.

Assumptions
-----------

Each phase is well mixed, the film coefficients are constant, and there is no foreign gas. When the liquid dries out,
all but fills the tank, or nears the critical point, the phases are merged with their mass and energy, and the content
is in equilibrium as in `volume`. They part again when there is room for both.

Typical use
-----------

A heated tank under a draw of vapour, as in `dme_tank`, or the cartridge of `co2_engine`.

Validation
----------

Comparative: pressures, temperatures and the heater's switching against stored values of the same equations. Nothing was
fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), section 3.4.
"""

from typing import Any

from thermofmu.fluids import FluidChoice
from thermofmu.model import (
    Choice,
    CompliantStoragePort,
    Discrete,
    Flow,
    HeatStoragePort,
    Input,
    Output,
    Parameter,
    State,
    Stiff,
    Unit,
)
from thermofmu.model.maths import Real, both, clamp, either, negate, require, where
from thermofmu.physics.thermal import stored_heat
from thermofmu.physics.vessels import (
    LAST_OF_PHASE,
    Content,
    Phases,
    evaporation_flux,
    lying_cylinder,
    room_to_part,
    room_to_stay_apart,
    shuleikin_coefficient,
    sphere,
    upright_cylinder,
)

EMPTIED = "mdot_draw has pumped the tank down to p = {:.3g} Pa. Draw less, or stop earlier"


def given(unit: Any) -> bool:
    return unit.shape == "given"


def shaped(unit: Any) -> bool:
    return unit.shape != "given"


class EvaporatingTank(Unit):
    solver = Stiff(tolerance=1e-7)

    fluid = FluidChoice("R600a")
    shape = Choice("given", "Fixed conductances, or a vessel's shape", options=("given", "upright", "lying", "sphere"))
    start_from = Choice("fill", "What gives the liquid at the start", options=("fill", "mass"))

    V = Parameter(0.1, "m3", "Inner volume", min=1e-9, max=1e6)
    fill = Parameter(
        0.75, "1", "Liquid's share of the volume at the start", min=0, max=1, exists=lambda u: u.start_from == "fill"
    )
    m_liquid_start = Parameter(
        40.0, "kg", "Liquid at the start", min=0, max=1e9, exists=lambda u: u.start_from == "mass"
    )
    T_start = Parameter(
        lambda u: min(293.15, round(0.97 * u.fluid.T_crit)),
        "K",
        "Temperature of content and wall at the start",
        min=1,
        max=2000,
    )
    xi = Parameter(0.0, "1", "Evaporation coefficient; 0 for Shuleikin's", min=0, max=1)
    F_surface = Parameter(0.3, "m2", "Free surface", min=1e-9, max=1e5, exists=given)
    UA_liquid = Parameter(300.0, "W/K", "Conductance from the wall to the liquid", min=0, max=1e8, exists=given)
    UA_vapour = Parameter(5.0, "W/K", "Conductance from the wall to the vapour", min=0, max=1e8, exists=given)
    UA_surface = Parameter(3.0, "W/K", "Conductance from the liquid to the vapour", min=0, max=1e8, exists=given)
    diameter = Parameter(
        0.36, "m", "Inner diameter", min=1e-3, max=100, exists=lambda u: u.shape in ("upright", "lying")
    )
    alpha_liquid = Parameter(300.0, "W/(m2.K)", "Film coefficient of the wetted wall", min=0, max=1e6, exists=shaped)
    alpha_vapour = Parameter(10.0, "W/(m2.K)", "That of the dry wall and the surface", min=0, max=1e6, exists=shaped)
    UA_outer = Parameter(13.0, "W/K", "Conductance from the surroundings to the wall", min=0, max=1e8)
    C_wall = Parameter(16100.0, "J/K", "Heat capacity of the wall", min=1e-3, max=1e12)
    heater_power = Parameter(0.0, "W", "Power of the heater", min=0, max=1e8, tunable=True)
    T_heater_on = Parameter(287.15, "K", "T_liquid at which the heater starts", min=1, max=2000, tunable=True)
    T_heater_off = Parameter(293.15, "K", "T_liquid at which it stops", min=1, max=2000, tunable=True)

    inlet = CompliantStoragePort.inlet("Filling line", optional=True)
    vapour = CompliantStoragePort.outlet("Vapour outlet", optional=True)
    liquid = CompliantStoragePort.outlet("Liquid outlet", optional=True)
    heat = HeatStoragePort.inlet("Heat into the liquid", optional=True)
    mdot_draw = Input(0.0, "kg/s", "Set flow of vapour drawn off", removes="mass", optional=True, min=0, nominal=1e-3)
    T_amb = Input(298.15, "K", "Temperature of the surroundings", min=1, max=2000)

    m = State("kg", "Mass of the content", holds="mass", nominal=1e-6)
    U = State("J", "Its internal energy", holds="energy", nominal=0.1)
    m_pool = State("kg", "Mass of the liquid, while the phases are apart", nominal=1e-6)
    p_pool = State("Pa", "Its saturation pressure, likewise", nominal=1e3)
    T_wall = State("K", "Wall temperature", min=0, nominal=300)
    mass_in = State("kg", "Net mass received since the start", start=0.0, nominal=1)
    enthalpy_in = State("J", "Net enthalpy received since the start", start=0.0, nominal=1e5)
    heat_in = State("J", "Heat received by the content since the start", start=0.0, nominal=1e5)

    merged = Discrete("bool", "Whether the content is one equilibrium state: dry, full or near critical")
    heating = Discrete("bool", "Whether the heater's thermostat is closed", start=False)

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    T_liquid = Output("K", "Temperature of the liquid", min=0, nominal=300)
    T_vapour = Output("K", "Temperature of the vapour", min=0, nominal=300)
    m_liquid = Output("kg", "Mass of the liquid", min=0, nominal=1)
    m_vapour = Output("kg", "Mass of the vapour", min=0, nominal=1)
    f = Output("1", "Liquid's share of the volume", min=0, max=1)
    level = Output("1", "Level as a share of the height", min=0, max=1, exists=shaped)
    E_wall = Output("J", "Heat stored in the wall", holds="energy", nominal=1e4)
    mdot_evaporation = Flow("kg/s", "Evaporation while the phases are apart", nominal=0.1)
    Hdot_draw = Flow("W", "Enthalpy flow of mdot_draw", removes="energy", nominal=100)
    Q_heater = Flow("W", "Heat from the heater", brings="energy", nominal=100)
    Q_amb = Flow("W", "Heat from the surroundings", brings="energy", nominal=100)

    def start(self) -> None:
        p = self.fluid.bubble_pressure(self.T_start)
        liquid, vapour = self.fluid.saturation(p)
        f = self.fill if self.start_from == "fill" else self.m_liquid_start * liquid.v / self.V
        require(f <= 1, "the liquid would take {:.4g} times the tank's volume. Lower m_liquid_start", f)
        m_liquid, m_vapour = f * self.V * liquid.rho, (1 - f) * self.V * vapour.rho
        self.m, self.U = m_liquid + m_vapour, m_liquid * liquid.u + m_vapour * vapour.u
        self.m_pool, self.p_pool, self.T_wall = m_liquid, p, self.T_start
        self.merged = room_to_stay_apart(self.fluid, f, p) <= 0

    def contacts(self) -> tuple[Real, Real, Real, Real]:
        """The free surface, and the conductances of the wetted wall, the dry wall and the surface."""
        if given(self):
            return self.F_surface, self.UA_liquid, self.UA_vapour, self.UA_surface
        if self.shape == "sphere":
            self.level, surface, wet, wall = sphere(self.f, self.V)
        else:
            law = upright_cylinder if self.shape == "upright" else lying_cylinder
            self.level, surface, wet, wall = law(self.f, self.V, self.diameter)
        return surface, self.alpha_liquid * wet, self.alpha_vapour * (wall - wet), self.alpha_vapour * surface

    def equations(self) -> None:
        phases = Phases(self.fluid, self.m, self.U, self.V, self.m_pool, self.p_pool, self.merged)
        whole, liquid, vapour = phases.whole, phases.liquid, phases.vapour
        self.p, self.f, self.T_vapour = phases.p, phases.f, phases.T_vapour
        self.T_liquid = self.heat.T = phases.T_liquid
        self.m_liquid, self.m_vapour = phases.m_liquid, self.m - phases.m_liquid

        F_surface, UA_liquid, UA_vapour, UA_surface = self.contacts()
        Q_liquid = UA_liquid * clamp(self.f / LAST_OF_PHASE) * (self.T_wall - self.T_liquid)
        Q_vapour = UA_vapour * (self.T_wall - self.T_vapour)
        Q_surface = UA_surface * (self.T_liquid - self.T_vapour)
        self.Q_amb = self.UA_outer * (self.T_amb - self.T_wall)
        self.Q_heater = where(self.heating, self.heater_power, 0.0)
        self.der.T_wall = (self.Q_amb - Q_liquid - Q_vapour) / self.C_wall
        self.E_wall = stored_heat(self.C_wall, self.T_wall)

        Q_pool = Q_liquid + self.Q_heater + self.heat.Q
        mdot_pool, Hdot_pool = self.inlet.mdot - self.liquid.mdot, self.inlet.Hdot - self.liquid.Hdot
        require(either(self.mdot_draw <= 0, self.p > 2 * self.fluid.limits.p_min), EMPTIED, self.p)
        self.Hdot_draw = self.mdot_draw * vapour.h
        self.der.m = self.der.mass_in = mdot_pool - self.vapour.mdot - self.mdot_draw
        self.der.enthalpy_in = Hdot_pool - self.vapour.Hdot - self.Hdot_draw
        self.der.heat_in = Q_pool + Q_vapour
        self.der.U = self.der.enthalpy_in + self.der.heat_in
        ports = (self.inlet, *liquid), (self.liquid, *liquid), (self.vapour, *vapour)
        whole.publish(ports, self.p, self.m, self.der.m, self.der.U)

        xi = where(self.xi > 0, self.xi, shuleikin_coefficient(self.fluid, phases.line))
        G = where(self.merged, 0.0, F_surface * evaporation_flux(self.fluid, phases.line, self.p, xi))
        h_crossing = where(G > 0, phases.line.vapour.h, vapour.h)
        gain = Q_pool - Q_surface + Hdot_pool - mdot_pool * liquid.h - G * (h_crossing - liquid.h)
        self.mdot_evaporation = G
        self.der.m_pool = where(self.merged, 0.0, mdot_pool - G)
        self.der.p_pool = where(self.merged, 0.0, lambda: gain / phases.pool_capacity())

        self.merge_and_part(whole)
        self.switch_heater()

    def merge_and_part(self, whole: Content) -> None:
        apart, together = (
            room_to_stay_apart(self.fluid, self.f, self.p_pool),
            room_to_part(self.fluid, whole.f, whole.p),
        )
        self.when(apart, below=0.0, provided=negate(self.merged)).then(merged=True)
        self.when(together, above=0.0, provided=self.merged).then(
            merged=False, m_pool=(1 - whole.x) * self.m, p_pool=whole.p
        )

    def switch_heater(self) -> None:
        on, off, idle = self.T_heater_on, self.T_heater_off, both(negate(self.heating), self.heater_power > 0)
        require(on < off, "T_heater_on = {:g} K must be below T_heater_off = {:g} K", on, off)
        self.when(self.T_liquid, below=on, provided=idle).then(heating=True)
        self.when(self.T_liquid, above=off, provided=self.heating).then(heating=False)
