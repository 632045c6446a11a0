"""The means of a displacement machine's last whole cycle, which split its power into the isentropic and the losses."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from ...fluids import FluidState
from ...model import Discrete, Unit
from ...model.maths import Real, concat, maximum, pi, where

_SHORTEST_CYCLE = 1e-12  # s
_LEAST_DELIVERY = 1e-6  # of the displacement; with less, the enthalpy of the delivery keeps its last value


def scaled(factor: float) -> Callable[[Any], float]:
    """A nominal in proportion to the size of the machine."""
    return lambda unit: factor * unit.typical_volume


def _mean(description: str) -> Discrete:
    return Discrete("W", f"Last cycle: {description}", start=0.0, nominal=scaled(1e7))


class Powers(NamedTuple):
    """What is summed over a cycle, in the order of the state `cycle_energy`."""

    H_forward: Real
    indicated: Real
    shaft: Real
    inlet: Real
    outlet: Real
    friction: Real
    motor: Real


class CycleMeans(Unit):
    """`DisplacementMachine` adds the chambers, and the states in which the sums grow."""

    #: 1 for a compressor and -1 for an expander, so that the powers of both are positive.
    sense: ClassVar[int] = 1
    fluid: Any
    theta: Real
    cycle_mass: Real
    cycle_energy: Real

    cycle_end = Discrete("rad", "Shaft angle at which this cycle ends", nominal=1)
    cycle_began = Discrete("s", "Time at which it began", nominal=1)
    h_discharge = Discrete("J/kg", "Last cycle: specific enthalpy of the gas that left", nominal=1e5)
    mdot_mean = Discrete("kg/s", "Last cycle: mass flow", start=0.0, nominal=scaled(100))
    w_mean = Discrete("rad/s", "Last cycle: speed", start=0.0, nominal=100)
    eta_v = Discrete("1", "Last cycle: mass flow over the displacement of inlet gas", start=0.0)
    eta_is = Discrete("1", "Last cycle: isentropic efficiency", start=0.0)
    P_isentropic = _mean("isentropic power of the mass flow")
    P_indicated_mean = _mean("indicated power")
    P_shaft_mean = _mean("shaft power")
    loss_inlet = _mean("throttling in the inlet valves")
    loss_outlet = _mean("throttling in the outlet valves")
    loss_other = _mean("rest of the gap between indicated and isentropic power")
    loss_friction = _mean("friction")
    loss_motor = _mean("loss of the motor, if there is one")

    @property
    def period(self) -> float:
        """The shaft angle of one cycle of a chamber."""
        return 2 * pi

    def efficiency(self, isentropic: Real, indicated: Real, heat_rise: Real) -> Real:
        """Of a cycle, from its isentropic and indicated work and the enthalpy that its flow has gained."""
        gained, spent = (isentropic, indicated) if self.sense > 0 else (indicated, isentropic)
        return where(spent > 0, lambda: gained / spent, 0.0)

    def add_to_cycle(self, mdot: Real, mdot_forward: Real, powers: Powers) -> None:
        """Sum the net outflow, its forward part, and the powers."""
        self.der.cycle_mass, self.der.cycle_energy = concat(mdot, mdot_forward), concat(*powers)

    def close_cycle(self, supply: FluidState, p_outlet: Real, displaced: Real) -> None:
        """The event at the end of each cycle, which displaces this mass of the supply."""
        duration = maximum(self.time - self.cycle_began, _SHORTEST_CYCLE)
        mass, forward = self.cycle_mass[0], self.cycle_mass[1]
        sums = Powers(*(self.cycle_energy[i] for i in range(len(Powers._fields))))
        mean, mdot = Powers(*(energy / duration for energy in sums)), mass / duration
        h_left = where(forward > _LEAST_DELIVERY * displaced, lambda: sums.H_forward / forward, self.h_discharge)
        isentropic = self.sense * mdot * (self.fluid.ps(p_outlet, supply.s).h - supply.h)
        self.when(self.theta, above=self.cycle_end).then(
            cycle_end=self.cycle_end + self.period,
            cycle_began=self.time,
            cycle_mass=0 * self.cycle_mass,
            cycle_energy=0 * self.cycle_energy,
            h_discharge=h_left,
            mdot_mean=mdot,
            w_mean=self.period / duration,
            eta_v=mass / displaced,
            eta_is=self.efficiency(isentropic, mean.indicated, mdot * (h_left - supply.h)),
            P_isentropic=isentropic,
            P_indicated_mean=mean.indicated,
            P_shaft_mean=mean.shaft,
            loss_inlet=mean.inlet,
            loss_outlet=mean.outlet,
            loss_other=self.sense * (mean.indicated - isentropic) - mean.inlet - mean.outlet,
            loss_friction=mean.friction,
            loss_motor=mean.motor,
        )
