"""Exhaust manifold: a rigid, adiabatic volume ahead of an orifice that stands for the silencer.

Equations
---------

    dm/dt = sum of the cylinders' mdot - mdot_outlet,    and likewise for U and for each component

Assumptions
-----------

The gas is well mixed, with no waves. It starts full of ambient air. What flows back through the orifice is the
manifold's own gas, as it would be from a tailpipe, at the ambient pressure.

Typical use
-----------

Behind the cylinders of `engine`.

Validation
----------

Comparative: the whole engine against stored values of the same equations.

References
----------

None: the law is a textbook one.
"""

from thermofmu.model import Flow, Parameter
from thermofmu.physics.chambers import orifice
from thermofmu.physics.engines import AIR, ChargeStoragePort, Manifold, cylinder_count, fuel_flow, unburnt_flow


class ExhaustManifold(Manifold):
    cylinders = cylinder_count()

    V = Parameter(2e-3, "m3", "Volume", min=1e-5, max=100)
    outlet_area = Parameter(6e-4, "m2", "Effective area of the outlet", min=0, max=1, tunable=True)

    inlet = ChargeStoragePort.inlet("From cylinder", count=cylinders)

    mdot_outlet = Flow("kg/s", "Flow through the outlet", removes="mass", nominal=1e-2)
    Hdot_outlet = Flow("W", "Its enthalpy flow", removes="energy", nominal=1e4)
    mdot_fuel = Flow("kg/s", "Fuel in it, burned or not", removes="fuel", nominal=1e-3)
    mdot_unburnt = Flow("kg/s", "Unburnt fuel in it", nominal=1e-3)

    def start(self) -> None:
        self.fill(self.V, AIR)

    def equations(self) -> None:
        content = self.publish(self.V, self.inlet)
        tailpipe = content._replace(p=self.p_ambient, rho=content.rho * self.p_ambient / content.p)
        lost = orifice(self.outlet_area, content, tailpipe)
        self.book([lost.reversed(), *(port.stream for port in self.inlet)])
        self.mdot_outlet, self.Hdot_outlet = lost.mdot, lost.Hdot
        self.mdot_fuel, self.mdot_unburnt = fuel_flow(lost), unburnt_flow(lost)
