"""The tank without evaporation as the thesis computed it, whose vapour cools 32.174 times too slowly."""

from thermofmu.fluids import FluidChoice
from thermofmu.fluids.martin_hou_r11 import MartinHouR11
from thermofmu.fluids.volatile import volatile
from thermofmu.model import Choice, Output, Parameter, State, Stiff, Unit
from thermofmu.model.maths import where
from thermofmu.physics.vessels.vapour_port import VapourStoragePort

POUNDS_PER_SLUG = 32.174


class LegacyTank(Unit):
    solver = Stiff(tolerance=1e-7)
    fluid = FluidChoice("R11")
    properties = Choice("coolprop", "Equation of state")

    V = Parameter(1.93e-4, "m3", "Volume")
    T_start = Parameter(296.5, "K", "Temperature at the start")
    m_start = Parameter(0.0, "kg", "Mass at the start; 0 for saturated vapour")
    outlet = VapourStoragePort.outlet("Vent")
    m = State("kg", "Mass", nominal=1e-6)
    T = State("K", "Temperature", nominal=300)
    p = Output("Pa", "Pressure")

    def medium(self):
        return volatile(self.fluid) if self.properties == "coolprop" else MartinHouR11()

    def start(self):
        self.m = where(self.m_start > 0, self.m_start, self.V * self.medium().dew_density(self.T_start))
        self.T = self.T_start

    def equations(self):
        gas, port = self.medium().gas(self.m / self.V, self.T), self.outlet
        flow_work = gas.p * self.V / self.m
        self.der.m, self.der.T = -port.mdot, -port.mdot * flow_work / (self.m * gas.cv * POUNDS_PER_SLUG)
        self.p, port.p, port.h, port.T, port.cv = gas.p, gas.p, gas.u + flow_work, self.T, gas.cv
