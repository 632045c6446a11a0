"""What spark-ignition engines share: chambers that breathe, burn and drive a shaft.

An engine gives its geometry, its openings, its heat-transfer law and its friction. Angles count from the firing top
dead centre.
"""

from math import radians
from types import SimpleNamespace
from typing import Any, ClassVar

from ...model import Experiment, Explicit, Flow, Input, Output, Parameter, ShaftFlowPort, State
from ...model.maths import Real, both, clamp, maximum, modulo, pi, require, unchecked, where
from ..chambers.balances import Element, Stream, assign, balance, net, orifice, per_chamber
from ..defaults import unit_default
from ..mechanics.friction import dry_friction
from ..mechanics.kinematics import Shape
from .cycle import BURNING, COMPRESSION, EXPANSION, Chamber, EngineCycle
from .gas import GasChoice, component_rates
from .ports import ChargeFlowPort, ExhaustFlowPort

_WIEBE, _WIEBE_END = 6.908, 1.3  # 99.9 % has burned after the nominal duration, and all but 3e-7 at the end
_MOMENT = 1e-8  # s, for the slope of the pressure


def _timing(name: str, text: str) -> Parameter:
    return Parameter(unit_default(name), "rad", f"Shaft angle at which the {text}", min=0, max=lambda unit: unit.period)


def _wiebe(unit: Any) -> bool:
    return getattr(unit, "combustion", "wiebe") == "wiebe"


def _releases(unit: Any) -> bool:
    return unit.gas.releases_heat


