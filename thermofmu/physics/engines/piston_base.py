"""An engine cylinder's slider crank, with its wall heat and its friction."""

from typing import Any

from ...model import Choice, Discrete, Input, Parameter
from ...model.maths import Real, both, maximum, where
from ..chambers.wall_heat import eichelberg, woschni
from ..defaults import unit_default
from ..mechanics.kinematics import (
    Shape,
    Travel,
    disc_area,
    mean_piston_speed,
    piston_chamber,
    require_rod,
    slider_crank,
)
from .cycle import COMPRESSION, GAS_EXCHANGE
from .engine_base import Chamber, Engine

_MOTORED_EXPONENT = 1.32
#: Woschni's C1, with open and with shut valves, and his C2 in m/(s K).
_BY_PISTON_OPEN, _BY_PISTON_SHUT, _BY_COMBUSTION = 6.18, 2.28, 3.24e-3


def wall_law(default: str) -> Choice:
    return Choice(default, "Law of the heat transfer to the wall", options=("woschni", "eichelberg"))


def _woschni(unit: Any) -> bool:
    return unit.heat_law == "woschni"


class PistonEngine(Engine):
    """One cylinder with a flat disc for its chamber."""

    heat_law = wall_law("woschni")

    bore = Parameter(unit_default("bore"), "m", "Bore", min=0.005, max=1)
    stroke = Parameter(unit_default("stroke"), "m", "Stroke", min=0.005, max=2)
    rod = Parameter(unit_default("rod"), "m", "Length of the connecting rod", min=0.005, max=10)
    m_reciprocating = Parameter(unit_default("m_reciprocating"), "kg", "Reciprocating mass", min=0, max=1e4)
    fmep_constant = Parameter(
        unit_default("fmep_constant"), "Pa", "Constant part of the friction mean effective pressure", min=0, max=1e6
    )
    fmep_per_peak = Parameter(
        unit_default("fmep_per_peak"), "1", "Its part per peak pressure of the last cycle", min=0, max=0.1
    )
    fmep_per_speed = Parameter(
        unit_default("fmep_per_speed"), "Pa.s/m", "Its part per mean piston speed", min=0, max=1e6
    )

    p_case = Input(101325.0, "Pa", "Pressure in the crankcase", min=100, max=1e7, optional=True)

    p_closing = Discrete("Pa", "Pressure as the inlet last closed", nominal=1e5, exists=_woschni)
    V_closing = Discrete("m3", "Volume as the inlet last closed", nominal=1e-4, exists=_woschni)
    T_closing = Discrete("K", "Temperature as the inlet last closed", nominal=300, exists=_woschni)

    def start(self) -> None:
        require_rod(self.stroke, self.rod)
        super().start()

    def on_closing(self, held: Any, p: Real, V: Real) -> dict[str, Real]:
        motored = {"p_closing": p, "V_closing": V, "T_closing": self.gas.content(held, V)[0]} if _woschni(self) else {}
        return super().on_closing(held, p, V) | motored

    def swept_volume(self) -> Real:
        return disc_area(self.bore) * self.stroke

    def travel(self, angle: Real) -> Travel:
        return slider_crank(angle, self.stroke, self.rod)

    def shape(self, angle: Real) -> Shape:
        return piston_chamber(self.travel(angle), self.bore, self.swept_volume() / (self.compression_ratio - 1))

    @property
    def piston_speed(self) -> Real:
        return mean_piston_speed(self.stroke, self.shaft.w)

    def heat_transfer(self, chamber: Chamber) -> Real:
        p = chamber.gas.p
        if self.heat_law == "eichelberg":
            return eichelberg(p, chamber.T, self.piston_speed)
        motored = self.p_closing * (self.V_closing / chamber.shape.V) ** _MOTORED_EXPONENT
        per_pressure = _BY_COMBUSTION * self.swept_volume() * self.T_closing / (self.p_closing * self.V_closing)
        fired = where(both(self.stage > COMPRESSION, self.stage < GAS_EXCHANGE), maximum(p - motored, 0.0), 0.0)
        by_piston = where(self.stage == GAS_EXCHANGE, _BY_PISTON_OPEN, _BY_PISTON_SHUT) * self.piston_speed
        return woschni(self.bore, p, chamber.T, by_piston + per_pressure * fired)

    def mechanics(self, chambers: list[Chamber]) -> tuple[Real, Real, Real]:
        travel, mass = self.travel(chambers[0].angle), self.m_reciprocating
        fmep = self.fmep_constant + self.fmep_per_peak * self.p_max + self.fmep_per_speed * self.piston_speed
        lent = self.p_case * chambers[0].shape.dV + travel.inertia_torque(mass, self.shaft.w)
        return self.friction_torque(fmep), lent, travel.inertia(mass)
