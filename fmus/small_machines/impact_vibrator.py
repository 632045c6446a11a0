"""Pneumatic vibrator: a striker that is its own valve, and hammers an anvil.

Equations
---------

Chamber B lifts the striker by x, and chamber A above it is an air spring. As the striker rises it covers the supply
holes of both, and then uncovers B's exhaust holes. The lag of filling and emptying keeps the oscillation going.

    V_A = V_A0 - S_A x,    V_B = V_B0 + S_B x;    for each:  dm/dt = sum of mdot,  dU/dt = sum of Hdot + Q - p dV/dt
    mass dv/dt = S_B (p_B - p_out) - S_A (p_A - p_out) - mass g sin(angle) - preload - spring x - friction

An impact is located inside the step, and turns v into -restitution v. Counts and sums lose no blow between two steps.
`regime` is 0 at rest, 1 for oscillation without blows, 2 for periodic blows and 3 for irregular ones.

Assumptions
-----------

The anvil is rigid, and nothing leaks past the striker. The areas, volumes and numbers of holes are not published, so
the defaults are no particular machine.

Typical use
-----------

The scenario `pneumatic_vibrator`.

Validation
----------

Comparative: Elagin's one printed result, to which the defaults were fitted, and stored values of the same equations.
Analytical: the work of the gas, and the isentropic air spring.

References
----------

M. Yu. Elagin, Thermodynamics of Open Systems (2020), ch. 15.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.model import Discrete, Experiment, Explicit, Flow, HeatFlowPort, Output, Parameter, State, Unit
from thermofmu.model.maths import Real, absolute, both, cos, maximum, negate, pi, require, sin, sqrt, where
from thermofmu.physics import GRAVITY
from thermofmu.physics.chambers import AirLinePort, ExhaustPort, Side, balance, net, orifice, side
from thermofmu.physics.flow import uncovered
from thermofmu.physics.mechanics import disc_area, dry_friction
from thermofmu.physics.vessels import filled

V_REST = 0.01  # m/s: a slower impact ends the bouncing, and friction builds up over this speed
V_BLOW = 0.05  # m/s: a slower impact is no blow
ALIKE = 0.02  # periodic blows differ by less than this in energy and interval
MISSES = 4  # after so many strokes without a blow, the striker swings freely
QUIET = 0.25  # s without a stroke, after which it is at rest
LEAST_CUSHION = 0.1  # of A's volume; a striker that leaves less has over-travelled
RELEASE = 1e-6  # of the weight: the force that lifts the striker off the anvil
SHORTEST = 1e-9  # s between two blows
AT_REST, SWINGING, PERIODIC, IRREGULAR = range(4)


class ImpactVibrator(Unit):
    solver = Explicit(tolerance=1e-7, max_step=2e-4)
    experiment = Experiment(stop=0.02, step=1e-3)

    fluid = FluidChoice("Air")

    mass = Parameter(20.0, "kg", "Mass of the striker", min=0.01, max=1e4)
    angle = Parameter(pi / 2, "rad", "Of the axis to the horizontal; pi/2 with the anvil below", min=-1.571, max=1.571)
    spring = Parameter(7407.0, "N/m", "Stiffness of the spring that pushes towards the anvil", min=0, max=1e8)
    preload = Parameter(0.0, "N", "Its force at the anvil", min=0, max=1e6)
    restitution = Parameter(0.3, "1", "Speed after an impact over that before", min=0, max=0.95)
    sliding = Parameter(0.1, "1", "Coefficient of friction on the spindle", min=0, max=2)
    seal_friction = Parameter(20.0, "N", "Friction of the seals", min=0, max=1e5)
    S_A = Parameter(0.045, "m2", "Area on which chamber A acts", min=1e-6, max=10)
    S_B = Parameter(0.086, "m2", "Area on which chamber B acts", min=1e-6, max=10)
    V_A0 = Parameter(2e-3, "m3", "Volume of A with the striker on the anvil", min=1e-8, max=1)
    V_B0 = Parameter(1e-3, "m3", "Volume of B then", min=1e-8, max=1)
    x_cover = Parameter(0.0, "m", "Lift at which the striker starts to cover the supply holes", min=-0.1, max=1)
    x_exhaust = Parameter(0.006, "m", "Lift at which it starts to uncover the exhaust holes", min=-0.1, max=1)
    d_A = Parameter(0.012, "m", "Diameter of A's supply holes", min=1e-4, max=0.2)
    d_B = Parameter(0.012, "m", "Diameter of B's supply holes", min=1e-4, max=0.2)
    d_exhaust = Parameter(0.012, "m", "Diameter of the exhaust holes", min=1e-4, max=0.2)
    n_A = Parameter(8.0, "1", "Number of A's supply holes", min=0, max=1000)
    n_B = Parameter(8.0, "1", "Number of B's supply holes", min=0, max=1000)
    n_exhaust = Parameter(24.0, "1", "Number of exhaust holes", min=0, max=1000)
    Cd = Parameter(0.8, "1", "Discharge coefficient of the holes", min=0, max=1)
    wall_heat = Parameter(15.0, "W.m/(kg.K)", "Heat-transfer coefficient per density of the gas", min=0, max=1e4)

    inlet = AirLinePort.inlet("Supply")
    outlet = ExhaustPort.outlet("Exhaust, whose pressure also surrounds the striker")
    wall = HeatFlowPort.inlet("Heat from the wall", optional=True)

    x = State("m", "Lift off the anvil", start=0.0, nominal=0.01)
    v = State("m/s", "Speed away from it", start=0.0, nominal=1)
    m_A = State("kg", "Mass in A", holds="mass", nominal=1e-4)
    m_B = State("kg", "Mass in B", holds="mass", nominal=1e-4)
    U_A = State("J", "Internal energy in A", holds="energy", nominal=30)
    U_B = State("J", "Internal energy in B", holds="energy", nominal=30)
    E_striker = State(
        "J", "Kinetic and potential energy that the striker has gained", start=0.0, holds="energy", nominal=50
    )
    E_anvil = State("J", "Energy that impacts have absorbed", start=0.0, holds="energy", nominal=50)

    impulse = Discrete("N.s", "Impulse of all impacts", start=0.0, nominal=50)
    blows = Discrete("1", "Blows so far", start=0.0)
    blow_energy = Discrete("J", "Kinetic energy before the last blow", start=0.0, nominal=50)
    blow_time = Discrete("s", "Time of the last blow", nominal=1)
    frequency = Discrete("Hz", "From the last two blows; 0 in regimes 0 and 1", start=0.0, nominal=50)
    stroke = Discrete("m", "Lift at the last turning point", start=0.0, nominal=0.01)
    stroke_time = Discrete("s", "Time of that turning point", nominal=1)
    misses = Discrete("1", "Strokes since the last blow", start=0.0)
    regime = Discrete("1", "0 at rest, 1 without blows, 2 periodic blows, 3 irregular blows", start=0.0)
    seated = Discrete("bool", "Whether the striker lies on the anvil", start=True)
    rising = Discrete("bool", "Whether it is on its way up", start=False)

    p_A = Output("Pa", "Pressure in A", min=0, nominal=1e5)
    p_B = Output("Pa", "Pressure in B", min=0, nominal=1e5)
    T_A = Output("K", "Temperature in A", min=0, nominal=300)
    T_B = Output("K", "Temperature in B", min=0, nominal=300)
    P_gas = Flow("W", "Net power of the gas on the striker", nominal=1e4)
    P_friction = Flow("W", "Power of friction", removes="energy", nominal=100)
    P_ambient = Flow("W", "Power given to the surrounding air", removes="energy", nominal=1e4)

    def start(self) -> None:
        supply = self.fluid.ph(self.inlet.p, self.inlet.h)
        (self.m_A, self.U_A), (self.m_B, self.U_B) = filled(supply, self.V_A0), filled(supply, self.V_B0)
        self.blow_time = self.stroke_time = self.time

    def chamber(self, m: Real, U: Real, V: Real, S: Real) -> tuple[Side, Real, Real]:
        """The gas in a flat cylinder, its temperature, and the heat that it gets from the wall."""
        gas = self.fluid.rho_u(m / V, U / m)
        wall_area = 2 * S + 2 * V * sqrt(pi / S)
        return side(gas), gas.T, self.wall_heat * gas.rho * wall_area * (self.wall.T - gas.T)

    def supply_area(self, count: Real, diameter: Real) -> Real:
        return self.Cd * count * maximum(disc_area(diameter) - uncovered(self.x - self.x_cover, diameter), 0.0)

    def equations(self) -> None:
        x, v, V_A = self.x, self.v, self.V_A0 - self.S_A * self.x
        message = (
            "the striker has over-travelled to x = {:.4g} m: raise V_A0 or the spring, or lower the supply pressure"
        )
        require(V_A > LEAST_CUSHION * self.V_A0, message, x)
        A, self.T_A, Q_A = self.chamber(self.m_A, self.U_A, V_A, self.S_A)
        B, self.T_B, Q_B = self.chamber(self.m_B, self.U_B, self.V_B0 + self.S_B * x, self.S_B)
        supply, outside = (side(self.fluid.ph(port.p, port.h)) for port in (self.inlet, self.outlet))

        into_A = orifice(self.supply_area(self.n_A, self.d_A), supply, A)
        into_B = orifice(self.supply_area(self.n_B, self.d_B), supply, B)
        vented = orifice(self.Cd * self.n_exhaust * uncovered(x - self.x_exhaust, self.d_exhaust), B, outside)
        self.der.m_A, self.der.U_A = balance(into_A, A.p, -self.S_A * v, -Q_A)
        self.der.m_B, self.der.U_B = balance(net([into_B, vented.reversed()]), B.p, self.S_B * v, -Q_B)
        self.inlet.mdot, self.inlet.Hdot, _ = net([into_A, into_B])
        self.outlet.mdot, self.outlet.Hdot, _ = vented
        self.p_A, self.p_B, self.wall.Q = A.p, B.p, Q_A + Q_B

        weight, ambient = self.mass * GRAVITY, (self.S_B - self.S_A) * self.outlet.p
        gas = self.S_B * B.p - self.S_A * A.p - ambient
        friction = dry_friction(self.sliding * weight * absolute(cos(self.angle)) + self.seal_friction, v, V_REST)
        force = gas - weight * sin(self.angle) - self.preload - self.spring * x - friction
        self.der.x, self.der.v = v, where(self.seated, 0.0, force / self.mass)
        self.P_gas, self.P_friction, self.P_ambient = gas * v, friction * v, ambient * v
        self.der.E_striker, self.der.E_anvil = self.P_gas - self.P_friction, 0.0

        self.when(force, above=RELEASE * weight, provided=self.seated).then(seated=False)
        self.strike()
        self.count_strokes()

    def strike(self) -> None:
        speed, interval = -self.v, maximum(self.time - self.blow_time, SHORTEST)
        rebound, energy = where(speed < V_REST, 0.0, self.restitution * speed), self.mass * speed**2 / 2
        absorbed = energy - self.mass * rebound**2 / 2
        alike = both(
            absolute(energy - self.blow_energy) < ALIKE * energy, absolute(interval * self.frequency - 1) < ALIKE
        )
        blow = {
            "blows": self.blows + 1,
            "blow_energy": energy,
            "blow_time": self.time,
            "frequency": where(self.regime >= PERIODIC, 1 / interval, 0.0),
            "misses": 0.0,
            "regime": where(alike, PERIODIC, IRREGULAR),
        }
        self.when(self.x, below=0.0, provided=both(speed > 0, negate(self.seated))).then(
            x=0.0,
            v=rebound,
            seated=rebound <= 0,
            E_striker=self.E_striker - absorbed,
            E_anvil=self.E_anvil + absorbed,
            impulse=self.impulse + self.mass * (speed + rebound),
            **{name: where(speed > V_BLOW, value, getattr(self, name)) for name, value in blow.items()},
        )

    def count_strokes(self) -> None:
        swinging = self.misses + 1 >= MISSES
        self.when(self.v, above=V_REST, provided=negate(self.rising)).then(rising=True)
        self.when(self.v, below=0.0, provided=self.rising).then(
            rising=False,
            stroke=self.x,
            stroke_time=self.time,
            misses=self.misses + 1,
            regime=where(swinging, SWINGING, self.regime),
            frequency=where(swinging, 0.0, self.frequency),
        )
        self.when(self.time - self.stroke_time, above=QUIET, provided=self.regime > AT_REST).then(
            regime=AT_REST, frequency=0.0
        )
