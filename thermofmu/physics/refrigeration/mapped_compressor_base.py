"""A hermetic compressor averaged over its cycle, from the map of a resolved one. `thermofmu map` writes such units."""

from typing import Any, ClassVar

from ...model import Flow, Output
from ...model.maths import Real, both, clamp, maximum, minimum, negate, where
from ..chambers.induction_motor import Motor
from .averaged_compressor_base import AveragedCompressor, fading
from .compressor_map import CompressorMap

_SPEED_PASSES = 3
#: The gas takes at most twice the isentropic rise of enthalpy, and this much more (J/kg). That only acts where the
#: delivery is about to cease, and the heat per mass of a table would grow without bound.
_SPARE_RISE = 6e4


class MappedCompressor(Motor, AveragedCompressor):
    table: ClassVar[CompressorMap]

    w = Output("rad/s", "Mean speed", min=0, nominal=100)
    eta_v = Output("1", "Volumetric efficiency", min=0, max=1)
    stalled = Output("bool", "Whether the mean load is beyond the motor's breakdown torque")
    P_indicated = Flow("W", "Indicated power", nominal=100)
    P_shaft = Flow("W", "Power of the motor at its shaft", nominal=100)

    @property
    def defaults(self) -> Any:
        return self.table.defaults

    @property
    def made_for(self) -> str:
        return self.table.fluid

    def equations(self) -> None:
        table, p, p_discharge = self.table, self.suction.p, self.discharge.p
        gas, ratio = self.fluid.ph(p, self.suction.h), p_discharge / p
        ends = table.at_both_speeds(p, ratio, gas.T, self.T_body)
        w: Real = self.w_sync
        for _ in range(_SPEED_PASSES):  # the load hardly depends on the speed
            state = table.at_speed(ends, w)
            load = maximum(state.work * p * table.displacement + state.friction, 0.0)
            w = self.running_speed(minimum(load, self.breakdown_torque))
        self.stalled = both(self.on, load > self.breakdown_torque)
        running = both(self.on, negate(self.stalled))
        self.w, self.eta_v = where(running, w, 0.0), where(running, maximum(state.eta_v, 0.0), 0.0)
        self.eta_v *= fading(ratio, table.highest_ratio)

        mdot, scale = self.eta_v * gas.rho * table.displacement * self.w, p * table.displacement * self.w
        self.P_indicated, self.P_shaft = state.work * scale, load * self.w
        self.P_el = self.P_shaft + self.motor_loss(self.P_shaft, self.w)

        isentropic = self.fluid.ps(maximum(p_discharge, p), gas.s).h - gas.h
        rise = (state.work - state.wall - state.returned) * p / (gas.rho * maximum(state.eta_v, 1e-3))
        self.h_discharge = gas.h + clamp(rise, isentropic / 4 - _SPARE_RISE, 2 * isentropic + _SPARE_RISE)
        self.T_discharge = self.fluid.ph(p_discharge, self.h_discharge).T
        self.suction.mdot, self.suction.Hdot = mdot, mdot * gas.h - state.returned * scale
        self.discharge.carry(mdot, self.h_discharge)
        self.extrapolated = both(running, negate(table.covers(p, p_discharge, gas.T, self.T_body, w)))
        self.heat_body(self.P_el)
