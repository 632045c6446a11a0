"""Hermetic piston compressor, averaged over its cycle, with the heat of its body.

Equations
---------

The cylinder draws the shell's vapour (p_s, h_s, rho_s, s_s) and delivers against p_d:

    mdot = rho_s V_d n speed_ratio max(e0 - c ((p_d/p_s)^(1/k) - 1), 0)
    P_el = P0 speed_ratio + mdot (h(p_d, s_s) - h_s)/eta
    h_d  = h(p_d, T_d),   T_d = max((T(p_d, s_s) + T_body)/2, T_sat(p_d))
    C_body dT_body/dt = P_el - mdot (h_d - h_s) - Q_body

The pressure ratio counts as 1 at least.

Assumptions
-----------

While the compressor is off its valves are tight. The efficiencies do not change with the speed. T_body lumps cylinder,
winding and suction pipe; the shell and its oil are the `crankcase`.

Typical use
-----------

With `crankcase`, in `refrigerator` and `compressor_rating`.

Validation
----------

Empirical: the catalogue of an 8.8 cm3 R600a compressor, to which the defaults of e0, c and eta are fitted, and a rating
of two others that their fits had not seen. All condense at 54 to 55 degC.

References
----------

Danfoss Compressors' R600a quick reference, for the ratings.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Flow, FlowPort, HeatStoragePort, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import maximum, where
from thermofmu.physics.refrigeration import delivered_gas, electric_power, volumetric_efficiency
from thermofmu.physics.thermal import warm_body


class Compressor(Unit):
    fluid = FluidChoice("R600a")

    V_d = Parameter(8.8e-6, "m3", "Swept volume", min=1e-7, max=1e-3)
    n = Parameter(48.5, "1/s", "Revolutions per second", min=0, max=300, tunable=True)
    e0 = Parameter(0.882, "1", "Volumetric efficiency at a pressure ratio of 1", min=0, max=1)
    c = Parameter(0.0129, "1", "Effective clearance, as a share of the swept volume", min=0, max=0.5)
    k = Parameter(1.08, "1", "Exponent of the re-expansion", min=0.8, max=1.7)
    P0 = Parameter(20.0, "W", "Power drawn at no load", min=0, max=1e4)
    eta = Parameter(0.715, "1", "Isentropic power over the power beyond P0", min=0.1, max=1)
    C_body = Parameter(3000.0, "J/K", "Heat capacity of the body", min=10, max=1e6)
    T_start = Parameter(298.15, "K", "Temperature of the body at the start", min=200, max=450)

    suction = FlowPort.inlet("Suction")
    discharge = FlowPort.outlet("Discharge")
    body = HeatStoragePort.outlet("Body to shell contents")
    on = Input(True, "bool", "Whether the motor runs")
    speed_ratio = Input(1.0, "1", "Share of n at which a variable-speed motor turns", min=0, max=3, optional=True)

    T_body = State("K", "Temperature of the body", min=0, nominal=300)

    P_el = Flow("W", "Electric power", brings="energy", nominal=100)
    T_discharge = Output("K", "Temperature of the discharged gas", min=0, nominal=300)
    h_discharge = Output("J/kg", "Specific enthalpy of the discharged gas", nominal=1e5)
    eta_v = Output("1", "Volumetric efficiency", min=0, max=1)
    E = Output("J", "Heat stored in the body", holds="energy", nominal=1e5)

    def start(self) -> None:
        self.T_body = self.T_start

    def equations(self) -> None:
        gas = self.fluid.ph(self.suction.p, self.suction.h)
        isentropic = self.fluid.ps(maximum(self.discharge.p, gas.p), gas.s)
        delivered = delivered_gas(self.fluid, self.discharge.p, isentropic.T, self.T_body)

        self.eta_v = where(self.on, volumetric_efficiency(self.discharge.p / gas.p, self.e0, self.c, self.k), 0.0)
        mdot = gas.rho * self.V_d * self.n * self.speed_ratio * self.eta_v
        P_running = electric_power(mdot, isentropic.h - gas.h, self.P0 * self.speed_ratio, self.eta)
        self.P_el = where(self.on, P_running, 0.0)
        self.suction.carry(mdot, gas.h)
        self.discharge.carry(mdot, delivered.h)
        self.T_discharge, self.h_discharge = delivered.T, delivered.h
        warm_body(self, self.P_el + self.suction.Hdot - self.discharge.Hdot)
