"""Intake manifold: a rigid, adiabatic volume behind a throttle.

Equations
---------

    dm/dt = mdot_throttle - sum of the cylinders' mdot,    and likewise for U and for each component

Assumptions
-----------

The fuel is mixed in as vapour ahead of the throttle, at the air ratio given. The throttle is an isentropic orifice
whose flow may reverse. There are no runners, and so no ram effect.

Typical use
-----------

Ahead of the cylinders of `engine`.

Validation
----------

Analytical: the flow of the choked throttle. Comparative: the whole engine against stored values of the same equations.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Flow, Input, Output, Parameter
from thermofmu.physics.chambers import orifice
from thermofmu.physics.engines import ChargeStoragePort, Manifold, air_flow, air_ratio_input, cylinder_count, fuel_flow


class IntakeManifold(Manifold):
    cylinders = cylinder_count()

    V = Parameter(2.5e-3, "m3", "Volume", min=1e-5, max=100)

    throttle_area = Input(1.2e-3, "m2", "Effective area of the throttle", min=0, max=1, optional=True)
    air_ratio = air_ratio_input()

    outlet = ChargeStoragePort.outlet("To cylinder", count=cylinders)

    rho_air = Output("kg/m3", "Density of the ambient air, for the volumetric efficiency", min=0)
    mdot_throttle = Flow("kg/s", "Flow through the throttle", brings="mass", nominal=1e-2)
    Hdot_throttle = Flow("W", "Its enthalpy flow", brings="energy", nominal=1e4)
    mdot_air = Flow("kg/s", "Fresh air in it", nominal=1e-2)
    mdot_fuel = Flow("kg/s", "Fuel in it, with any burned fuel that flows back", brings="fuel", nominal=1e-3)

    def start(self) -> None:
        self.fill(self.V, self.gas.fresh(self.air_ratio))

    def equations(self) -> None:
        ambient = self.gas.side(self.p_ambient, self.T_ambient, self.gas.fresh(self.air_ratio))
        self.rho_air = self.gas.air_density(self.p_ambient, self.T_ambient)
        drawn = orifice(self.throttle_area, ambient, self.publish(self.V, self.outlet))
        self.book([drawn, *(port.stream.reversed() for port in self.outlet)])
        self.mdot_throttle, self.Hdot_throttle = drawn.mdot, drawn.Hdot
        self.mdot_air, self.mdot_fuel = air_flow(drawn), fuel_flow(drawn)
