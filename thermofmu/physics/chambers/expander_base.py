"""What expanders with one piston on a slider crank share, whatever their valves and their charge."""

from ...model import FlowPort
from ...model.maths import Real, where
from ..mechanics.kinematics import Shape, disc_area, piston_chamber, require_rod, slider_crank
from .drives import ShaftDriven
from .machine_base import Chamber, Mechanics


class CrankExpander(ShaftDriven):
    """A machine declares the variables named here. Its valves' edges set `admitting` and `exhausting`."""

    sense = -1
    inlet: FlowPort
    outlet: FlowPort
    bore: Real
    stroke: Real
    rod: Real
    m_reciprocating: Real
    J: Real
    p_case: Real
    admitting: Real
    exhausting: Real

    def dead_volume(self) -> Real:
        raise NotImplementedError

    def friction(self) -> Real:
        """Its torque."""
        return 0.0

    def start(self) -> None:
        require_rod(self.stroke, self.rod)
        super().start()

    def ends(self) -> tuple[FlowPort, FlowPort]:
        return self.inlet, self.outlet

    def case_pressure(self) -> Real:
        return self.p_case

    def swept_volume(self) -> Real:
        return disc_area(self.bore) * self.stroke

    def shape(self, angle: Real) -> Shape:
        return piston_chamber(slider_crank(angle, self.stroke, self.rod), self.bore, self.dead_volume())

    def throttling(self, chamber: Chamber, below_inlet: Real, above_outlet: Real) -> tuple[Real, Real]:
        return where(self.admitting, below_inlet, 0.0), where(self.exhausting, above_outlet, 0.0)

    def mechanics(self, chambers: list[Chamber]) -> Mechanics:
        piston = slider_crank(self.theta, self.stroke, self.rod)
        stored = piston.inertia_torque(self.m_reciprocating, self.speed)
        return Mechanics(self.friction(), stored, self.J + piston.inertia(self.m_reciprocating))
