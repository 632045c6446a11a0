"""What the resolved compressors share: ports, reed valves, and a piston's gap with its leakage and its oil film.

Gas that slips back through a discharge valve is that which has just left, whatever the neighbour holds: a condenser's
liquid does not reach the valve plate. Leakage past a piston returns through the suction port.
"""

from typing import Any

from ...model import Choice, Discrete, FlowPort, Output, Parameter, State
from ...model.errors import ThermofmuError
from ...model.maths import Real, clamp, either, log, maximum, negate, pi, require, where
from ..defaults import unit_default
from ..flow.leakage import gap_flow
from ..mechanics.kinematics import disc_area
from .balances import Side, Stream, carried, orifice, per_chamber
from .machine_base import Chamber, DisplacementMachine
from .reeds import LAWS, Reed

_DRIEST_REFUSED = 0.5  # of the suction gas's vapour fraction
#: Nominals of a reed's motion. They are small, or a step could pass over a brief touch of the seat.
_FINE_LIFT, _FINE_SPEED = 1e-5, 0.05
_PLAY = 1e-10  # m: the hysteresis of a reed's contact
_VISCOSITY_AT, _VISCOSITY_EXPONENT = 300.0, 0.95


def reed_law(default: str) -> Choice:
    return Choice(default, "Law of the reed valves", options=LAWS)


def _dynamic(unit: Any) -> bool:
    return unit.reeds == "dynamic"


def _size(name: str, description: str) -> Parameter:
    return Parameter(unit_default(name), "m", description, min=1e-5, max=0.5)


def _reed_state(unit: str, description: str, nominal: float) -> State:
    return State(unit, description, start=0.0, nominal=nominal, size=per_chamber, exists=_dynamic)


def _contact(name: str) -> Discrete:
    description = f"Where the {name} reed is: -1 on its seat, 0 in flight, 1 on its stop"
    return Discrete("1", description, start=-1.0, size=per_chamber, exists=_dynamic)


def _gas_viscosity(unit: Any) -> float:
    try:
        return float(f"{unit.fluid.vapour(unit.fluid.room.p, _VISCOSITY_AT).mu:.3g}")
    except ThermofmuError:  # CoolProp has none for this fluid, and vapours differ little
        return 1.2e-5


class ResolvedCompressor(DisplacementMachine):
    """A compressor with a reed in its outlet."""

    reeds = reed_law("quasi_static")

    discharge_port = _size("discharge_port", "Diameter of the discharge port")
    discharge_stop = _size("discharge_stop", "Greatest lift of the discharge reed")
    discharge_length = _size("discharge_length", "Its length")
    discharge_thickness = _size("discharge_thickness", "Its thickness")
    reed_modulus = Parameter(2.06e11, "Pa", "Young's modulus of the reeds", min=1e8, max=1e12)
    reed_density = Parameter(7800.0, "kg/m3", "Their density", min=500, max=2e4, exists=_dynamic)
    reed_damping = Parameter(0.1, "1", "Their damping ratio", min=0, max=5, exists=_dynamic)

    suction = FlowPort.inlet("Suction")
    discharge = FlowPort.outlet("Discharge")

    y_discharge = _reed_state("m", "Deflection of the discharge reed", _FINE_LIFT)
    v_discharge = _reed_state("m/s", "Its speed", _FINE_SPEED)
    contact_discharge = _contact("discharge")

    discharge_lift = Output("m", "Lift of the discharge reed", min=0, nominal=1e-3, size=per_chamber)

    def ends(self) -> tuple[FlowPort, FlowPort]:
        return self.suction, self.discharge

    def returning_enthalpy(self) -> Real:
        return self.h_discharge

    def reed_area(self, chamber: Chamber, name: str, dp: Real) -> Real:
        """The effective area of the "suction" or the "discharge" valve, which dp pushes open."""
        sizes = {key: getattr(self, f"{name}_{key}") for key in ("port", "stop", "length", "thickness")}
        reed = Reed(**sizes, modulus=self.reed_modulus)
        lift = self._moving_lift(chamber, name, reed, dp) if _dynamic(self) else reed.settled_lift(dp, self.reeds)
        chamber.shown[f"{name}_lift"] = lift
        return reed.area(lift)

    def _moving_lift(self, chamber: Chamber, name: str, reed: Reed, dp: Real) -> Real:
        own, y_name, v_name, contact_name = chamber.own, f"y_{name}", f"v_{name}", f"contact_{name}"
        y, v, contact = getattr(own, y_name), getattr(own, v_name), getattr(own, contact_name)
        flying, lift = contact == 0, clamp(y, 0.0, reed.stop)
        chamber.rates[y_name] = where(flying, v, 0.0)
        chamber.rates[v_name] = where(flying, reed.acceleration(y, v, dp, self.reed_density, self.reed_damping), 0.0)
        landed = {y_name: lift, v_name: 0.0, contact_name: where(2 * y > reed.stop, 1.0, -1.0)}
        self.when(maximum(-y, y - reed.stop), above=_PLAY, provided=flying).then(**own.changed(**landed))
        pressing = contact * (reed.compliance * dp - y)
        self.when(pressing, below=-_PLAY, provided=negate(flying)).then(**own.changed(**{contact_name: 0.0}))
        return lift

    def inlet_opening(self, chamber: Chamber, dp: Real) -> Real:
        """The effective area of the inlet."""
        raise NotImplementedError

    def breathe(self, chamber: Chamber, inlet: Side, outlet: Side) -> tuple[Stream, Stream]:
        gas = chamber.gas
        drawn = orifice(self.inlet_opening(chamber, inlet.p - gas.p), inlet, gas)
        return drawn, orifice(self.reed_area(chamber, "discharge", gas.p - outlet.p), gas, outlet)

    def equations(self) -> None:
        x, p = self.fluid.ph(self.suction.p, self.suction.h).x, self.suction.p
        message = "the suction at {:.6g} Pa is mostly liquid (vapour fraction {:.3g}). Warm it, or lower its pressure"
        require(either(x > _DRIEST_REFUSED, p > self.fluid.p_crit), message, p, x)
        super().equations()


