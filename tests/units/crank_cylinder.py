"""A closed, adiabatic cylinder of perfect gas that is fired once a revolution, to try events on a crank.

At the spark angle a Wiebe law starts to release `heat`; at bottom dead centre the gas is reset to its start.
"""

from thermofmu.model import Discrete, Experiment, Explicit, Flow, Input, Output, Parameter, State, Unit
from thermofmu.model.maths import cos, exp, maximum, negate, pi, sin, where


class CrankCylinder(Unit):
    solver = Explicit(tolerance=1e-8)
    experiment = Experiment(stop=0.04, step=2e-4)

    V_swept = Parameter(4e-4, "m3", "Swept volume", min=0)
    ratio = Parameter(10.0, "1", "Compression ratio", min=1.1)
    k = Parameter(1.4, "1", "Isentropic exponent", min=1.01)
    heat = Parameter(500.0, "J", "Heat of one charge", min=0)
    burn_angle = Parameter(0.01, "rad", "Duration of combustion", min=1e-4)

    theta = Input(-pi, "rad", "Shaft angle at the start of the step, unwrapped; 0 is top dead centre")
    w = Input(100 * pi, "rad/s", "Shaft speed")
    advance = Input(0.0, "rad", "Spark advance", optional=True)

    U = State("J", "Internal energy", nominal=100)
    burning = Discrete("bool", "Whether the charge has been lit", start=False)
    top = Discrete("rad", "Angle of this revolution's top dead centre", start=0.0)
    spark_time = Discrete("s", "Time of the last spark", start=0.0)
    spark_angle = Discrete("rad", "Its angle", start=0.0)

    p = Output("Pa", "Pressure", nominal=1e6)
    torque = Flow("N.m", "Gas torque", nominal=100)

    def fresh(self):
        return 1e5 * self.V_swept * self.ratio / (self.ratio - 1) / (self.k - 1)

    def start(self):
        self.U = self.fresh()

    def equations(self):
        theta = self.theta + self.w * self.elapsed
        V = self.V_swept * (1 / (self.ratio - 1) + (1 - cos(theta)) / 2)
        self.p = (self.k - 1) * self.U / V
        self.torque = self.p * self.V_swept * sin(theta) / 2
        z = maximum(theta - self.spark_angle, 0.0) / self.burn_angle
        release = where(self.burning, self.heat * 3 * 6.908 * z**2 * exp(-6.908 * z**3) / self.burn_angle, 0.0)
        self.der.U = (release - self.torque) * self.w

        lit = self.when(theta, above=self.top - self.advance, provided=negate(self.burning))
        lit.then(burning=True, spark_time=self.time, spark_angle=theta)
        self.when(theta, above=self.top + pi).then(burning=False, top=self.top + 2 * pi, U=self.fresh())
