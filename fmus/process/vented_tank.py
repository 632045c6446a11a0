"""Rigid tank of saturated liquid in microgravity, from which vapour is let out.

Equations
---------

Without convection only a thin layer of the liquid takes part. The surface follows the saturation temperature, and the
heat conducted to it out of a semi-infinite liquid evaporates more vapour:

    dm/dt = mdot_evaporated + mdot_in - mdot_out
    dU/dt = mdot_evaporated h_dew(p) + Hdot_in - Hdot_out + Q          (m/V, U/m) -> p, T
    T_surface = T_sat(p),   superheat = T_liquid - T_surface
    mdot_evaporated = area_factor A q / latent(p)

    duhamel   q = e INT_0^t superheat'(s) / sqrt(pi (t - s)) ds,     e = sqrt(k rho c)
    step      q = e superheat / sqrt(pi t)                           an older model, which evaporates too little
    none      q = 0

The history integral is a fixed set of lags, so every step costs the same. q is negative where vapour condenses.

Assumptions
-----------

The vapour is uniform and stays a gas below its dew point; its volume and the surface are constant, and no heat passes
between them. Wall films and boiling in the bulk are not modelled: two flags tell when the model is out of its depth.

Typical use
-----------

With `vent_nozzle`, in `tank_venting`. The defaults are run 4 of NASA TN D-7480.

Validation
----------

Empirical, not fitted: it does not reproduce NASA's five tests, and ends 0.9 to 20.8 kPa below their pressures.
Comparative: the thesis, and stored values of the same equations. Analytical: a constant outflow.

References
----------

J. C. Alarcón Maldonado, thesis on tank venting in microgravity, UNAM. Labus, Aydelott and Amling, NASA TN D-7480
(1974).
"""

from functools import cached_property

from thermofmu.fluids import FluidChoice
from thermofmu.fluids.martin_hou_r11 import MartinHouR11
from thermofmu.fluids.volatile import Gas, Volatile, volatile
from thermofmu.model import (
    Choice,
    Discrete,
    Experiment,
    Flow,
    HeatStoragePort,
    Output,
    Parameter,
    State,
    Stiff,
    StoragePort,
    Unit,
)
from thermofmu.model.errors import InputError
from thermofmu.model.maths import Real, maximum, minimum, pi, require, sqrt, where
from thermofmu.physics.thermal import LAGS, layer_depth, surface_flux
from thermofmu.physics.vessels import VapourStoragePort

THIN = 0.2  # the layer's share of the liquid's depth, or of the surface's radius, up to which it counts as thin
ONSET = 1e-6  # s; keeps the step law finite at the start


def usual_temperature(unit: "VentedTank") -> float:
    """That of run 4, or one well inside another fluid's liquid range."""
    low, high = unit.fluid.limits.T_min, unit.fluid.T_crit
    return 296.5 if low + 10 < 296.5 < 0.9 * high else round((low + high) / 2, 1)


