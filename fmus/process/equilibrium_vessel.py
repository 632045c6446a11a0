"""Rigid, well-stirred vessel whose ideal gas is in chemical equilibrium at every instant.

Equations
---------

    db_k/dt = SUM_j a_jk (inlet_j - outlet_j)          the atoms of each element k
    dU/dt   = Hdot_in - Hdot_out + Q + UA (T_wall - T)
    (b, U, V) -> T, p and the composition
    mdot    = mdot_draw + conductance max(p - p_back, 0)

What leaves has the vessel's composition. The atoms are kept as the species in which they came in, which makes any state
a possible one and is the composition itself if `chemistry` is frozen. The start is the gas x_start at T_start and
p_start, brought to equilibrium there.

Assumptions
-----------

The gas is ideal, and there are no solids or liquids.

Typical use
-----------

A purged or a sealed vessel, as in `pyrite_gas`. The default feed is the gas from the decomposition of pyrite.

Validation
----------

Comparative: a closed vessel that cools, against Cantera, to whose polynomials the species data were fitted. Nothing was
measured.

References
----------

Gordon and McBride, NASA RP-1311 (1994). Species data: McBride, Gordon and Reno, NASA TM-4513 (1993).
"""

from typing import Any, ClassVar

from thermofmu.fluids.constants import GAS_CONSTANT
from thermofmu.model import Choice, Experiment, Flow, HeatStoragePort, Input, Output, Parameter, State, Stiff
from thermofmu.model.maths import maximum, require
from thermofmu.physics.chemistry import (
    T_GUESS,
    T_MIN,
    GasUnit,
    SulphurOutputs,
    equilibrate,
    mole_fractions,
    species_list,
)


class EquilibriumVessel(SulphurOutputs, GasUnit):
    solver = Stiff(tolerance=1e-6)
    experiment = Experiment(stop=30, step=0.25)
    defaults: ClassVar = {
        "feed": {"N2": 1.0, "CO2": 0.18334, "H2O": 0.17517, "SO2": 0.00286, "S2": 0.0753}, "T_feed": 1350.0,
    }  # fmt: skip

    species = species_list("N2 CO2 H2O SO2 S2 S8 CO COS H2S H2 CS2")
    chemistry = Choice("equilibrium", "Whether the gas reacts", options=("equilibrium", "frozen"))

    V = Parameter(1.0, "m3", "Volume", min=1e-9, max=1e6)
    UA = Parameter(0.0, "W/K", "Conductance from the wall to the gas", min=0, max=1e8)
    conductance = Parameter(1e-5, "kg/(s.Pa)", "Outflow per pressure above p_back; 0 shuts it", min=0, max=1e3)
    T_start = Parameter(1350.0, "K", "Temperature at the start", min=T_MIN, max=5000)
    p_start = Parameter(101325.0, "Pa", "Pressure at the start", min=1e-3, max=1e9)

    heat = HeatStoragePort.inlet("Heat into the gas", optional=True)
    mdot_draw = Input(0.0, "kg/s", "Set outflow", optional=True, min=0, nominal=0.01)
    p_back = Input(101325.0, "Pa", "Pressure behind the outlet", optional=True, min=0)
    T_wall = Input(298.15, "K", "Temperature of the wall", optional=True, min=0)

    U = State("J", "Internal energy, with that of formation", holds="energy", nominal=1)

    p = Output("Pa", "Pressure", min=0, nominal=1e5)
    m = Output("kg", "Mass", holds="mass", nominal=0.1)
    Q_wall = Flow("W", "Heat from the wall", brings="energy", nominal=1e4)

    def __init__(self, **structure: Any) -> None:
        super().__init__(**structure)
        for i, name in enumerate(self.gas.names):
            share = Parameter(float(i == 0), "1", f"Moles of {name} at the start, on any scale", min=0, max=1e9)
            self.declare(f"x_start_{name}", share)
            self.declare(f"fed_{name}", State("mol", f"{name} in the vessel, were nothing to react", nominal=0.01))
        for element in self.gas.atoms:
            self.declare(f"b_{element}", Output("mol", f"Atoms of {element}", holds=element))

    def start(self) -> None:
        shares = self.per_species("x_start")
        require(sum(shares) > 0, "every x_start is zero; give the vessel a gas to start with")
        n = x = mole_fractions(shares)
        if self.chemistry == "equilibrium":
            n = equilibrate(self.gas, x, self.T_start, p=self.p_start).n
        moles = self.p_start * self.V / (GAS_CONSTANT * self.T_start * sum(n))
        self.set_per_species(self, "fed", [moles * share for share in x])
        self.U = moles * self.gas.energy(n, self.T_start)

    def equations(self) -> None:
        gas, ndot = self.gas, self.take_in()
        fed = self.per_species("fed")
        moles, self.m = sum(fed), gas.mass(fed)
        require(moles > 0, "the vessel has run empty (m = {:.6g} kg)", self.m)
        if self.chemistry == "equilibrium":
            n, T = equilibrate(gas, mole_fractions(fed), T_GUESS, v=self.V / moles, energy=self.U / moles)
        else:
            n, T = mole_fractions(fed), self.frozen_temperature(mole_fractions(fed), self.U / moles, rigid=True)
        self.p, self.heat.T = moles * sum(n) * GAS_CONSTANT * T / self.V, T

        turnover = (self.mdot_draw + self.conductance * maximum(self.p - self.p_back, 0.0)) / self.m
        self.give_out(n, turnover * moles, T, self.p)
        self.Q_wall = self.UA * (self.T_wall - T)
        self.der.U = self.Hdot_in - self.Hdot_out + self.heat.Q + self.Q_wall
        gains = [inflow - turnover * amount for inflow, amount in zip(ndot, fed, strict=True)]
        self.set_per_species(self.der, "fed", gains)
        self.set_per_element("b_{}", fed)
