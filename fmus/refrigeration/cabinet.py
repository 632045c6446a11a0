"""Cabinet with a freezer (z) and a fresh-food compartment (f).

Equations
---------

    C_z dT_z/dt = UA_z (T_amb - T_z) + UA_zf (T_f - T_z) - Q_z + load_z
    C_f dT_f/dt = UA_f (T_amb - T_f) - UA_zf (T_f - T_z) - Q_f + load_f

Q_z and Q_f are the heat that the evaporator takes.

Assumptions
-----------

Each compartment is one temperature, whose heat capacity includes air, liner and shelves. The conductances are constant.

Typical use
-----------

In `refrigerator`. `door` and `food` join its loads.

Validation
----------

Comparative: the whole refrigerator against stored values of the same equations. Empirical, and only a calibration:
seven parameters of the OKA-6M were fitted to its eight measured figures.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 12, with the sign of the partition term corrected.
"""

from thermofmu.model import Flow, HeatStoragePort, Input, Output, Parameter, State, Unit
from thermofmu.physics.thermal import stored_heat


class Cabinet(Unit):
    C_z = Parameter(6000.0, "J/K", "Heat capacity of the freezer", min=10, max=1e7)
    C_f = Parameter(10000.0, "J/K", "Heat capacity of the fresh-food compartment", min=10, max=1e7)
    UA_z = Parameter(0.55, "W/K", "Conductance from the room to the freezer", min=0, max=100)
    UA_f = Parameter(1.1, "W/K", "Conductance from the room to the fresh-food compartment", min=0, max=100)
    UA_zf = Parameter(0.1, "W/K", "Conductance of the partition", min=0, max=100)
    T_start = Parameter(298.15, "K", "Temperature of both compartments at the start", min=200, max=350)

    freezer = HeatStoragePort.outlet("Freezer to evaporator")
    fresh_food = HeatStoragePort.outlet("Fresh food to evaporator")
    T_amb = Input(298.15, "K", "Room temperature", min=200, max=350)
    load_z = Input(0.0, "W", "Heat released in the freezer", brings="energy", optional=True, nominal=10)
    load_f = Input(0.0, "W", "Heat released among the fresh food", brings="energy", optional=True, nominal=10)

    T_z = State("K", "Freezer temperature", min=0, nominal=300)
    T_f = State("K", "Fresh-food temperature", min=0, nominal=300)

    Q_leak = Flow("W", "Heat from the room", brings="energy", nominal=50)
    E = Output("J", "Heat stored in both compartments", holds="energy", nominal=1e5)

    def start(self) -> None:
        self.T_z = self.T_f = self.T_start

    def equations(self) -> None:
        leak_z = self.UA_z * (self.T_amb - self.T_z)
        leak_f = self.UA_f * (self.T_amb - self.T_f)
        partition = self.UA_zf * (self.T_f - self.T_z)
        self.der.T_z = (leak_z + partition - self.freezer.Q + self.load_z) / self.C_z
        self.der.T_f = (leak_f - partition - self.fresh_food.Q + self.load_f) / self.C_f

        self.freezer.T, self.fresh_food.T = self.T_z, self.T_f
        self.Q_leak = leak_z + leak_f
        self.E = stored_heat(self.C_z, self.T_z) + stored_heat(self.C_f, self.T_f)