class ReciprocatingCompressor(ResolvedCompressor):
    """A compressor with pistons, and a reed in its inlet too."""

    bore = Parameter(unit_default("bore"), "m", "Bore", min=0.003, max=0.5)
    stroke = Parameter(unit_default("stroke"), "m", "Stroke", min=0.001, max=0.5)
    m_piston = Parameter(unit_default("m_piston"), "kg", "Reciprocating mass of one piston", min=0, max=100)
    J = Parameter(unit_default("J"), "kg.m2", "Moment of inertia of the rotating parts", min=1e-6, max=100)
    gap = Parameter(unit_default("gap"), "m", "Radial gap between piston and bore", min=1e-7, max=2e-4)
    piston_length = Parameter(unit_default("piston_length"), "m", "Sealing length of the piston", min=1e-3, max=0.5)
    leak_share = Parameter(1.0, "1", "Share of the gap's leakage that oil or rings let pass", min=0, max=10)
    gas_viscosity = Parameter(_gas_viscosity, "Pa.s", "Viscosity of the gas at 300 K", min=1e-6, max=1e-3)
    suction_port = _size("suction_port", "Diameter of the suction port")
    suction_stop = _size("suction_stop", "Greatest lift of the suction reed")
    suction_length = _size("suction_length", "Its length")
    suction_thickness = _size("suction_thickness", "Its thickness")

    y_suction = _reed_state("m", "Deflection of the suction reed", _FINE_LIFT)
    v_suction = _reed_state("m/s", "Its speed", _FINE_SPEED)
    contact_suction = _contact("suction")

    suction_lift = Output("m", "Lift of the suction reed", min=0, nominal=1e-3, size=per_chamber)

    def swept_volume(self) -> Real:
        return disc_area(self.bore) * self.stroke

    def inlet_opening(self, chamber: Chamber, dp: Real) -> Real:
        return self.reed_area(chamber, "suction", dp)

    def sealing_length(self, chamber: Chamber) -> Real:
        return self.piston_length

    def film_drag(self, chamber: Chamber, oil_viscosity: Real) -> Real:
        """The force of the oil film on a piston, per speed."""
        return 2 * pi * self.sealing_length(chamber) * oil_viscosity / log(1 + 2 * self.gap / self.bore)

    def leak(self, chamber: Chamber, inlet: Side) -> Real:
        """The mass flow out past a piston."""
        gas, viscosity = chamber.gas, self.gas_viscosity * (chamber.T / _VISCOSITY_AT) ** _VISCOSITY_EXPONENT
        slit = (self.gap, pi * self.bore, self.sealing_length(chamber))
        return self.leak_share * gap_flow(gas.p - self.case_pressure(), gas.rho, inlet.rho, *slit, viscosity)

    def leaks(self, chambers: list[Chamber], inlet: Side) -> tuple[list[Stream], Real]:
        streams = [carried(self.leak(chamber, inlet), chamber.gas, inlet) for chamber in chambers]
        return streams, sum(stream.mdot for stream in streams)


class HermeticPistons(ReciprocatingCompressor):
    """Pistons in a shell, with oil of one viscosity."""

    clearance = Parameter(0.04, "1", "Dead volume over swept volume", min=0.002, max=1)
    oil_viscosity = Parameter(0.006, "Pa.s", "Viscosity of the oil in the gap", min=0, max=1)
    bearing_drag = Parameter(unit_default("bearing_drag"), "N.m.s/rad", "Bearings' torque per speed", min=0, max=1)

    shaking_force = Output("N", "Net inertia force of the pistons, along their axis", nominal=10)
