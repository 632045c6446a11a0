"""A positive-displacement machine on a real fluid, resolved in shaft angle: its chambers and their wall.

    dm/dt = sum of mdot,    dU/dt = sum of Hdot - Q_wall - p dV/dt,    Q_wall = wall_heat rho S (T - T_body)
    C_body dT_body/dt = Q_wall + P_friction + the motor's loss - body.Q

A machine adds its volume law, its valves and its mechanics, and takes a drive from `drives`.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from ...model import Flow, FlowPort, HeatStoragePort, Output, Parameter, State
from ...model.maths import Real, maximum, minimum, modulo, negate, require, where
from ..defaults import unit_default
from ..flow.valve_areas import window_depth
from ..mechanics.kinematics import Shape
from ..thermal.sensible_heat import warm_body
from ..vessels.stirred_volume import filled
from .balances import Element, Side, Stream, assign, balance, net, per_chamber, side
from .cycle_means import CycleMeans, Powers, scaled

NO_STREAM = Stream(0.0, 0.0)
_SMOOTH = 1e-5  # of the pressure: over this, a valve's loss sets in
_EDGE = 1e-7  # rad: the hysteresis of a timed valve


@dataclass
class Chamber:
    """One chamber in one pass through the equations. Its valves add their own `rates` and `shown` outputs."""

    own: Element
    angle: Real
    shape: Shape
    T: Real
    gas: Side
    rates: dict[str, Real] = field(default_factory=dict)
    shown: dict[str, Real] = field(default_factory=dict)

    @property
    def index(self) -> int:
        return self.own.index or 0


class Mechanics(NamedTuple):
    """What the moving parts take from the shaft: friction + stored + (J + J_friction) dw/dt.

    `stored` goes into their motion and their springs, and comes back within a cycle.
    """

    friction: Real
    stored: Real
    J: Real
    J_friction: Real = 0.0


class Turning(NamedTuple):
    """A drive's answer: the shaft's acceleration, the power that it puts into the shaft, and its own loss."""

    acceleration: Real
    P: Real
    loss: Real = 0.0


class _Terms(NamedTuple):
    """What a chamber adds to the machine's flows, torque and losses. dV is by the shaft angle."""

    mdot_in: Real
    Hdot_in: Real
    mdot_out: Real
    Hdot_out: Real
    mdot_forward: Real
    Hdot_forward: Real
    Q_wall: Real
    p_dV: Real
    dV: Real
    P_swelling: Real
    loss_inlet: Real
    loss_outlet: Real


