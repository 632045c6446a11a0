"""Shell of a hermetic compressor: refrigerant vapour over an oil sump that releases and absorbs it.

Equations
---------

Vapour (m, U) and sump (m_dissolved, E_sump) have their own temperatures. With w the refrigerant's share of the sump:

    release = phi F (p_eq(w, T_oil) - p)/sqrt(2 pi R T_oil),   h_r = h(p, T_oil) if positive, else the vapour's
    dm/dt = mdot_in - mdot_out + release
    dU/dt = Hdot_in - Hdot_out + release h_r + UA_bg (T_body - T) - UA_gs (T - T_shell)
    dm_dissolved/dt = -release
    dE_sump/dt = -release h_r + UA_bo (T_body - T_oil) - UA_os (T_oil - T_shell)
    C_shell dT_shell/dt = UA_gs (T - T_shell) + UA_os (T_oil - T_shell) - UA_sa (T_shell - T_amb)

p_eq = a(w, T) p_sat(T). R12 has a table for mineral oil. Other fluids use a = y exp((b0 + b1 (300/T - 1)) (1 - y)^2)
with y = w/(w + r (1 - w)).

`solubility` states the oil: `mineral` with R12, `poe_iso_7` with R600a, `pe_tetrapentanoate` with R134a, or `raoult`
for an ideal solution. `auto` takes the oil that is listed with the fluid, and else `raoult`. For any other oil, choose
`fit` and set r, b0 and b1.

Assumptions
-----------

The oil does not evaporate or circulate, and there is no heat of mixing. Liquid that returns stays in the vapour space
until it boils or dissolves. Both values of phi are assumed.

Typical use
-----------

In `refrigerator` and `crankcase_pumpdown`. The unit starts at rest at T_start, in equilibrium with a circuit of V_rest
more volume that holds `charge` in all; p_eq is then the standing pressure.

Validation
----------

Empirical: measured solubilities, to which r, b0 and b1 are fitted, and the OKA-6M's standing pressure, to which V is.
Comparative: a pump-down against stored values of the same equations. No measured transient was compared.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 4. Solubilities: Marcelino Neto and Barbosa, Int. J. Refrig.
31 (2008) 34; Wahlström and Vamling, J. Chem. Eng. Data 44 (1999) 823.
"""

from typing import Any

from thermofmu.fluids import FluidChoice
from thermofmu.model import (
    Choice,
    CompliantStoragePort,
    Flow,
    HeatFlowPort,
    Input,
    Output,
    Parameter,
    State,
    StoragePort,
    Unit,
)
from thermofmu.model.errors import InputError
from thermofmu.model.maths import Real, where
from thermofmu.physics.refrigeration import (
    KNOWN_OILS,
    Sump,
    default_fit,
    fitted_activity,
    r12_activity,
    raoult_fit,
    release_rate,
)
from thermofmu.physics.thermal import stored_heat
from thermofmu.physics.vessels import Content, filled


def fitted(unit: "Crankcase") -> bool:
    return unit.solubility in ("fit", "raoult") or unit.fluid.substance != "R12"


def oil_constant(name: str) -> Any:
    return lambda unit: getattr((raoult_fit if unit.solubility == "raoult" else default_fit)(unit.fluid), name)


