"""Freezer (1) and fresh-food (2) evaporators in series, with the suction line and its heat exchanger.

Equations
---------

Each section is an equilibrium volume in a wall. With f the liquid's share of its volume:

    Q_i = UA_wet_i (0.05 + 0.95 clamp(f/f_wet)) (T_wall_i - T_i)                 dry-out
    C_1 dT_wall_1/dt = UA_1z (T_z - T_wall_1) + UA_1f (T_f - T_wall_1) - Q_1
    C_2 dT_wall_2/dt = UA_2f (T_f - T_wall_2) - Q_2
    x_out = 1 - (1 - x) clamp((f - f_hold)/f_span)                               carry-over
    mdot  = A sqrt(2 rho_up) dp/(dp^2 + dp0^2)^(1/4)                             lines 1 to 2, and 2 to the shell

Reverse flow carries vapour only. The suction gas takes from the capillary's stream

    Q_hx = eps max(min(mdot_suction (h(p_2, T_liquid) - h_out), mdot_in (h_in - h'(p_2))), 0)

Assumptions
-----------

Each section has one pressure and constant conductances. The two are one unit because they equalise within milliseconds.

Typical use
-----------

In `refrigerator`. The suction line equalises nearly as fast, so it works against the shell's predicted pressure,
through a compliant port.

Validation
----------

Comparative: the whole refrigerator against stored values of the same equations. Empirical, and only a calibration:
seven parameters of the OKA-6M were fitted to its eight measured figures.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 12, with the signs of the freezer wall corrected. Dry-out,
carry-over, the line law and the heat exchanger's law are additions.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import CompliantFlowPort, Flow, HeatFlowPort, Input, Output, Parameter, State, StoragePort, Unit
from thermofmu.model.maths import Real, clamp, maximum, minimum, mix, where
from thermofmu.physics.flow import line_flow
from thermofmu.physics.thermal import stored_heat
from thermofmu.physics.vessels import Content, Delivery, filled

DRY_SHARE = 0.05  # of the wet conductance
HX_ONSET = 0.1  # K; the exchanger's heat fades over this last difference, where it would otherwise jump


class Evaporator(Unit):
    fluid = FluidChoice("R600a")

    V_1 = Parameter(0.25e-3, "m3", "Inner volume of section 1", min=1e-5, max=0.1)
    V_2 = Parameter(0.10e-3, "m3", "Inner volume of section 2", min=1e-5, max=0.1)
    C_1 = Parameter(1200.0, "J/K", "Heat capacity of wall 1", min=10, max=1e6)
    C_2 = Parameter(500.0, "J/K", "Heat capacity of wall 2", min=10, max=1e6)
    UA_wet_1 = Parameter(60.0, "W/K", "Conductance from wall 1 to boiling refrigerant", min=0, max=1e4)
    UA_wet_2 = Parameter(30.0, "W/K", "Conductance from wall 2 to boiling refrigerant", min=0, max=1e4)
    UA_1z = Parameter(7.0, "W/K", "Conductance from the freezer to wall 1", min=0, max=1e3, tunable=True)
    UA_1f = Parameter(0.0, "W/K", "Conductance from the fresh food to wall 1", min=0, max=1e3, tunable=True)
    UA_2f = Parameter(2.2, "W/K", "Conductance from the fresh food to wall 2", min=0, max=1e3, tunable=True)
    f_wet = Parameter(0.10, "1", "Liquid fraction that wets the whole wall", min=0.005, max=1)
    f_hold = Parameter(0.12, "1", "Liquid fraction at which carry-over starts", min=0, max=1)
    f_span = Parameter(0.20, "1", "Further fraction at which the outlet is as wet as the content", min=0.01, max=1)
    A_12 = Parameter(8e-6, "m2", "Effective area of the line between the sections", min=1e-7, max=1e-3)
    A_suction = Parameter(6e-6, "m2", "Effective area of the suction line", min=1e-7, max=1e-3)
    dp0 = Parameter(200.0, "Pa", "Pressure difference below which the lines are linear", min=1, max=1e4)
    eps = Parameter(0.75, "1", "Effectiveness of the suction-line heat exchanger", min=0, max=1)
    p_start = Parameter(lambda unit: unit.fluid.room.p, "Pa", "Pressure of the vapour at the start", min=100, max=2e7)
    T_start = Parameter(298.15, "K", "Temperature of vapour and walls at the start", min=200, max=400)

    inlet = StoragePort.inlet("From the capillary")
    outlet = CompliantFlowPort.outlet("Suction line")
    freezer = HeatFlowPort.inlet("From the freezer")
    fresh_food = HeatFlowPort.inlet("From the fresh food")
    T_liquid = Input(298.15, "K", "Temperature at the capillary's inlet", min=0, nominal=300)

    m_1 = State("kg", "Refrigerant mass in section 1", holds="mass", nominal=1e-3)
    U_1 = State("J", "Its internal energy", holds="energy", nominal=300)
    m_2 = State("kg", "Refrigerant mass in section 2", holds="mass", nominal=1e-3)
    U_2 = State("J", "Its internal energy", holds="energy", nominal=300)
    T_wall_1 = State("K", "Temperature of wall 1", min=0, nominal=300)
    T_wall_2 = State("K", "Temperature of wall 2", min=0, nominal=300)

    p_1 = Output("Pa", "Pressure in section 1", min=0, nominal=1e5)
    p_2 = Output("Pa", "Pressure in section 2", min=0, nominal=1e5)
    T_1 = Output("K", "Refrigerant temperature in section 1", min=0, nominal=300)
    T_2 = Output("K", "Refrigerant temperature in section 2", min=0, nominal=300)
    f_1 = Output("1", "Liquid's share of volume 1", min=0, max=1)
    f_2 = Output("1", "Liquid's share of volume 2", min=0, max=1)
    h_2 = Output("J/kg", "Specific enthalpy leaving section 2, before the heat exchanger", nominal=1e5)
    Q_hx = Flow("W", "Heat passed from the capillary's stream to the suction gas", nominal=10)
    E_walls = Output("J", "Heat stored in the walls", holds="energy", nominal=1e4)

    def start(self) -> None:
        vapour = self.fluid.vapour(self.p_start, self.T_start)
        self.m_1, self.U_1 = filled(vapour, self.V_1)
        self.m_2, self.U_2 = filled(vapour, self.V_2)
        self.T_wall_1 = self.T_wall_2 = self.T_start

    def equations(self) -> None:
        one = Content(self.fluid, self.m_1, self.U_1, self.V_1)
        two = Content(self.fluid, self.m_2, self.U_2, self.V_2)
        inlet, shell, leaving = self.inlet, self.outlet, self.forward(two)

        mdot_12, h_12 = line_flow(self.A_12, one.p - two.p, self.forward(one), two.vapour_outlet(), self.dp0)
        mdot_out, h_out = line_flow(self.A_suction, two.p - shell.p_predicted, leaving, (shell.h, shell.rho), self.dp0)

        gas_could_take = maximum(mdot_out, 0.0) * (self.fluid.vapour(two.p, self.T_liquid).h - leaving.h)
        stream_could_give = where(inlet.mdot > 0, inlet.Hdot - inlet.mdot * two.liquid.h, 0.0)
        warmer = clamp((self.T_liquid - two.T) / HX_ONSET)
        self.Q_hx = self.eps * warmer * maximum(minimum(gas_could_take, stream_could_give), 0.0)

        Q_1 = self.UA_wet_1 * self.wetted(one) * (self.T_wall_1 - one.T)
        Q_2 = self.UA_wet_2 * self.wetted(two) * (self.T_wall_2 - two.T)
        Q_1z = self.UA_1z * (self.freezer.T - self.T_wall_1)
        Q_1f = self.UA_1f * (self.fresh_food.T - self.T_wall_1)
        Q_2f = self.UA_2f * (self.fresh_food.T - self.T_wall_2)

        self.der.m_1 = inlet.mdot - mdot_12
        self.der.U_1 = inlet.Hdot - self.Q_hx - mdot_12 * h_12 + Q_1
        self.der.m_2 = mdot_12 - mdot_out
        self.der.U_2 = mdot_12 * h_12 - mdot_out * h_out + Q_2
        self.der.T_wall_1 = (Q_1z + Q_1f - Q_1) / self.C_1
        self.der.T_wall_2 = (Q_2f - Q_2) / self.C_2

        inlet.p, inlet.h = one.p, one.vapour_outlet().h
        shell.mdot, shell.Hdot = mdot_out, mdot_out * h_out + self.Q_hx
        self.freezer.Q, self.fresh_food.Q = Q_1z, Q_1f + Q_2f
        self.p_1, self.T_1, self.f_1 = one.p, one.T, one.f
        self.p_2, self.T_2, self.f_2, self.h_2 = two.p, two.T, two.f, leaving.h
        self.E_walls = stored_heat(self.C_1, self.T_wall_1) + stored_heat(self.C_2, self.T_wall_2)

    def forward(self, section: Content) -> Delivery:
        return section.vapour_outlet(carry_over=clamp((section.f - self.f_hold) / self.f_span))

    def wetted(self, section: Content) -> Real:
        return mix(DRY_SHARE, 1.0, clamp(section.f / self.f_wet))
