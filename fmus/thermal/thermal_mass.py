"""Body of one temperature: a wall, a block of metal, or a bath.

Equations
---------

    C dT/dt = inlet.Q - outlet.Q + Q_heater + UA (T_amb - T)

Assumptions
-----------

The temperature is uniform, and C and UA are constant.

Typical use
-----------

Both ports publish T and book the heat that they are given. Join it to a volume or another mass by a `heat_conductor`.

Validation
----------

Analytical: two masses meet at their mean along the exponential.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Flow, HeatStoragePort, Input, Output, Parameter, State, Stiff, Unit
from thermofmu.physics.thermal import stored_heat


class ThermalMass(Unit):
    solver = Stiff(tolerance=1e-7)

    C = Parameter(1e4, "J/K", "Heat capacity", min=1e-6, max=1e15)
    UA = Parameter(0.0, "W/K", "Conductance to the surroundings", min=0, max=1e9, tunable=True)
    T_start = Parameter(298.15, "K", "Temperature at the start", min=1, max=5000)

    inlet = HeatStoragePort.inlet("Heat received", optional=True)
    outlet = HeatStoragePort.outlet("Heat given off", optional=True)
    Q_heater = Input(0.0, "W", "Heat released in the body", brings="energy", optional=True, nominal=100)
    T_amb = Input(298.15, "K", "Temperature of the surroundings", min=1, max=5000, optional=True)

    T = State("K", "Temperature", min=0, nominal=300)

    E = Output("J", "Stored heat", holds="energy", nominal=1e4)
    Q_amb = Flow("W", "Heat from the surroundings", brings="energy", nominal=100)

    def start(self) -> None:
        self.T = self.T_start

    def equations(self) -> None:
        self.Q_amb = self.UA * (self.T_amb - self.T)
        self.der.T = (self.inlet.Q - self.outlet.Q + self.Q_heater + self.Q_amb) / self.C
        self.inlet.T = self.outlet.T = self.T
        self.E = stored_heat(self.C, self.T)
