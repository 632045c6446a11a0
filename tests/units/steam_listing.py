"""The steam cylinder with the laws of Elagin's program PRDBB, slips included, to compare with its printout."""

from typing import ClassVar

from thermofmu.fluids import FluidChoice
from thermofmu.model import Explicit, FlowPort
from thermofmu.model.maths import cos, maximum, minimum, mix, pi, sin, sqrt
from thermofmu.physics.chambers.balances import Stream
from thermofmu.physics.chambers.wet_expander_base import WetExpander
from thermofmu.physics.mechanics.kinematics import Travel, piston_chamber


class SteamListing(WetExpander):
    solver = Explicit(tolerance=1e-5, order=3)
    typical_volume = 2e-4
    defaults: ClassVar = {
        "bore": 0.068,
        "stroke": 0.054,
        "rod": 0.092,
        "V_dead": 3e-5,
        "m_reciprocating": 0.0,
        "J": 0.0,
        "T_start": 400.0,
    }

    fluid = FluidChoice("Water")
    inlet = FlowPort.inlet("Supply")

    def start(self):
        super().start()
        liquid, vapour = self.fluid.saturation(self.inlet.p)
        self.m = mix(liquid.rho, vapour.rho, 0.2) * self.V_dead
        self.U = mix(liquid.rho * liquid.u, vapour.rho * vapour.u, 0.2) * self.V_dead

    def shape(self, angle):
        r, lean = self.stroke / 2, self.stroke / (4 * self.rod)
        travel = Travel(r * (1 - cos(angle) + lean * sin(angle) ** 2), r * (sin(angle) + lean * sin(2 * angle)), 0.0)
        return piston_chamber(travel, self.bore, self.V_dead)

    def areas(self, chamber):
        inlet = 0.4 * pi / 4 * 0.015**2 * self.timed(chamber, "admitting", 0.25, 1.25, 0.0)
        return inlet, 0.5 * pi / 4 * 0.01**2 * self.timed(chamber, "exhausting", 3.14, 5.8, 0.0)

    def valve(self, area, a, s_a, b, s_b):
        liquid, vapour = self.fluid.nearest_saturation(a.p)
        dp = maximum(a.p - b.p, 1e-9)
        mdot = area * (1 - 0.39 * (dp / a.p) ** 0.63) * sqrt(2 * liquid.rho * dp)
        is_exhaust = s_a is self.s
        return Stream(mdot, mdot * (mix(liquid.h, vapour.h, self.void_fraction) if is_exhaust else a.h))

    def heat_transfer(self, chamber):
        bar = minimum(chamber.gas.p / 1e5, 100.0)
        return 39.3 * bar**0.54 * (chamber.T - self.T_body) ** 2 / (1 - 0.0045 * bar) ** 3
