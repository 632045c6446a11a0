"""Capillary tube with a second length that a solenoid valve bypasses, for two-temperature cabinets.

Equations
---------

    L = length                   while the valve is open
    L = length + extra_length    while it is closed

The flow is that of `capillary` for the length L at one bore.

Assumptions
-----------

The valve switches at once and has no resistance of its own. Both routes feed the same evaporator. The default of
extra_length is assumed.

Typical use
-----------

In the place of `capillary`, with `valve_open` from a thermostat.

Validation
----------

Comparative: each position against a plain `capillary` of that length.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 12.
"""

from thermofmu.model import Input, Parameter
from thermofmu.model.maths import where
from thermofmu.physics.refrigeration import CapillaryDevice


class SwitchedCapillary(CapillaryDevice):
    extra_length = Parameter(2.0, "m", "Length of the second tube", min=0, max=30)

    valve_open = Input(True, "bool", "Whether the solenoid valve bypasses the second tube", optional=True)

    def equations(self) -> None:
        self.flow_through(self.length + where(self.valve_open, 0.0, self.extra_length))
