"""Test rig for a hermetic compressor: it holds a rating point, and gives the cooling capacity.

Equations
---------

It feeds the shell with vapour at p_sat(T_evap) and T_suction through a wide line, and takes the discharge at
p_sat(T_cond). The capacity is what that flow would take up from liquid at T_liquid:

    capacity = mdot (h(p_suction, T_suction) - h(p_discharge, T_liquid))

Assumptions
-----------

The pressures and temperatures are held exactly, and the fluid carries no oil.

Typical use
-----------

Around `compressor` and `crankcase`, in `compressor_rating`.

Validation
----------

Empirical: a compressor that is fitted on it to part of a catalogue predicts the rest, all at a condensing temperature
of 54 to 55 degC.

References
----------

None.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import CompliantFlowPort, Flow, Output, Parameter, StoragePort, Unit
from thermofmu.model.maths import maximum
from thermofmu.physics.flow import line_flow, subcooled_enthalpy

_LINEAR_BELOW = 20.0  # Pa


class RatingRig(Unit):
    fluid = FluidChoice("R600a")

    T_evap = Parameter(249.85, "K", "Evaporating temperature", min=200, max=320, tunable=True)
    T_cond = Parameter(327.55, "K", "Condensing temperature", min=250, max=380, tunable=True)
    T_liquid = Parameter(305.35, "K", "Temperature of the liquid", min=220, max=380, tunable=True)
    T_suction = Parameter(305.35, "K", "Temperature of the suction gas", min=200, max=380, tunable=True)
    A_line = Parameter(5e-5, "m2", "Effective area of the suction line", min=1e-7, max=0.01)

    outlet = CompliantFlowPort.outlet("To the shell")
    inlet = StoragePort.inlet("From the discharge")

    p_suction = Output("Pa", "Suction pressure", min=0, nominal=1e5)
    capacity = Flow("W", "Cooling capacity", nominal=100)
    mdot_supplied = Flow("kg/s", "Net mass flow that the rig makes up", brings="mass", nominal=1e-3)
    Hdot_supplied = Flow("W", "Net enthalpy flow that it makes up", brings="energy", nominal=100)

    def equations(self) -> None:
        shell, p_discharge = self.outlet, self.fluid.dew_pressure(self.T_cond)
        gas = self.fluid.vapour(self.fluid.dew_pressure(self.T_evap), self.T_suction)
        h_liquid = subcooled_enthalpy(self.fluid, p_discharge, maximum(self.T_cond - self.T_liquid, 0.0))
        dp = gas.p - shell.p_predicted
        shell.carry(*line_flow(self.A_line, dp, (gas.h, gas.rho), (shell.h, shell.rho), _LINEAR_BELOW))

        self.p_suction, self.inlet.p, self.inlet.h = gas.p, p_discharge, h_liquid
        self.capacity = self.inlet.mdot * (gas.h - h_liquid)
        self.mdot_supplied, self.Hdot_supplied = shell.mdot - self.inlet.mdot, shell.Hdot - self.inlet.Hdot