class DisplacementMachine(CycleMeans):
    defaults: ClassVar[dict[str, Any]] = {}
    #: A chamber's swept volume with the default parameters, roughly. It scales the error control.
    typical_volume: ClassVar[float]
    #: So many chambers move and breathe alike, and are followed as one.
    twins: ClassVar[int] = 1

    wall_heat = Parameter(
        unit_default("wall_heat", 10.0),
        "W.m/(kg.K)",
        "Heat-transfer coefficient per density of the gas",
        min=0,
        max=1e4,
    )
    C_body = Parameter(unit_default("C_body", 3000.0), "J/K", "Heat capacity of the body", min=1, max=1e8)
    T_start = Parameter(unit_default("T_start", 298.15), "K", "Temperature of the body at the start", min=20, max=700)
    T_held = Parameter(unit_default("T_held", True), "bool", "Whether the body is held at T_start")
    theta_start = Parameter(0.0, "rad", "Shaft angle at the start", min=-100, max=100)

    body = HeatStoragePort.outlet("Heat from the body", optional=True)

    theta = State("rad", "Shaft angle, unwrapped", nominal=1)
    m = State("kg", "Mass in the chamber", holds="mass", nominal=scaled(0.1), size=per_chamber)
    U = State("J", "Its internal energy", holds="energy", nominal=scaled(3e4), size=per_chamber)
    T_body = State("K", "Temperature of the body, which is the chambers' wall", min=0, nominal=300)
    E_moving = State("J", "Energy that the moving parts have gained", start=0.0, holds="energy", nominal=scaled(1e7))
    cycle_mass = State("kg", "This cycle's net and forward outflow", start=0.0, nominal=scaled(10), size=2)
    cycle_energy = State("J", "This cycle's sums for the means", start=0.0, nominal=scaled(1e7), size=7)

    angle = Output("rad", "Shaft angle within a chamber's cycle", min=0)
    V = Output("m3", "Volume of the chamber", min=0, nominal=scaled(1), size=per_chamber)
    p = Output("Pa", "Pressure in the chamber", min=0, nominal=1e5, size=per_chamber)
    T = Output("K", "Temperature in the chamber", min=0, nominal=300, size=per_chamber)
    T_discharge = Output("K", "Temperature at h_discharge", min=0, nominal=300)
    gas_torque = Output("N.m", "Torque of the gas: against a compressor, or driving an expander", nominal=scaled(1e5))
    E = Output("J", "Heat stored in the body", holds="energy", nominal=1e5)
    P_indicated = Flow("W", "Power of p dV", nominal=scaled(1e7))
    P_friction = Flow("W", "Power of friction", nominal=scaled(1e7))
    Q_wall = Flow("W", "Heat from the gas to the wall", nominal=scaled(1e7))
    Q_held = Flow("W", "Heat taken away to hold the body's temperature", removes="energy", nominal=scaled(1e7))
    P_case = Flow("W", "Power given to the gas behind the pistons", removes="energy", nominal=scaled(1e7))
    mdot_leak = Flow("kg/s", "Leakage", nominal=scaled(100))

    @property
    def chambers(self) -> int:
        return 1

    @property
    def speed(self) -> Real:
        raise NotImplementedError

    def ends(self) -> tuple[FlowPort, FlowPort]:
        """The inlet and the outlet."""
        raise NotImplementedError

    def lead(self, index: int) -> Real:
        """The shaft angle by which a chamber is past its least volume at theta = 0."""
        return 0.0

    def shape(self, angle: Real) -> Shape:
        raise NotImplementedError

    def shape_of(self, index: int, theta: Real) -> Shape:
        """Of one chamber at a shaft angle. Chambers that share their walls give this in place of `shape`."""
        return self.shape(theta + self.lead(index))

    def swept_volume(self) -> Real:
        """Of one chamber."""
        raise NotImplementedError

    def swelling(self, chamber: Chamber) -> Real:
        """The part of dV/dt that does not come from the shaft. Its work counts in P_case."""
        return 0.0

    def case_pressure(self) -> Real:
        """What acts on the back of the pistons."""
        return self.ends()[0].p

    def returning_enthalpy(self) -> Real:
        """Of the gas that flows back in through the outlet."""
        return self.ends()[1].h

    def breathe(self, chamber: Chamber, inlet: Side, outlet: Side) -> tuple[Stream, Stream]:
        """The streams in through the inlet valve and out through the outlet valve."""
        raise NotImplementedError

    def throttling(self, chamber: Chamber, below_inlet: Real, above_outlet: Real) -> tuple[Real, Real]:
        """Which parts of these pressure differences are lost in the valves."""
        below, above, width = maximum(below_inlet, 0.0), maximum(above_outlet, 0.0), _SMOOTH * chamber.gas.p
        return below**2 / (below + width), above**2 / (above + width)

    def leaks(self, chambers: list[Chamber], inlet: Side) -> tuple[list[Stream], Real]:
        """What each chamber loses, and the leakage to report. What they lose together returns to the inlet."""
        return [NO_STREAM] * len(chambers), 0.0

    def heat_transfer(self, chamber: Chamber) -> Real:
        return self.wall_heat * chamber.gas.rho

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        raise NotImplementedError

    def turn(self, gas_torque: Real, mechanics: Mechanics) -> Turning:
        """Move the shaft, which the gas drives with this torque."""
        raise NotImplementedError

    def observe(self, chambers: list[Chamber], turning: Turning) -> None:
        """Assign the machine's own outputs."""

    def timed(self, chamber: Chamber, flag: str, opens: Real, closes: Real, ramp: Real, **noted: Real) -> Real:
        """The open share of a timed valve, whose edges are events. The values in `noted` are kept as it opens."""
        depth, own = window_depth(chamber.angle, opens, closes, self.period), chamber.own
        is_open = getattr(own, flag)
        self.when(depth, above=-_EDGE, provided=negate(is_open)).then(**own.changed(**{flag: True}, **noted))
        self.when(depth, below=-2 * _EDGE, provided=is_open).then(**own.changed(**{flag: False}))
        return where(is_open, where(ramp > 0, lambda: minimum(maximum(depth, 0.0) / ramp, 1.0), 1.0), 0.0)

    def start(self) -> None:
        inlet, outlet = self.ends()
        gas = self.fluid.ph(minimum(inlet.p, outlet.p), inlet.h)
        volumes = (self.twins * self.shape_of(i, self.theta_start).V for i in range(self.chambers))
        assign(self, [dict(zip(("m", "U"), filled(gas, V), strict=True)) for V in volumes])
        self.theta, self.T_body = self.theta_start, self.T_start
        self.cycle_end, self.cycle_began = self.theta_start + self.period, self.time
        self.h_discharge = self.fluid.ps(outlet.p, self.fluid.ph(inlet.p, inlet.h).s).h

    def _chamber(self, index: int) -> Chamber:
        own, angle = Element(self, index if self.chambers > 1 else None), self.theta + self.lead(index)
        shape = self.shape_of(index, self.theta)
        require(own.m > 0, "a chamber has run empty (m = {:.6g} kg)", own.m)
        state = self.fluid.rho_u(own.m / (self.twins * shape.V), own.U / own.m)
        return Chamber(own, angle, shape, state.T, side(state), shown={"V": shape.V, "p": state.p, "T": state.T})

    def _balance(self, chamber: Chamber, upstream: Side, downstream: Side, leak: Stream) -> _Terms:
        (inlet, outlet), w = self.ends(), self.speed
        p, dV, swelling = chamber.gas.p, chamber.shape.dV, self.swelling(chamber)
        drawn, sent = self.breathe(chamber, upstream, downstream)
        Q_wall = self.heat_transfer(chamber) * chamber.shape.wall * (chamber.T - self.T_body)
        entering = net([drawn, leak.reversed()])
        dm, dU = balance(net([entering, sent.reversed()]), p, dV * w + swelling, Q_wall)
        chamber.rates |= {"m": self.twins * dm, "U": self.twins * dU}
        below, above = self.throttling(chamber, inlet.p - p, p - outlet.p)
        forward = maximum(sent.mdot, 0.0)
        return _Terms(
            mdot_in=entering.mdot,
            Hdot_in=entering.Hdot,
            mdot_out=sent.mdot,
            Hdot_out=sent.Hdot,
            mdot_forward=forward,
            Hdot_forward=forward * chamber.gas.h,
            Q_wall=Q_wall,
            p_dV=p * dV,
            dV=dV,
            P_swelling=p * swelling,
            loss_inlet=below * dV * w,
            loss_outlet=-above * dV * w,
        )

    def equations(self) -> None:
        (inlet, outlet), n, w = self.ends(), self.twins, self.speed
        supply = self.fluid.ph(inlet.p, inlet.h)
        upstream, downstream = side(supply), side(self.fluid.ph(outlet.p, self.returning_enthalpy()))
        self.close_cycle(supply, outlet.p, supply.rho * self.swept_volume() * self.chambers * n)
        chambers = [self._chamber(index) for index in range(self.chambers)]
        lost, leakage = self.leaks(chambers, upstream)
        terms = [self._balance(each, upstream, downstream, leak) for each, leak in zip(chambers, lost, strict=True)]
        assign(self.der, [chamber.rates for chamber in chambers])
        assign(self, [chamber.shown for chamber in chambers])
        whole = _Terms(*(n * sum(column) for column in zip(*terms, strict=True)))
        inlet.mdot, inlet.Hdot, outlet.mdot, outlet.Hdot = whole.mdot_in, whole.Hdot_in, whole.mdot_out, whole.Hdot_out

        mechanics, gas_torque = self.mechanics(chambers), whole.p_dV - self.case_pressure() * whole.dV
        turning = self.turn(gas_torque, mechanics)
        self.P_indicated, self.gas_torque = -self.sense * whole.p_dV * w, -self.sense * gas_torque
        self.P_friction = (mechanics.friction + mechanics.J_friction * turning.acceleration) * w
        self.P_case, self.mdot_leak = self.case_pressure() * whole.dV * w + whole.P_swelling, n * leakage
        self.der.theta, self.der.E_moving = w, turning.P + gas_torque * w - self.P_friction

        self.Q_wall = whole.Q_wall
        warm_body(self, self.Q_wall + self.P_friction + turning.loss, self.T_held)

        losses = whole.loss_inlet, whole.loss_outlet, self.P_friction, turning.loss
        powers = Powers(whole.Hdot_forward, self.P_indicated, self.sense * turning.P, *losses)
        self.add_to_cycle(outlet.mdot, whole.mdot_forward, powers)
        self.angle = modulo(self.theta, self.period)
        self.T_discharge = self.fluid.ph(outlet.p, self.h_discharge).T
        self.observe(chambers, turning)
