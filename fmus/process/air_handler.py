"""Mixer, fan and heater of a convective dryer.

Equations
---------

The share `recirculation` (Kp) of the fan's mass flow comes back from the chamber, and the rest is fresh:

    Y_supply = Kp Y + (1 - Kp) Y_amb,      h_mix = Kp h + (1 - Kp) h_amb  ->  T_mix
    mdot = Vdot_fan p / (R T_mix),         h_supply = h_mix + P_heater / mdot

Assumptions
-----------

The fan moves a fixed volume of the mixed air and adds no heat. The heater has no lag, and is off while the fan stands.

Typical use
-----------

With `drying_chamber`, in `dryer`.

Validation
----------

Comparative: the whole dryer against stored values of the same equations.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 6.
"""

from thermofmu.model import Flow, Input, Output
from thermofmu.model.maths import mix, where
from thermofmu.physics.thermal import AirFlowPort, MoistAirUnit, gas_constant


class AirHandler(MoistAirUnit):
    supply = AirFlowPort.outlet("To the chamber")
    back = AirFlowPort.inlet("Recirculated from the chamber")
    recirculation = Input(0.75, "1", "Recirculated share of the fan's mass flow", min=0, max=1)
    P_heater = Input(270e3, "W", "Power of the heater", min=0, nominal=1e5)
    Vdot_fan = Input(4.444, "m3/s", "Volume flow of the fan", min=0)

    T_mix = Output("K", "Temperature ahead of the heater", min=0, nominal=300)
    T_supply = Output("K", "Temperature after the heater", min=0, nominal=300)
    Y_supply = Output("1", "Vapour's share of the supply's mass", min=0, max=1, nominal=0.01)
    Q = Flow("W", "Heat from the heater", brings="energy", nominal=1e5)
    mdot_fresh = Flow("kg/s", "Fresh air", brings="mass")
    mdot_vapour_fresh = Flow("kg/s", "Vapour in the fresh air", brings="water", nominal=0.01)
    Hdot_fresh = Flow("W", "Enthalpy flow of the fresh air", brings="energy", nominal=1e5)

    def equations(self) -> None:
        air, back, share = self.air, self.back, self.recirculation
        h_amb = air.enthalpy(self.T_amb, self.Y_amb)
        Y, h_mix = mix(self.Y_amb, back.Y, share), mix(h_amb, back.h, share)
        self.T_mix = air.temperature(h_mix, Y)
        mdot = self.Vdot_fan * back.p / (gas_constant(Y) * self.T_mix)
        self.Q = where(mdot > 0, self.P_heater, 0.0)
        h_supply = h_mix + where(mdot > 0, lambda: self.Q / mdot, 0.0)
        self.T_supply, self.Y_supply = air.temperature(h_supply, Y), Y

        self.supply.carry(mdot, Y, h_supply)
        back.carry(share * mdot, back.Y, back.h)
        self.mdot_fresh = fresh = (1 - share) * mdot
        self.mdot_vapour_fresh, self.Hdot_fresh = fresh * self.Y_amb, fresh * h_amb