class VentedTank(Unit):
    solver = Stiff(tolerance=1e-7)
    experiment = Experiment(stop=3, step=0.01)

    fluid = FluidChoice("R11")
    interface = Choice("duhamel", "Law of the heat flow to the surface", options=("duhamel", "step", "none"))
    properties = Choice("coolprop", "Equation of state; martin_hou is for R11", options=("coolprop", "martin_hou"))

    V = Parameter(1.93e-4, "m3", "Volume of the vapour", min=1e-8, max=1e5)
    A = Parameter(5.568e-3, "m2", "Area of the liquid's surface", min=1e-8, max=1e4)
    area_factor = Parameter(1.0, "1", "Evaporating area over A", min=0, max=100)
    T_start = Parameter(usual_temperature, "K", "Temperature of the saturated vapour at the start", min=1, max=1000)
    superheat_start = Parameter(0.0, "K", "How much warmer the liquid is then", min=-50, max=50, difference=True)
    m_liquid_start = Parameter(0.15, "kg", "Mass of liquid at the start", min=1e-9, max=1e9)
    superheat_limit = Parameter(30.0, "K", "Superheat from which may_boil is set", min=0, max=500, difference=True)
    surface_properties = Parameter(False, "bool", "Whether e is taken at the surface's temperature, not the bulk's")

    outlet = VapourStoragePort.outlet("Vent", optional=True)
    inlet = StoragePort.inlet("Vapour inlet", optional=True)
    heat = HeatStoragePort.inlet("Heat into the vapour", optional=True)

    m = State("kg", "Mass of vapour", holds="mass", nominal=1e-6)
    U = State("J", "Internal energy of the vapour", holds="energy", nominal=0.1)
    m_liquid = State("kg", "Mass of liquid", holds="mass", nominal=1e-3)
    E_liquid = State("J", "Change of the liquid's energy since the start", start=0.0, holds="energy", nominal=100)
    heat_drawn = State("J", "Heat conducted out of the liquid since the start", start=0.0, nominal=100)
    history = State(
        "K", "Lags of the superheat", start=0.0, size=LAGS, nominal=10, difference=True,
        exists=lambda unit: unit.interface == "duhamel",
    )  # fmt: skip
    T_liquid = Discrete("K", "Temperature of the bulk of the liquid", nominal=300)
    t_start = Discrete("s", "Time of the start")

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    T = Output("K", "Temperature of the vapour", min=0, nominal=300)
    T_surface = Output("K", "Temperature of the surface", min=0, nominal=300)
    h = Output("J/kg", "Specific enthalpy of the vapour", nominal=1e5)
    rho = Output("kg/m3", "Density of the vapour", min=0, nominal=1)
    superheat = Output("K", "Superheat of the liquid, T_liquid - T_surface", nominal=10, difference=True)
    vapour_superheat = Output("K", "T - T_surface; negative in a metastable vapour", nominal=100, difference=True)
    depth = Output("m", "Depth of the cooled layer", min=0, nominal=1e-3)
    layer_too_deep = Output("bool", "Whether the layer is no longer thin against the liquid's depth or curvature")
    may_boil = Output("bool", "Whether the liquid's superheat is above superheat_limit")
    mdot_evaporated = Flow("kg/s", "Evaporation", nominal=1e-3)

    @cached_property
    def medium(self) -> Volatile:
        if self.properties == "coolprop":
            return volatile(self.fluid)
        if self.fluid.name != "R11":
            raise InputError(f"The martin_hou properties are those of R11. Build {self.fluid} with coolprop.")
        return MartinHouR11()

    def vapour(self) -> Gas:
        rho = self.m / self.V
        return self.medium.gas(rho, self.medium.gas_temperature(rho, self.U / self.m))

    def start(self) -> None:
        rho = self.medium.dew_density(self.T_start)
        self.m, self.U = rho * self.V, rho * self.V * self.medium.gas(rho, self.T_start).u
        self.m_liquid, self.t_start = self.m_liquid_start, self.time
        # Taken the way that the equations take it, or a table's error would act as a step of the surface.
        self.T_liquid = self.medium.surface(self.vapour().p).T + self.superheat_start

    def heat_flux(self, effusivity: Real, age: Real) -> Real:
        if self.interface == "duhamel":
            q, self.der.history = surface_flux(effusivity, self.superheat, self.history)
            return q
        return effusivity * self.superheat / sqrt(pi * (age + ONSET)) if self.interface == "step" else 0.0

    def equations(self) -> None:
        require(self.m > 0, "the vapour has run out (m = {:.6g} kg); take a shorter step", self.m)
        require(self.m_liquid > 0, "the liquid has run out (m_liquid = {:.6g} kg)", self.m_liquid)
        gas, age = self.vapour(), maximum(self.time - self.t_start, 0.0)
        surface = self.medium.surface(gas.p)
        liquid = self.medium.liquid(where(self.surface_properties, surface.T, self.T_liquid))
        self.superheat = self.T_liquid - surface.T

        Q_surface = self.area_factor * self.A * self.heat_flux(sqrt(liquid.k * liquid.rho * liquid.c), age)
        self.mdot_evaporated = mdot = Q_surface / surface.latent
        self.der.m = mdot + self.inlet.mdot - self.outlet.mdot
        self.der.U = mdot * surface.h_vapour + self.inlet.Hdot - self.outlet.Hdot + self.heat.Q
        self.der.m_liquid, self.der.E_liquid, self.der.heat_drawn = -mdot, -mdot * surface.h_vapour, Q_surface

        self.rho, self.T_surface, self.vapour_superheat = self.m / self.V, surface.T, gas.T - surface.T
        self.p = self.inlet.p = self.outlet.p = gas.p
        self.h = self.inlet.h = self.outlet.h = (self.U + gas.p * self.V) / self.m
        self.T = self.heat.T = self.outlet.T = gas.T
        self.outlet.cv = gas.cv

        # The depth's slope is infinite at the start, so it grows linearly through the first instant.
        self.depth = layer_depth(liquid.k / (liquid.rho * liquid.c), age * age / (age + ONSET))
        room = minimum(self.m_liquid / (liquid.rho * self.A), sqrt(self.A / (2 * pi)))
        self.layer_too_deep, self.may_boil = self.depth > THIN * room, self.superheat > self.superheat_limit
