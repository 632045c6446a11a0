"""A ball that loses speed at each impact."""

from thermofmu.model import Discrete, Experiment, Parameter, State, Unit


class BouncingBall(Unit):
    experiment = Experiment(stop=2.0, step=0.1)

    e = Parameter(0.8, "1", "Restitution", min=0, max=1)
    y = State("m", "Height", start=1.0, min=0)
    v = State("m/s", "Upward speed", start=0.0, nominal=1)
    impacts = Discrete("1", "Impacts so far", start=0.0)
    last = Discrete("s", "Time of the last impact", start=0.0)

    def equations(self):
        self.der.y, self.der.v = self.v, -9.81
        self.when(self.y, below=0.0, provided=self.v < 0).then(
            y=0.0, v=-self.e * self.v, impacts=self.impacts + 1, last=self.time
        )