class Crankcase(Unit):
    fluid = FluidChoice("R600a")
    solubility = Choice("auto", "The oil, or the law of p_eq", options=("auto", "fit", "raoult", *KNOWN_OILS.values()))

    V = Parameter(2.3e-3, "m3", "Inner volume of the shell, oil included", min=1e-4, max=0.1)
    m_oil = Parameter(0.20, "kg", "Oil mass", min=1e-3, max=20)
    rho_oil = Parameter(900.0, "kg/m3", "Oil density", min=500, max=2000)
    c_oil = Parameter(1900.0, "J/(kg.K)", "Specific heat of the oil", min=500, max=4000)
    r = Parameter(oil_constant("r"), "1", "Solubility: ratio of molar masses", min=1e-3, max=10, exists=fitted)
    b0 = Parameter(oil_constant("b0"), "1", "Solubility: constant", min=-5, max=2, exists=fitted)
    b1 = Parameter(oil_constant("b1"), "1", "Solubility: slope in 300 K/T", min=-10, max=10, exists=fitted)
    F = Parameter(0.015, "m2", "Surface of the sump", min=0, max=1)
    phi_running = Parameter(1e-4, "1", "Evaporation coefficient of the stirred sump", min=0, max=1)
    phi_stopped = Parameter(1e-5, "1", "Evaporation coefficient of the still sump", min=0, max=1)
    C_shell = Parameter(1200.0, "J/K", "Heat capacity of the shell", min=10, max=1e6)
    UA_bg = Parameter(3.0, "W/K", "Conductance from the body to the vapour", min=0, max=1e3)
    UA_bo = Parameter(4.0, "W/K", "Conductance from the body to the oil", min=0, max=1e3)
    UA_gs = Parameter(3.0, "W/K", "Conductance from the vapour to the shell", min=0, max=1e3)
    UA_os = Parameter(8.0, "W/K", "Conductance from the oil to the shell", min=0, max=1e3)
    UA_sa = Parameter(2.0, "W/K", "Conductance from the shell to the room", min=0, max=1e6, tunable=True)
    charge = Parameter(0.055, "kg", "Refrigerant in the whole circuit", min=1e-3, max=20)
    p_fill = Parameter(
        0.0, "Pa", "Standing pressure to fill to, in place of the charge; 0 for none", min=0, max=2e7, nominal=1e5
    )
    V_rest = Parameter(0.0, "m3", "Volume of the rest of the circuit", min=0, max=1, nominal=1e-3)
    T_start = Parameter(298.15, "K", "Temperature of everything at the start", min=200, max=400)

    inlet = CompliantStoragePort.inlet("Suction line")
    outlet = StoragePort.outlet("To the cylinder")
    body = HeatFlowPort.inlet("From the compressor's body")
    running = Input(False, "bool", "Whether the compressor stirs the sump")
    T_amb = Input(298.15, "K", "Room temperature", min=200, max=350)

    m = State("kg", "Refrigerant mass above the oil", holds="mass", nominal=1e-3)
    U = State("J", "Its internal energy", holds="energy", nominal=300)
    m_dissolved = State("kg", "Refrigerant mass in the oil", holds="mass", min=0, nominal=1e-2)
    E_sump = State("J", "Energy of the oil and what it has dissolved", holds="energy", nominal=1e5)
    T_shell = State("K", "Temperature of the shell", min=0, nominal=300)

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    T = Output("K", "Temperature of the vapour", min=0, nominal=300)
    T_oil = Output("K", "Temperature of the sump", min=0, nominal=300)
    w = Output("1", "Refrigerant's share of the sump's mass", min=0, max=1)
    p_eq = Output("Pa", "Pressure in equilibrium with the sump", min=0, nominal=1e5)
    release = Flow("kg/s", "Refrigerant leaving the oil", nominal=1e-3)
    Q_room = Flow("W", "Heat to the room", removes="energy", nominal=50)
    E_shell = Output("J", "Heat stored in the shell", holds="energy", nominal=1e4)

    def __init__(self, **structure: Any) -> None:
        super().__init__(**structure)
        if self.solubility in KNOWN_OILS.values() and self.solubility != KNOWN_OILS.get(self.fluid.substance):
            raise InputError(
                f"the solubility of {self.fluid} in the oil '{self.solubility}' is not known. "
                "Choose solubility = raoult, or fit and set r, b0 and b1."
            )

    def activity(self, w: Real, T: Real) -> Real:
        return fitted_activity(w, T, self.r, self.b0, self.b1) if fitted(self) else r12_activity(w, T)

    def sump(self) -> Sump:
        return Sump(self.fluid, self.activity, self.m_oil, self.rho_oil, self.c_oil)

    def start(self) -> None:
        sump, T = self.sump(), self.T_start
        self.m_dissolved = sump.standing_dissolved(T, self.V, self.V + self.V_rest, self.charge, self.p_fill)
        vapour = self.fluid.vapour(sump.equilibrium_pressure(self.m_dissolved, T), T)
        self.m, self.U = filled(vapour, self.V - sump.volume(self.m_dissolved))
        self.E_sump, self.T_shell = sump.energy(self.m_dissolved, T), T

    def equations(self) -> None:
        sump = self.sump()
        content = Content(self.fluid, self.m, self.U, self.V - sump.volume(self.m_dissolved))
        p, T, T_oil = content.p, content.T, sump.temperature(self.m_dissolved, self.E_sump)
        h, rho = content.vapour_outlet()

        self.p_eq = sump.equilibrium_pressure(self.m_dissolved, T_oil)
        phi = where(self.running, self.phi_running, self.phi_stopped)
        self.release = release_rate(self.fluid, self.p_eq, p, T_oil, phi * self.F)
        Hdot_release = self.release * where(self.release > 0, lambda: self.fluid.vapour(p, T_oil).h, h)

        body_to_gas, body_to_oil = self.UA_bg * (self.body.T - T), self.UA_bo * (self.body.T - T_oil)
        gas_to_shell, oil_to_shell = self.UA_gs * (T - self.T_shell), self.UA_os * (T_oil - self.T_shell)
        self.body.Q, self.Q_room = body_to_gas + body_to_oil, self.UA_sa * (self.T_shell - self.T_amb)

        self.der.m = self.inlet.mdot - self.outlet.mdot + self.release
        self.der.U = self.inlet.Hdot - self.outlet.Hdot + Hdot_release + body_to_gas - gas_to_shell
        self.der.m_dissolved = -self.release
        self.der.E_sump = -Hdot_release + body_to_oil - oil_to_shell
        self.der.T_shell = (gas_to_shell + oil_to_shell - self.Q_room) / self.C_shell

        content.publish([(self.inlet, h, rho)], p, self.m, self.der.m, self.der.U)
        self.outlet.p, self.outlet.h = p, h
        self.p, self.T, self.T_oil, self.w = p, T, T_oil, sump.fraction(self.m_dissolved)
        self.E_shell = stored_heat(self.C_shell, self.T_shell)
