"""Chamber of a continuous dryer: well-mixed moist air at constant pressure, a wall, and a thin wet web.

Equations
---------

    dm/dt        = supply - back - exhaust + evaporation         and likewise for the vapour alone
    dH/dt        = Hdot_supply - Hdot_back - Hdot_exhaust + evaporation h_water - hA_wall (T - T_wall)
    C dT_wall/dt = hA_wall (T - T_wall) - UA (T_wall - T_amb)

The exhaust is whatever keeps m R T = p V; if that is negative, surrounding air leaks in. The web is N cells in series,
whose moisture w is 1 as fed and 0 when dry:

    dm_j/dt = (N/residence_time) (m_(j-1) - m_j) - (E/N) tanh(w_j/0.02),      w_j = N m_j/(water_feed residence_time)

E is the evaporation from a web that is wet all along:

    wet_surface          E = hA_web (T - T_surface)/latent, at the temperature where convection pays for evaporation.
                         It holds up to pure superheated steam.
    saturation_deficit   E = betaF (min(p_sat(T), p) - p_vapour)/(R_vapour T), at constant enthalpy of the air. This
                         is Elagin's law; its betaF is a fitted number, and it does not dry in steam.

Assumptions
-----------

There is no falling-rate period, no heat capacity of the dry web, no fog and no condensation.

Typical use
-----------

With `air_handler`, in `dryer`.

Validation
----------

Comparative: Elagin's calculated table, to which the water feed, betaF and the wall were fitted, and whose row with no
fresh air is met only in trend; stored values of the same equations; and CoolProp's wet bulb. Analytical: the surface in
pure steam. Nothing was measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 6.
"""

from thermofmu.model import Choice, Discrete, Experiment, Flow, Input, Output, Parameter, State, Stiff
from thermofmu.model.errors import InputError
from thermofmu.model.maths import Real, both, clamp, maximum, minimum, negate, tanh, total, where
from thermofmu.physics import ICE_POINT, from_previous, last
from thermofmu.physics.thermal import (
    C_WATER,
    R_VAPOUR,
    AirStoragePort,
    MoistAirUnit,
    gas_constant,
    saturation_pressure,
    stored_heat,
    vapour_pressure,
)

LAST_MOISTURE = 0.02  # a cell's evaporation fades out over about this moisture
SETTLING = 10.0  # s; the exhaust takes back the solver's drift from m R T = p V in this time
LEAST_AIR = 1e-9  # of the mass; keeps the humidity ratio finite in pure steam
ROUNDING = 1e-9  # saturated air may pass its limit by this much


def wet(unit: "DryingChamber") -> bool:
    return unit.law == "wet_surface"


def cell_count(unit: "DryingChamber") -> int:
    if not 1 <= unit.cells <= 500:
        raise InputError(f"The web cannot have {unit.cells} cells. Give `cells` from 1 to 500.")
    return unit.cells


