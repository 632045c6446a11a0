"""A heated mass in plain Python, which reports the saturation pressure of its fluid."""

import math

from thermofmu.fluids import FluidChoice
from thermofmu.model import Flow, Input, Output, Parameter, State, Unit


class ScriptedHeater(Unit):
    fluid = FluidChoice("R134a")

    C = Parameter(100.0, "J/K", "Heat capacity", min=1)
    UA = Parameter(2.0, "W/K", "Conductance to a room at 300 K", min=0.1)
    Q = Input(10.0, "W", "Heating", brings="energy")
    T = State("K", "Temperature", start=300.0, nominal=300)
    E = Output("J", "Stored heat", holds="energy", nominal=1e3)
    loss = Flow("W", "Heat to the room", removes="energy")
    p = Output("Pa", "Saturation pressure", nominal=1e5)

    def step(self, dt):
        if self.Q < 0:
            raise ValueError("a heater cannot cool")
        before, steady = self.T, 300 + self.Q / self.UA
        rise = (before - steady) * math.expm1(-self.UA * dt / self.C)
        self.T = before + rise
        self.loss = self.Q - self.C * rise / dt if dt else self.UA * (self.T - 300)
        self.E, self.p = self.C * (self.T - 300), self.fluid.bubble_pressure(self.T)
