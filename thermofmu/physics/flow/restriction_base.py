"""What a nozzle and a relief valve share: a real-fluid throat between two neighbours, whose pressures it predicts."""

from typing import Any

from ...model import CompliantFlowPort, Flow, Output, Parameter, Unit
from ...model.maths import Real, absolute, both, either, maximum, minimum, negate, where
from .throat import throat


class PredictingPort(CompliantFlowPort):
    """A compliant port that needs no density, so any storage port can be its neighbour."""

    rho: Any = None


class Restriction(Unit):
    fluid: Any

    area = Parameter(1e-6, "m2", "Area of the throat when fully open", min=0, max=10, tunable=True)
    discharge_coefficient = Parameter(1.0, "1", "Real flow over the isentropic one", min=0, max=2, tunable=True)

    inlet = PredictingPort.inlet("Inlet")
    outlet = PredictingPort.outlet("Outlet")

    choked = Output("bool", "Whether a lower back pressure would give no more flow")
    p_throat = Output("Pa", "Pressure in the throat", min=0, nominal=1e5)
    T_throat = Output("K", "Temperature in the throat", min=0, nominal=300)
    x_throat = Output("1", "Vapour's share of the mass in the throat", min=0, max=1)
    w_throat = Output("m/s", "Speed in the throat", nominal=100)
    entropy_production = Flow("W/K", "Entropy that the throttling produces", nominal=1)

    def discharge(self, opening: Real, one_way: Real) -> None:
        """Assign the flows and the outputs for this share of the area."""
        fluid, p_a, p_b = self.fluid, self.inlet.p_predicted, self.outlet.p_predicted
        area, forth = opening * self.discharge_coefficient * self.area, p_a >= p_b
        flowing = both(area > 0, either(forth, negate(one_way)))
        # While nothing flows, the throat holds the inlet's fluid as it is published, and nothing expands.
        p = where(flowing, maximum(p_a, p_b), self.inlet.p)
        p_back = where(flowing, where(forth, p_b, p_a), p)
        h = where(both(flowing, negate(forth)), self.outlet.h, self.inlet.h)
        s = fluid.ph(p, h).s
        jet, direction = throat(fluid, p, s, p_back), where(forth, 1.0, -1.0)
        mdot = direction * area * jet.flux
        self.inlet.carry(mdot, h)
        self.outlet.carry(mdot, h)
        self.choked, self.w_throat = jet.choked, direction * jet.w
        self.p_throat, self.T_throat, self.x_throat = maximum(jet.state.p, p_back), jet.state.T, jet.state.x
        self.entropy_production = absolute(mdot) * (self._entropy_behind(p_back, h) - s)

    def _entropy_behind(self, p_back: Real, h: Real) -> Real:
        """At the back pressure, or at the triple point's if the stream would freeze there, as CO2 vented to air may."""
        limits = self.fluid.limits
        p = maximum(p_back, 1.001 * limits.p_min)
        if not self.fluid.condenses:
            return self.fluid.ph(p, h).s
        coldest = self.fluid.pT(minimum(p, limits.p_triple), self.fluid.nearest_saturation(0.0).vapour.T + 0.1).h
        freezes = both(p < limits.p_triple, h < coldest)
        return self.fluid.ph(where(freezes, 1.001 * limits.p_triple, p), h).s
