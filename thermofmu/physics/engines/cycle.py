"""The sequence of a spark-ignition cycle, and what an indicator takes from it: burn angles, peak pressure and imep.

A chamber's cycle begins as its inlet closes, and passes through the four stages below. Angles count from the firing
top dead centre.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from ...model import Discrete, Unit
from ...model.maths import Real, absolute, both, clamp, maximum, pi, where
from ..chambers.balances import Element, Side, per_chamber
from ..mechanics.kinematics import Shape

COMPRESSION, BURNING, EXPANSION, GAS_EXCHANGE = range(4)
#: A charge with a larger share of burned gas does not ignite.
MOST_RESIDUAL = 0.6
_MARKS = {"CA10": 0.1, "CA50": 0.5, "CA90": 0.9}
_THROWN_BACK = 0.01  # rad behind the inlet's closing
_LEAST_FUEL = 1e-3  # the share of fuel below which a charge does not ignite


def _kept(unit: str, text: str, nominal: float = 1.0) -> Discrete:
    return Discrete(unit, text, start=0.0, nominal=nominal, size=per_chamber)


@dataclass
class Chamber:
    """One chamber at one moment. The burn law fills in the fields from `Q_wall` on."""

    held: Element
    angle: Real
    shape: Shape
    T: Real
    gas: Side
    Q_wall: Real = 0.0
    #: The fresh mixture that burns in a second, and the fuel in it.
    burning: Real = 0.0
    burning_fuel: Real = 0.0
    rates: dict[str, Real] = field(default_factory=dict)


class EngineCycle(Unit):
    """The events of each chamber. `Engine` adds the gas that they act on."""

    chambers: ClassVar[int] = 1
    #: The shaft angle of one cycle.
    period: ClassVar[float] = 4 * pi
    inlet_close: Real
    exhaust_open: Real
    spark_advance: Real
    ignition: Real

    stage = _kept("1", "0 compression, 1 burning, 2 expansion, 3 gas exchange")
    top = _kept("rad", "Value of theta at this cycle's firing top dead centre")
    spark_angle = _kept("rad", "Angle of this cycle's spark")
    m_trapped = _kept("kg", "Mass as the inlet last closed", 1e-4)
    m_charge = _kept("kg", "Mass that the last spark could burn", 1e-4)
    residual = _kept("1", "Share of burned gas as the inlet last closed")
    next_mark = _kept("1", "Burned fraction at which the next burn angle is taken")
    CA10 = _kept("rad", "Angle at which 10 % had last burned")
    CA50 = _kept("rad", "Angle at which 50 % had last burned")
    CA90 = _kept("rad", "Angle at which 90 % had last burned")
    p_peak = _kept("Pa", "Highest peak of the pressure in this cycle so far", 1e6)
    p_max = _kept("Pa", "Peak pressure of the last cycle", 1e6)
    p_max_angle = _kept("rad", "Angle of the latest peak")
    imep = _kept("Pa", "Net indicated mean effective pressure of the last cycle", 1e6)

    def pressure_rate(self, chamber: Chamber) -> Real:
        raise NotImplementedError

    def swept_volume(self) -> Real:
        raise NotImplementedError

    def on_closing(self, held: Any, p: Real, V: Real) -> dict[str, Real]:
        """What is noted as the inlet closes, and at the start."""
        trapped = {"m_trapped": held.m, "residual": clamp(held.m_burned / held.m)}
        return trapped | {"spark_angle": -self.spark_advance, "next_mark": _MARKS["CA10"]}

    def on_spark(self, chamber: Chamber) -> dict[str, Real]:
        return {"m_charge": chamber.held.m - chamber.held.m_burned}

    def on_cycle_end(self, chamber: Chamber) -> dict[str, Real]:
        held = chamber.held
        return {"imep": held.W_cycle / self.swept_volume(), "W_cycle": 0.0, "p_max": held.p_peak, "p_peak": 0.0}

    def _x_burned(self, chamber: Chamber) -> Real:
        return chamber.held.m_b / maximum(chamber.held.m_charge, 1e-6 * chamber.held.m_trapped)

    def _sequence(self, chamber: Chamber) -> None:
        held, angle, p = chamber.held, chamber.angle, chamber.gas.p
        closed = held.stage < GAS_EXCHANGE

        lit = both(self.ignition, held.m_fuel > _LEAST_FUEL * held.m, held.residual <= MOST_RESIDUAL)
        spark = held.changed(stage=where(lit, BURNING, EXPANSION), **self.on_spark(chamber))
        self.when(angle, above=held.spark_angle, provided=held.stage == COMPRESSION).then(**spark)

        due = {name: absolute(held.next_mark - share) < 0.01 for name, share in _MARKS.items()}
        marks = {name: where(due[name], angle, getattr(held, name)) for name in _MARKS}
        marked = self.when(self._x_burned(chamber), above=held.next_mark, provided=held.stage == BURNING)
        marked.then(**held.changed(next_mark=held.next_mark + 0.4, **marks))

        peak = self.when(self.pressure_rate(chamber), below=0.0, provided=both(closed, p > held.p_peak * (1 + 1e-6)))
        peak.then(**held.changed(p_peak=p, p_max_angle=angle))

        opened = held.changed(stage=GAS_EXCHANGE, m_b=0.0)
        self.when(angle, above=self.exhaust_open, provided=closed).then(**opened)
        # A shaft that is thrown back opens the inlet again, and the charge is lost to this cycle.
        self.when(angle, below=self.inlet_close - self.period - _THROWN_BACK, provided=held.stage == BURNING).then(
            **opened
        )

        renewed = self.on_cycle_end(chamber) | self.on_closing(held, p, chamber.shape.V)
        self.when(angle, above=self.inlet_close).then(
            **held.changed(top=held.top + self.period, stage=COMPRESSION, **renewed)
        )
