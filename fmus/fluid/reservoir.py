"""Source or sink of fluid in a fixed state, whatever flows.

Equations
---------

The state is the pressure p and one more value, which the choice `given` selects: the temperature T, the subcooling
below the bubble point, the superheat above the dew point, or the vapour fraction x. Each may be changed between steps.

The surroundings make up for all that passes, and that is how the audit sees it:

    mdot_supplied = outlet.mdot - inlet.mdot
    Hdot_supplied = outlet.Hdot - inlet.Hdot

Assumptions
-----------

It is infinitely large, and its fluid is at rest.

Typical use
-----------

Join the outlet to use it as a source, the inlet to use it as a sink, or both. It bounds `tank_filling`,
`compressor_bench` and the other benches.

Validation
----------

Comparative: the state that it publishes against CoolProp, whatever flows.

References
----------

None.
"""

from collections.abc import Callable
from typing import Any

from thermofmu.fluids import FluidChoice
from thermofmu.model import Choice, Flow, Output, Parameter, State, StoragePort, Unit
from thermofmu.model.maths import Real
from thermofmu.physics.flow import subcooled_enthalpy, superheated_enthalpy


def by(option: str) -> Callable[[Any], bool]:
    return lambda unit: unit.given == option


class Reservoir(Unit):
    fluid = FluidChoice("R134a")
    given = Choice(
        "temperature", "What fixes the state besides p", options=("temperature", "subcooling", "superheat", "quality")
    )

    p = Parameter(lambda unit: unit.fluid.room.p, "Pa", "Pressure", min=1, max=1e9, tunable=True)
    T = Parameter(
        lambda unit: unit.fluid.room.T, "K", "Temperature", min=1, max=3000, tunable=True, exists=by("temperature")
    )
    subcooling = Parameter(
        5.0, "K", "Subcooling", min=0, max=500, difference=True, tunable=True, exists=by("subcooling")
    )
    superheat = Parameter(5.0, "K", "Superheat", min=0, max=2000, difference=True, tunable=True, exists=by("superheat"))
    x = Parameter(0.0, "1", "Vapour's share of the mass", min=0, max=1, tunable=True, exists=by("quality"))

    inlet = StoragePort.inlet("As a sink", optional=True)
    outlet = StoragePort.outlet("As a source", optional=True)

    m_supplied = State("kg", "Net mass supplied since the start", start=0.0, nominal=1e-3)
    H_supplied = State("J", "Net enthalpy supplied since the start", start=0.0, nominal=100)

    mdot_supplied = Flow("kg/s", "Net mass flow supplied", brings="mass", nominal=1e-3)
    Hdot_supplied = Flow("W", "Net enthalpy flow supplied", brings="energy", nominal=100)
    T_fluid = Output("K", "Temperature of the fluid, however its state is given", min=0, nominal=300)

    def equations(self) -> None:
        h = self.enthalpy()
        self.inlet.p = self.outlet.p = self.p
        self.inlet.h = self.outlet.h = h
        self.T_fluid = self.fluid.ph(self.p, h).T
        self.der.m_supplied = self.mdot_supplied = self.outlet.mdot - self.inlet.mdot
        self.der.H_supplied = self.Hdot_supplied = self.outlet.Hdot - self.inlet.Hdot

    def enthalpy(self) -> Real:
        match self.given:
            case "subcooling":
                return subcooled_enthalpy(self.fluid, self.p, self.subcooling)
            case "superheat":
                return superheated_enthalpy(self.fluid, self.p, self.superheat)
            case "quality":
                return self.fluid.px(self.p, self.x).h
        return self.fluid.pT(self.p, self.T).h
