"""CO2 motor of a model aircraft: a pin on the piston lifts a ball valve, and the piston uncovers the exhaust ports.

Equations
---------

    dm/dt = mdot_in - mdot_out,    dU/dt = Hdot_in - Hdot_out - Q_wall - p dV/dt,    torque = (p - p_case) dV/dtheta
    inlet area = pi/4 (d_seat^2 - d_pin^2) while the travel x is below x_inlet
                 and if lift_limited, 0.7 pi d_seat (x_inlet - x) at most
    exhaust area = port_share pi bore (x - x_exhaust)
    alpha = 0.0218 conductivity/bore (c_m bore rho/viscosity)^0.8,    c_m = stroke w/pi

Both valves are real-fluid throats, as in `nozzle`. A blowdown to the air passes the triple point, so CO2 is continued
to dry ice.

Assumptions
-----------

All phases are in equilibrium. The cylinder starts full of the supply. There is no leakage, and the ball has no mass.

Typical use
-----------

`co2_engine` and `co2_engine_bench`. The defaults are Elagin's DP-03.

Validation
----------

Comparative: Elagin's printed revolutions, and stored values of the same equations, of which four figures do not match.
The lift of `co2_engine` was chosen to meet the maker's rating.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), section 3.5. Span and Wagner, J. Phys. Chem. Ref. Data 25 (1996).
"""

from typing import ClassVar

from thermofmu.fluids import FluidState
from thermofmu.fluids.dry_ice import FreezingFluidChoice, WithDryIce
from thermofmu.model import Experiment, Explicit, FlowPort, Output, Parameter
from thermofmu.model.maths import Real, both, maximum, minimum, pi, require, where
from thermofmu.physics.chambers import Chamber, WetExpander, turbulent_pipe
from thermofmu.physics.mechanics import crank_angle, disc_area, mean_piston_speed, slider_crank

BALL_GAP = 0.7  # the gap between ball and seat, over the ball's lift


class Co2Motor(WetExpander):
    solver = Explicit(tolerance=1e-5, max_step=1e-4, order=3)
    experiment = Experiment(stop=0.024, step=2e-4)
    typical_volume = 3e-7
    defaults: ClassVar = {
        "bore": 0.008,
        "stroke": 0.0055,
        "rod": 0.009,
        "V_dead": 4.021e-7,
        "m_reciprocating": 0.00667,
        "J": 2.5e-8,
        "C_body": 4.6,
        "T_start": 293.0,
    }

    fluid = FreezingFluidChoice("CO2")

    x_inlet = Parameter(0.0014, "m", "Travel within which the pin lifts the ball", min=1e-6, max=1, tunable=True)
    x_exhaust = Parameter(0.0041, "m", "Travel from which the ports are open", min=1e-6, max=3)
    d_seat = Parameter(0.002, "m", "Diameter of the ball's seat", min=1e-5, max=1)
    d_pin = Parameter(0.001, "m", "Diameter of the pin", min=0, max=1)
    lift_limited = Parameter(False, "bool", "Whether the gap under the ball limits the inlet's area")
    port_share = Parameter(0.15, "1", "Share of the circumference that the ports take", min=0, max=1)
    mu_inlet = Parameter(0.62, "1", "Discharge coefficient of the inlet", min=0, max=1)
    mu_exhaust = Parameter(0.56, "1", "Discharge coefficient of the ports", min=0, max=1)
    conductivity = Parameter(0.0165, "W/(m.K)", "Conductivity of the gas; 0 for an adiabatic cylinder", min=0, max=10)
    viscosity = Parameter(1.45e-5, "Pa.s", "Viscosity of the gas", min=1e-7, max=1)

    inlet = FlowPort.inlet("Supply", start={"p": lambda unit: 30 * unit.fluid.room.p})

    inlet_open = Output("rad", "Angle at which the inlet opens")
    exhaust_open = Output("rad", "Angle at which the ports open")
    x_solid = Output("1", "Dry ice's share of the mass", min=0, max=1)

    def solid_share(self, state: FluidState) -> Real:
        self.x_solid = self.fluid.solid_share(state) if isinstance(self.fluid, WithDryIce) else 0.0
        return self.x_solid

    def areas(self, chamber: Chamber) -> tuple[Real, Real]:
        message = "x_inlet = {:g} m must be below x_exhaust = {:g} m, and that below the stroke"
        require(
            both(self.x_inlet < self.x_exhaust, self.x_exhaust < self.stroke), message, self.x_inlet, self.x_exhaust
        )
        require(self.d_pin < self.d_seat, "d_pin = {:g} m must be below d_seat = {:g} m", self.d_pin, self.d_seat)
        closes, opens = (crank_angle(edge, self.stroke, self.rod) for edge in (self.x_inlet, self.x_exhaust))
        self.inlet_open, self.exhaust_open = 2 * pi - closes, opens
        x = slider_crank(chamber.angle, self.stroke, self.rod).x
        annulus = disc_area(self.d_seat) - disc_area(self.d_pin)
        gap = BALL_GAP * pi * self.d_seat * maximum(self.x_inlet - x, 0.0)
        seat = where(self.lift_limited, minimum(annulus, gap), annulus)
        ports = self.port_share * pi * self.bore * maximum(x - self.x_exhaust, 0.0)
        return (
            self.mu_inlet * seat * self.timed(chamber, "admitting", -closes, closes, 0.0),
            self.mu_exhaust * ports * self.timed(chamber, "exhausting", opens, 2 * pi - opens, 0.0),
        )

    def heat_transfer(self, chamber: Chamber) -> Real:
        Re = mean_piston_speed(self.stroke, self.speed) * self.bore * chamber.gas.rho / self.viscosity
        return turbulent_pipe(self.conductivity, self.bore, Re)
