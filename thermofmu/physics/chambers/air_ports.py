"""The ports of a machine that runs on compressed gas, whose flows are far above a refrigerator's."""

from ...model import Flow, FlowPort, Input


class ExhaustPort(FlowPort):
    mdot = Flow("kg/s", "mass flow", brings="mass", nominal=0.05)
    Hdot = Flow("W", "enthalpy flow", brings="energy", nominal=2e4)


class AirLinePort(ExhaustPort):
    """Left open, it is at 3 bar, so that the machine works when it is tried alone."""

    p = Input(3e5, "Pa", "pressure of the neighbour", min=0, nominal=1e5)
