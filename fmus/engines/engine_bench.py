"""Fixed reservoirs on both sides of an engine: fresh mixture at its inlets, and burned gas at its exhausts.

Equations
---------

The surroundings make up for all that passes, and that is how the audit sees it:

    mdot_supplied = sum of the intakes' mdot - sum of the exhausts',    and likewise for enthalpy and fuel

Assumptions
-----------

Both reservoirs are infinitely large. The fuel is vapour, at the air ratio given.

Typical use
-----------

In the place of the manifolds where only the cylinder or the rotor is of interest, as in `wankel_engine` and
`rcv_engine`.

Validation
----------

Comparative, only as the bench of engines that are held to stored values of the same equations.

References
----------

None.
"""

from thermofmu.model import Choice, Experiment, Flow, Output, Parameter, Unit
from thermofmu.physics.chambers import net
from thermofmu.physics.engines import ChargeStoragePort, GasChoice, air_flow, air_ratio_input, fuel_flow, unburnt_flow


class EngineBench(Unit):
    experiment = Experiment(stop=0.2, step=1e-3)

    gas = GasChoice()
    cylinders = Choice(2, "Number of cylinders or rotors that can be joined")

    p_intake = Parameter(101325.0, "Pa", "Pressure at the inlets", min=1e3, max=1e7, tunable=True)
    T_intake = Parameter(293.15, "K", "Temperature at the inlets", min=200, max=1500, tunable=True)
    p_exhaust = Parameter(101325.0, "Pa", "Pressure at the exhausts", min=1e3, max=1e7, tunable=True)
    T_exhaust = Parameter(1000.0, "K", "Temperature of exhaust gas that flows back", min=200, max=3000, tunable=True)

    air_ratio = air_ratio_input()

    intake = ChargeStoragePort.outlet("To cylinder", count=cylinders, optional=True)
    exhaust = ChargeStoragePort.inlet("From cylinder", count=cylinders, optional=True)

    rho_air = Output("kg/m3", "Density of air at the inlets, for the volumetric efficiency", min=0)
    mdot_air = Flow("kg/s", "Net fresh air taken in", nominal=1e-2)
    mdot_fuel = Flow("kg/s", "Net fuel taken in", nominal=1e-3)
    mdot_supplied = Flow("kg/s", "Intake less exhaust", brings="mass", nominal=1e-2)
    Hdot_supplied = Flow("W", "Enthalpy flow of the intake less that of the exhaust", brings="energy", nominal=1e4)
    mdot_fuel_supplied = Flow(
        "kg/s", "Fuel, burned or not, in the intake less the exhaust", brings="fuel", nominal=1e-3
    )

    def equations(self) -> None:
        for port in self.intake:
            port.publish(self.T_intake, self.gas.side(self.p_intake, self.T_intake, self.gas.fresh(self.air_ratio)))
        for port in self.exhaust:
            port.publish(self.T_exhaust, self.gas.side(self.p_exhaust, self.T_exhaust, self.gas.burned(self.air_ratio)))
        self.rho_air = self.gas.air_density(self.p_intake, self.T_intake)
        taken = net(port.stream for port in self.intake)
        self.mdot_air, self.mdot_fuel = air_flow(taken), unburnt_flow(taken)
        supplied = net([taken, *(port.stream.reversed() for port in self.exhaust)])
        self.mdot_supplied, self.Hdot_supplied = supplied.mdot, supplied.Hdot
        self.mdot_fuel_supplied = fuel_flow(supplied)
