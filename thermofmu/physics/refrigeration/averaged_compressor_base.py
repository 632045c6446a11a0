"""What the cycle-averaged compressors that run from data share: the ports of `compressor`, and a body."""

from typing import Any

from ...fluids import get_fluid
from ...model import Flow, FlowPort, HeatStoragePort, Output, Parameter, State, Unit
from ...model.maths import Real, clamp, either, require
from ..defaults import unit_default
from ..thermal.sensible_heat import warm_body


def fading(ratio: Real, highest: Real) -> Real:
    """The share of the flow that is left beyond the highest known pressure ratio. It is gone at three times that."""
    return clamp(1.5 - ratio / (2 * highest))


class AveragedCompressor(Unit):
    fluid: Any
    #: The fluid of the data.
    made_for: Any

    C_body = Parameter(unit_default("C_body", 3000.0), "J/K", "Heat capacity of the body", min=1, max=1e8)
    T_start = Parameter(298.15, "K", "Temperature of the body at the start", min=200, max=500)
    T_held = Parameter(False, "bool", "Whether the body is held at T_start")
    other_fluid = Parameter(False, "bool", "Whether the data may serve a fluid that they were not made for")

    suction = FlowPort.inlet("Suction")
    discharge = FlowPort.outlet("Discharge")
    body = HeatStoragePort.outlet("Heat from the body", optional=True)

    T_body = State("K", "Temperature of the body", min=0, nominal=300)

    T_discharge = Output("K", "Temperature of the discharged gas", min=0, nominal=300)
    h_discharge = Output("J/kg", "Specific enthalpy of the discharged gas", nominal=1e5)
    extrapolated = Output("bool", "Whether it runs outside the range of its data")
    E = Output("J", "Heat stored in the body", holds="energy", nominal=1e5)
    Q_held = Flow("W", "Heat taken away to hold the body's temperature", removes="energy", nominal=100)

    def start(self) -> None:
        remedy = f"Make a unit for {self.fluid} with `thermofmu map`, or set other_fluid"
        fitting = either(self.fluid is get_fluid(self.made_for), self.other_fluid)
        require(fitting, f"this compressor's data are for {self.made_for}. {remedy}")
        self.T_body = self.T_start

    def heat_body(self, P_el: Real) -> None:
        """The body takes whatever the ports do not carry off, so energy closes however far off the data are."""
        warm_body(self, P_el + self.suction.Hdot - self.discharge.Hdot, self.T_held)
