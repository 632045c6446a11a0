"""Capillary tube: liquid, wet or vapour inlet, choked or not, in either direction.

Equations
---------

Steady, adiabatic, homogeneous equilibrium flow with the mass flux G:

    h + (G v)^2/2 = const
    -dp = G^2 dv + f G^2 v dl/(2 d),   f = max(64/Re, 0.32 Re^-0.25),   mu = (1 - x) mu' + x mu''

The flow is the one for which these give the tube's length. It is laminar near equal pressures, so it passes through
zero with a finite slope.

Assumptions
-----------

The tube holds no mass and hands on the total enthalpy of its upstream end, less Q_hx, which does not alter the flow.
Delayed flashing, roughness and oil are left out; `flow_multiplier` calibrates for them.

Typical use
-----------

Between condenser and evaporator, in `refrigerator`. `thermofmu.physics.refrigeration.capillary_design` sizes it.

Validation
----------

Comparative: an independent march on CoolProp, whose exit pressure it misses for some states of CO2. Analytical:
Poiseuille's law, and a constant flow once choked. Nothing was fitted or measured.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 13.
"""

from thermofmu.physics.refrigeration import CapillaryDevice


class Capillary(CapillaryDevice):
    def equations(self) -> None:
        self.flow_through(self.length)