class DryingChamber(MoistAirUnit):
    solver = Stiff(tolerance=1e-6)
    experiment = Experiment(stop=120, step=1)

    law = Choice("wet_surface", "Law of evaporation", options=("wet_surface", "saturation_deficit"))
    cells = Choice(20, "Number of cells along the web")

    p = Parameter(1e5, "Pa", "Pressure", min=5e3, max=1e6)
    V = Parameter(40.0, "m3", "Volume of the air", min=1e-3, max=1e5)
    C_wall = Parameter(1.3e6, "J/K", "Heat capacity of the wall", min=1, max=1e10)
    hA_wall = Parameter(3000.0, "W/K", "Conductance from the air to the wall", min=0, max=1e7)
    UA = Parameter(300.0, "W/K", "Conductance from the wall to the surroundings", min=0, max=1e7)
    hA_web = Parameter(1400.0, "W/K", "Conductance from the air to the web", min=0, max=1e7, exists=wet)
    T_web_in = Parameter(293.15, "K", "Temperature of the web as fed", min=273.15, max=450, exists=wet)
    betaF = Parameter(0.198, "m3/s", "Coefficient of evaporation", min=0, max=1e4, exists=lambda unit: not wet(unit))
    T_start = Parameter(293.15, "K", "Temperature of air and wall at the start", min=220, max=1000)
    Y_start = Parameter(0.00878, "1", "Vapour's share of the air's mass at the start", min=0, max=1)
    feed_start = Parameter(0.0, "s", "Time from which the web comes in wet", min=0, max=1e9)

    supply = AirStoragePort.inlet("From the air handler")
    back = AirStoragePort.outlet("Recirculated to the air handler", optional=True)
    water_feed = Input(0.0467, "kg/s", "Water that the wet web brings", min=1e-9)
    residence_time = Input(120.0, "s", "Length of the web in the chamber over the line speed", min=1e-2)
    feeding = Input(True, "bool", "Whether the web comes in wet, once feed_start has passed", optional=True)

    m = State("kg", "Mass of moist air", holds="mass", nominal=1)
    m_vapour = State("kg", "Mass of vapour", holds="water", nominal=0.01)
    H = State("J", "Enthalpy of the air", holds="energy", nominal=1e5)
    T_wall = State("K", "Temperature of the wall", min=0, nominal=300)
    m_cell = State("kg", "Water in each cell of the web", start=0.0, size=cell_count, nominal=0.1)
    water_evaporated = State("kg", "Water evaporated since the start", start=0.0, nominal=1)
    heat_lost = State("J", "Heat lost through the wall since the start", start=0.0, nominal=1e6)
    started = Discrete("bool", "Whether feed_start has passed", start=False)

    T = Output("K", "Temperature of the air", min=0, nominal=300)
    Y = Output("1", "Vapour's share of the air's mass", min=0, max=1, nominal=0.01)
    humidity_ratio = Output("1", "Vapour per mass of dry air, up to 1e9 in pure steam", min=0, nominal=0.01)
    relative_humidity = Output("1", "Vapour pressure over the lesser of p_sat and p", min=0)
    supersaturated = Output("bool", "Whether fog would form, which is not modelled")
    T_surface = Output("K", "Temperature of the wet web", min=0, nominal=300, exists=wet)
    moisture = Output("1", "Moisture along the web, as a share of that fed", min=0, size=cell_count)
    residual_moisture = Output("1", "Moisture at the exit, as a share of that fed", min=0)
    m_web = Output("kg", "Water in the web, for the mass balance", holds="mass")
    water_web = Output("kg", "Water in the web, for the water balance", holds="water")
    E_stored = Output("J", "Heat stored in the wall and in the web's water", holds="energy", nominal=1e6)
    evaporation = Flow("kg/s", "Evaporation", nominal=0.01)
    mdot_out = Flow("kg/s", "All air that leaves, recirculated or exhausted")
    mdot_exhaust = Flow("kg/s", "Exhaust", removes="mass")
    mdot_vapour_exhaust = Flow("kg/s", "Vapour in the exhaust", removes="water", nominal=0.01)
    Hdot_exhaust = Flow("W", "Enthalpy flow of the exhaust", removes="energy", nominal=1e5)
    mdot_web = Flow("kg/s", "Water that the web brings less what it takes away", brings="mass", nominal=0.01)
    water_flow_web = Flow("kg/s", "The same, for the water balance", brings="water", nominal=0.01)
    Hdot_web = Flow("W", "Enthalpy flow of that water", brings="energy", nominal=1e3)
    Q_loss = Flow("W", "Heat lost through the wall", removes="energy", nominal=1e4)

    def start(self) -> None:
        self.m = self.p * self.V / (gas_constant(self.Y_start) * self.T_start)
        self.m_vapour, self.H = self.m * self.Y_start, self.m * self.air.enthalpy(self.T_start, self.Y_start)
        self.T_wall = self.T_start

    def evaporation_if_wet(self, T: Real, Y: Real) -> Real:
        p_vapour, p_most = vapour_pressure(Y, self.p), minimum(saturation_pressure(T), self.p)
        self.relative_humidity, self.supersaturated = p_vapour / p_most, p_vapour > p_most * (1 + ROUNDING)
        if not wet(self):
            return self.betaF * maximum(p_most - p_vapour, 0.0) / (R_VAPOUR * T)
        self.T_surface = self.air.wet_surface(T, Y, self.p)
        return self.hA_web * maximum(T - self.T_surface, 0.0) / self.air.latent(self.T_surface)

    def move_web(self, E: Real, h_water: Real) -> None:
        self.when(self.time, above=self.feed_start, provided=negate(self.started)).then(started=True)
        fed = where(both(self.started, self.feeding), self.water_feed, 0.0)
        onward = self.m_cell * self.cells / self.residence_time
        w = onward / self.water_feed
        dried = E / self.cells * tanh(w / LAST_MOISTURE)
        self.der.m_cell = from_previous(fed, onward) - onward - dried
        self.der.water_evaporated = self.evaporation = total(dried)
        self.moisture = maximum(w, 0.0)
        self.residual_moisture = last(self.moisture)
        self.m_web = self.water_web = total(self.m_cell)
        self.mdot_web = self.water_flow_web = fed - last(onward)
        self.Hdot_web = self.mdot_web * h_water

    def equations(self) -> None:
        air, supply, back = self.air, self.supply, self.back
        Y, h = clamp(self.m_vapour / self.m), self.H / self.m
        self.T = T = air.temperature(h, Y)
        self.Y, self.humidity_ratio = Y, Y / maximum(1 - Y, LEAST_AIR)
        for port in (supply, back):
            port.p, port.h, port.Y = self.p, h, Y

        h_water = C_WATER * (self.T_web_in - ICE_POINT) if wet(self) else 0.0
        self.move_web(self.evaporation_if_wet(T, Y), h_water)

        Q_wall = self.hA_wall * (T - self.T_wall)
        self.der.heat_lost = self.Q_loss = self.UA * (self.T_wall - self.T_amb)
        self.der.T_wall = (Q_wall - self.Q_loss) / self.C_wall
        self.E_stored = stored_heat(self.C_wall, self.T_wall) + self.m_web * h_water

        mdot = supply.mdot - back.mdot + self.evaporation
        vapour = supply.mdot_vapour - back.mdot_vapour + self.evaporation
        Hdot = supply.Hdot - back.Hdot + self.evaporation * h_water - Q_wall
        surplus = air.swelling(T, Y, mdot, vapour, Hdot) + (self.m * gas_constant(Y) * T - self.p * self.V) / SETTLING
        Y_exhaust = where(surplus >= 0, Y, self.Y_amb)
        h_exhaust = where(surplus >= 0, h, air.enthalpy(self.T_amb, self.Y_amb))
        self.mdot_exhaust = exhaust = surplus / air.swelling(T, Y, 1.0, Y_exhaust, h_exhaust)
        self.mdot_vapour_exhaust, self.Hdot_exhaust = exhaust * Y_exhaust, exhaust * h_exhaust
        self.mdot_out = exhaust + back.mdot
        self.der.m, self.der.m_vapour = mdot - exhaust, vapour - self.mdot_vapour_exhaust
        self.der.H = Hdot - self.Hdot_exhaust