class Engine(EngineCycle):
    """Chambers that follow one another by a turn of the shaft, and burn by Wiebe's law unless `burn` is replaced."""

    solver = Explicit(tolerance=1e-5, max_step=5e-4, order=3)
    experiment = Experiment(stop=0.08, step=5e-4)
    defaults: ClassVar[dict[str, float]]

    gas = GasChoice()

    compression_ratio = Parameter(
        unit_default("compression_ratio"), "1", "Largest volume over smallest", min=1.5, max=30
    )
    inlet_open = _timing("inlet_open", "inlet opens")
    inlet_close = _timing("inlet_close", "inlet closes")
    exhaust_open = _timing("exhaust_open", "exhaust opens")
    exhaust_close = _timing("exhaust_close", "exhaust closes")
    Cd = Parameter(unit_default("Cd"), "1", "Discharge coefficient of inlet and exhaust", min=0, max=1)
    completeness = Parameter(
        lambda unit: 1.0 if _releases(unit) else 0.96, "1", "Share of the charge that burns", min=0.5, max=1
    )
    heat_share = Parameter(
        unit_default("heat_share"), "1", "Share of the fuel's heat that the gas gets", min=0, max=1, exists=_releases
    )
    burn_angle = Parameter(unit_default("burn_angle"), "rad", "Angle to 99.9 % burned", min=1e-9, max=pi, exists=_wiebe)
    wiebe_exponent = Parameter(
        unit_default("wiebe_exponent"), "1", "Wiebe's form factor", min=0.5, max=10, exists=_wiebe
    )
    heat_transfer_factor = Parameter(1.0, "1", "Factor on the wall's heat-transfer law", min=0, max=10)
    friction_factor = Parameter(1.0, "1", "Factor on the friction", min=0, max=10)
    T_wall_start = Parameter(
        unit_default("T_wall"), "K", "Wall temperature, at the start or throughout", min=200, max=1000
    )
    wall_fixed = Parameter(True, "bool", "Whether the coolant holds the wall at its temperature")
    C_wall = Parameter(unit_default("C_wall"), "J/K", "Heat capacity of a wall that is not fixed", min=1, max=1e7)
    UA_coolant = Parameter(
        unit_default("UA_coolant"), "W/K", "Conductance from that wall to the coolant", min=0, max=1e5
    )
    phase = Parameter(0.0, "rad", "Shaft angle of the firing top dead centre", min=-6 * pi, max=6 * pi)
    theta_start = Parameter(pi / 2, "rad", "Shaft angle at the start", min=-6 * pi, max=6 * pi)
    p_start = Parameter(101325.0, "Pa", "Pressure at the start, of gas as the inlet gives it", min=1e3, max=2e7)
    T_start = Parameter(330.0, "K", "Temperature at the start", min=200, max=3000)

    spark_advance = Input(
        unit_default("spark_advance"), "rad", "Spark advance, read once a cycle", min=-1, max=radians(90), optional=True
    )
    ignition = Input(True, "bool", "Whether the plug sparks", optional=True)
    T_coolant = Input(363.0, "K", "Temperature of the coolant", min=200, max=600, optional=True)

    inlet = ChargeFlowPort.inlet("Inlet")
    exhaust = ExhaustFlowPort.outlet("Exhaust")
    shaft = ShaftFlowPort.outlet("Shaft")

    theta = State("rad", "Shaft angle less the phase, unwrapped", nominal=1)
    m = State("kg", "Mass of gas", holds="mass", nominal=2e-5, size=per_chamber)
    U = State("J", "Internal energy of the gas", holds="energy", nominal=100, size=per_chamber)
    m_fuel = State("kg", "Unburnt fuel", holds="fuel", nominal=2e-5, size=per_chamber)
    m_burned = State("kg", "Burned gas", nominal=3e-4, size=per_chamber)
    m_burned_fuel = State("kg", "Burned gas that came from fuel", holds="fuel", nominal=2e-5, size=per_chamber)
    m_b = State("kg", "Mass that has burned since the spark", start=0.0, nominal=1e-6, size=per_chamber)
    W_cycle = State("J", "Work of the gas in this cycle so far", start=0.0, nominal=300, size=per_chamber)
    E_wall = State("J", "Heat that the wall has gained", start=0.0, holds="energy", nominal=1e3)
    E_motion = State("J", "Work lent to moving masses and back pressure", start=0.0, holds="energy", nominal=300)

    angle = Output("rad", "Angle from the nearest firing top dead centre", size=per_chamber)
    p = Output("Pa", "Pressure", min=0, nominal=1e5, size=per_chamber)
    T = Output("K", "Mean temperature", min=0, nominal=300, size=per_chamber)
    V = Output("m3", "Volume", min=0, nominal=1e-4, size=per_chamber)
    x_burned = Output("1", "Burned share of the charge, until the exhaust opens", min=0, max=1, size=per_chamber)
    V_swept = Output("m3", "Swept volume of one chamber", min=0, nominal=1e-4)
    T_wall = Output("K", "Wall temperature", min=0, nominal=300)
    Q_wall = Flow("W", "Heat from the gas to the wall", nominal=1e4)
    Q_coolant = Flow("W", "Heat from the wall to the coolant", removes="energy", nominal=1e4)
    Q_combustion = Flow("W", "Heat released", brings="energy", nominal=1e5, exists=_releases)
    P_indicated = Flow("W", "Power of the gas", nominal=1e4)
    P_friction = Flow("W", "Power lost to friction", removes="energy", nominal=1e3)

    def shape(self, angle: Real) -> Shape:
        raise NotImplementedError

    def openings(self, angle: Real) -> tuple[Real, Real]:
        """The geometric areas of inlet and exhaust."""
        raise NotImplementedError

    def heat_transfer(self, chamber: Chamber) -> Real:
        """The coefficient between gas and wall."""
        raise NotImplementedError

    def mechanics(self, chambers: list[Chamber]) -> tuple[Real, Real, Real]:
        """The torque of friction, that lent to moving masses and back pressure, and the moment of inertia."""
        raise NotImplementedError

    def leaks(self, chambers: list[Chamber]) -> list[list[Stream]]:
        """For each chamber, what enters it other than through inlet and exhaust."""
        return [[] for _ in chambers]

    def friction_torque(self, fmep: Real) -> Real:
        """The torque that takes a mean effective pressure from every chamber's cycle."""
        return dry_friction(fmep * self.swept_volume() * self.chambers / self.period, self.shaft.w)

    def start(self) -> None:
        timings = self.exhaust_open, self.exhaust_close, self.inlet_open, self.inlet_close
        text = "exhaust_open, exhaust_close, inlet_open and inlet_close are {:.4g}, {:.4g}, {:.4g} and {:.4g} rad"
        open_first = both(self.exhaust_open < self.exhaust_close, self.inlet_open < self.inlet_close)
        exhaust_first = both(self.exhaust_open < self.inlet_open, self.exhaust_close < self.inlet_close)
        require(
            both(open_first, exhaust_first),
            f"{text}. Each must open before it closes, and the exhaust do both before the inlet does",
            *timings,
        )
        self.theta, rows = self.theta_start - self.phase, []
        for index in range(self.chambers):
            own, first = self.theta - 2 * pi * index, self.inlet_close - self.period
            angle = first + modulo(own - first, self.period)
            V = self.shape(angle).V
            held = self.gas.filled(self.p_start, self.T_start, V, self.inlet.Y)
            # A chamber that starts beyond its spark waits for the next cycle.
            stage = where(angle > 1e-12 - self.spark_advance, EXPANSION, COMPRESSION)
            closed = self.on_closing(SimpleNamespace(**held), self.p_start, V)
            rows.append({**held, **closed, "top": self.theta - angle, "stage": stage, "m_charge": held["m"]})
        assign(self, rows)

    def equations(self) -> None:
        w, self.V_swept = self.shaft.w, self.swept_volume()
        self.T_wall = self.T_wall_start + self.E_wall / self.C_wall
        chambers = [self._chamber(index) for index in range(self.chambers)]
        for chamber in chambers:
            self.burn(chamber)
        supply, back, intakes, exhausts = self.inlet.side, self.exhaust.side, [], []
        for chamber, leaks in zip(chambers, self.leaks(chambers), strict=True):
            inlet_area, exhaust_area = self.openings(chamber.angle)
            intakes.append(orifice(self.Cd * inlet_area, supply, chamber.gas))
            exhausts.append(orifice(self.Cd * exhaust_area, chamber.gas, back))
            self._balances(chamber, net([intakes[-1], exhausts[-1].reversed(), *leaks]))
            self._sequence(chamber)
        self.inlet.carry(net(intakes))
        self.exhaust.carry(net(exhausts))
        assign(self.der, [chamber.rates for chamber in chambers])
        assign(self, [self._outputs(chamber) for chamber in chambers])

        self.Q_wall = sum(chamber.Q_wall for chamber in chambers)
        self.Q_coolant = where(self.wall_fixed, self.Q_wall, self.UA_coolant * (self.T_wall - self.T_coolant))
        self.der.E_wall = self.Q_wall - self.Q_coolant
        if self.gas.releases_heat:
            self.Q_combustion = sum(self.released(chamber.burning, chamber.burning_fuel) for chamber in chambers)

        gas_torque = sum(chamber.gas.p * chamber.shape.dV for chamber in chambers)
        friction, lent, J = self.mechanics(chambers)
        self.shaft.carry(gas_torque - lent - self.friction_factor * friction, J)
        self.P_indicated, self.P_friction = gas_torque * w, self.friction_factor * friction * w
        self.der.theta, self.der.E_motion = w, lent * w

    def _chamber(self, index: int) -> Chamber:
        held = Element(self, index if self.chambers > 1 else None)
        angle = self.theta - held.top
        shape = self.shape(angle)
        return Chamber(held, angle, shape, *self.gas.content(held, shape.V))

    def released(self, mixture: Real, fuel: Real) -> Real:
        return self.heat_share * self.gas.heat(mixture, fuel) if self.gas.releases_heat else 0.0

    def conductance(self, chamber: Chamber) -> Real:
        return self.heat_transfer_factor * self.heat_transfer(chamber) * chamber.shape.wall

    def burn(self, chamber: Chamber) -> None:
        """Wiebe's law as a rate on the fresh mass that is left, which leakage cannot drive below zero."""
        held, n = chamber.held, self.wiebe_exponent
        z, fresh = maximum(chamber.angle - held.spark_angle, 0.0) / self.burn_angle, held.m - held.m_burned
        left = maximum(fresh - (1 - self.completeness) * held.m_charge, 0.0)
        rate = left * _WIEBE * (n + 1) * z**n * maximum(self.shaft.w, 0.0) / self.burn_angle
        chamber.burning = chamber.rates["m_b"] = where(held.stage == BURNING, rate, 0.0)
        chamber.burning_fuel = chamber.burning * held.m_fuel / maximum(fresh, 1e-12 * held.m)
        chamber.Q_wall = self.conductance(chamber) * (chamber.T - self.T_wall)
        self.when(z, above=_WIEBE_END, provided=held.stage == BURNING).then(**held.changed(stage=EXPANSION))

    def _balances(self, chamber: Chamber, inflow: Stream) -> None:
        dV_dt, fuel = chamber.shape.dV * self.shaft.w, chamber.burning_fuel
        change = net([inflow, Stream(0.0, self.released(chamber.burning, fuel), (-fuel, chamber.burning, fuel))])
        dm, dU = balance(change, chamber.gas.p, dV_dt, chamber.Q_wall)
        chamber.rates |= {"m": dm, "U": dU, **component_rates(change), "W_cycle": chamber.gas.p * dV_dt}

    @unchecked
    def pressure_rate(self, chamber: Chamber) -> Real:
        """dp/dt, from the state a moment ago: the slope then turns just after the peak, not just before it."""
        names = "m", "U", "m_fuel", "m_burned", "m_burned_fuel"
        before = SimpleNamespace(**{key: getattr(chamber.held, key) - _MOMENT * chamber.rates[key] for key in names})
        V_before = chamber.shape.V - _MOMENT * chamber.shape.dV * self.shaft.w
        return (chamber.gas.p - self.gas.content(before, V_before)[1].p) / _MOMENT

    def _outputs(self, chamber: Chamber) -> dict[str, Real]:
        angle = modulo(chamber.angle + self.period / 2, self.period) - self.period / 2
        x_burned = clamp(self._x_burned(chamber))
        return {"angle": angle, "p": chamber.gas.p, "T": chamber.T, "V": chamber.shape.V, "x_burned": x_burned}
