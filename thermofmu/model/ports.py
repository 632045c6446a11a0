"""Ports: groups of variables that a scenario joins in one line, member to member by name.

Every port is an inlet or an outlet. Its flows are positive in that direction and may reverse. An outlet joins an
inlet, so both neighbours book the same number and no connection needs a change of sign.
"""

from collections.abc import Callable, Mapping
from copy import copy
from typing import Any, ClassVar, Self

from .errors import InputError, nearest
from .maths import Real, pi, where
from .variables import Choice, Declaration, Flow, Input, Output, Setting, Variable, declarations


class Port(Declaration):
    """Base of all ports. Declare the members as on a unit, with each flow as it is at an inlet (`brings=...`)."""

    #: Whether the port carries a fluid. Only ports of one fluid can be joined.
    has_fluid: ClassVar[bool] = False
    #: Set on a unit's own copy of the port.
    unit: Any = None

    def __init__(
        self,
        description: str,
        direction: int,
        *,
        fluid: str = "fluid",
        optional: bool = False,
        exists: Callable[[Any], bool] | None = None,
        count: int | Choice | None = None,
        start: Mapping[str, Setting] | None = None,
        nominal: Mapping[str, Setting] | None = None,
    ) -> None:
        """`fluid` names the unit's choice of fluid. An `optional` port may stay open, at its inputs' start values.

        With a `count`, the unit has that many such ports, NAME1 to NAMEn, and its equations see NAME as their list.
        `start` and `nominal` replace those of some members, for a machine of another size: `start={"p": 1e6}`.
        """
        self.description, self.direction, self.fluid_choice = description, direction, fluid
        self.optional, self.exists, self.count = optional, exists, count
        self._replaced = {"start": start or {}, "nominal": nominal or {}}

    def _members(self) -> dict[str, Variable]:
        """The port's variables, each with the start and the nominal that this port gives it."""
        members = {key: copy(item) for key, item in declarations(type(self)).items() if isinstance(item, Variable)}
        for setting, values in self._replaced.items():
            for key, value in values.items():
                if key not in members:
                    raise InputError(f"the port '{self.name}' has no member '{key}'. {nearest(key, members)}")
                setattr(members[key], setting, value)
        return members

    @classmethod
    def inlet(cls, description: str, **more: Any) -> Self:
        """A port whose flows are positive into the unit."""
        return cls(description, 1, **more)

    @classmethod
    def outlet(cls, description: str, **more: Any) -> Self:
        """A port whose flows are positive out of the unit."""
        return cls(description, -1, **more)


class StoragePort(Port):
    """The side of a fluid joint that holds mass: it publishes its state and books the flow it is given."""

    has_fluid = True
    p = Output("Pa", "pressure", min=0, nominal=1e5)
    h = Output("J/kg", "specific enthalpy of fluid that leaves here", nominal=1e5)
    mdot = Input(0.0, "kg/s", "mass flow", brings="mass", nominal=1e-3)
    Hdot = Input(0.0, "W", "enthalpy flow", brings="energy", nominal=100)


class FlowPort(Port):
    """The side of a fluid joint that computes the flow from its neighbour's state."""

    has_fluid = True
    p = Input(lambda unit: unit.fluid.room.p, "Pa", "pressure of the neighbour", min=0, nominal=1e5)
    h = Input(lambda unit: unit.fluid.room.h, "J/kg", "specific enthalpy that the neighbour delivers", nominal=1e5)
    mdot = Flow("kg/s", "mass flow", brings="mass", nominal=1e-3)
    Hdot = Flow("W", "enthalpy flow", brings="energy", nominal=100)

    def carry(self, mdot: Real, h: Real) -> None:
        """Set the mass flow together with the enthalpy that it carries."""
        self.mdot, self.Hdot = mdot, mdot * h


class CompliantStoragePort(StoragePort):
    """A storage port that also tells how its pressure will move, for joints of low resistance."""

    rho = Output("kg/m3", "density of fluid that leaves here", min=0, nominal=1)
    compliance = Output("Pa/kg", "pressure rise per mass received", nominal=1e7)
    drift = Output("Pa/s", "rate of change of the pressure with this port shut", nominal=100)

    def publish(self, p: Real, h: Real, rho: Real, compliance: Real, rate: Real = None) -> None:
        """Set all outputs. The drift is the part of `rate`, dp/dt, that the flow through this port does not explain.

        Give the rate from the balances, as `Content.publish` does. Without it, the last step's mean stands in, which
        holds only for small exchanges: a large one changes the compliance on its way, and that passes for a drift.
        """
        self.p, self.h, self.rho, self.compliance = p, h, rho, compliance
        elapsed = self.unit.elapsed
        if rate is None:
            rise = p - self.unit.at_step_start(p)
            rate = where(elapsed > 0, lambda: rise / elapsed, 0.0)
        self.drift = where(elapsed > 0, rate - compliance * self.direction * self.mdot, 0.0)


class CompliantFlowPort(FlowPort):
    """A flow port that works against its neighbour's predicted pressure, where a held one would make it ring."""

    rho = Input(lambda unit: unit.fluid.room.rho, "kg/m3", "density that the neighbour delivers", min=0, nominal=1)
    compliance = Input(0.0, "Pa/kg", "the neighbour's pressure rise per mass received", optional=True, nominal=1e7)
    drift = Input(0.0, "Pa/s", "rate of change of its pressure with this port shut", optional=True, nominal=100)

    @property
    def p_predicted(self) -> Real:
        """The neighbour's pressure now, given the time and the mass sent since the step began."""
        sent = -self.direction * self.unit.passed(f"{self.name}.mdot")
        return self.p + self.drift * self.unit.elapsed + self.compliance * sent


class HeatStoragePort(Port):
    """The side of a thermal joint that publishes its temperature and books the heat it is given."""

    T = Output("K", "temperature", min=0, nominal=300)
    Q = Input(0.0, "W", "heat flow", brings="energy", nominal=10)


class HeatFlowPort(Port):
    """The side of a thermal joint that computes the heat flow."""

    T = Input(298.15, "K", "temperature of the neighbour", min=0, nominal=300)
    Q = Flow("W", "heat flow", brings="energy", nominal=10)


class ShaftStoragePort(Port):
    """The side of a shaft joint that has the speed as its own, and books the torque it is given."""

    w = Output("rad/s", "speed", nominal=100)
    torque = Input(0.0, "N.m", "torque", nominal=10)
    P = Input(0.0, "W", "power", brings="energy", nominal=1e3)
    J = Input(0.0, "kg.m2", "moment of inertia that the neighbour adds", min=0, optional=True, nominal=0.01)


class ShaftFlowPort(Port):
    """The side of a shaft joint that computes the torque: at an outlet it drives the shaft, at an inlet it brakes it.

    A unit that needs an angle integrates the speed itself. Its volumes then never jump between two steps.
    """

    w = Input(100 * pi, "rad/s", "speed of the shaft", nominal=100)
    torque = Flow("N.m", "torque", nominal=10)
    P = Flow("W", "power", brings="energy", nominal=1e3)
    J = Output("kg.m2", "moment of inertia that this unit adds", min=0, nominal=0.01)

    def carry(self, torque: Real, J: Real = 0.0) -> None:
        """Set the torque together with the power that it carries."""
        self.torque, self.P, self.J = torque, torque * self.w, J
