"""A column section that carries ammonia, carbon dioxide and an anion, with a pH on every stage, to try arrays."""

from thermofmu.model import Choice, Flow, Input, Output, Parameter, Port, State, Unit
from thermofmu.model.maths import concat, each, exp, log, solve

SOLUTES = ("NH3", "CO2", "anion")
KW, KB, K1, K2, DN, DC = 1.012e-14, 1.762e-5, 4.603e-7, 5.070e-11, 7.324e-4, 1.173


class StreamIn(Port):
    NH3 = Input(1e-6, "mol/s", "ammonia", brings="NH3", nominal=1e-6)
    CO2 = Input(4e-7, "mol/s", "carbon dioxide", brings="CO2", nominal=1e-6)
    anion = Input(2e-7, "mol/s", "anion", brings="anion", nominal=1e-6)


class StreamOut(Port):
    NH3 = Flow("mol/s", "ammonia", brings="NH3", nominal=1e-6)
    CO2 = Flow("mol/s", "carbon dioxide", brings="CO2", nominal=1e-6)
    anion = Flow("mol/s", "anion", brings="anion", nominal=1e-6)


class StageSection(Unit):
    stages = Choice(20, "Number of stages", options=range(1, 41))

    VL = Parameter(0.0055, "m3", "Liquid on a stage", min=1e-6)
    VV = Parameter(0.115, "m3", "Vapour on a stage", min=1e-6)
    QL = Parameter(4.4e-4, "m3/s", "Liquid flow", min=0)
    QG = Parameter(2.5, "m3/s", "Vapour flow", min=0)

    up_in, down_in = StreamIn.inlet("Rising, at the foot"), StreamIn.inlet("Falling, at the head")
    up_out, down_out = StreamOut.outlet("Rising, at the head"), StreamOut.outlet("Falling, at the foot")

    NH3 = State("mol", "Ammonia", start=0.0, size=stages, holds="NH3", nominal=1e-6)
    CO2 = State("mol", "Carbon dioxide", start=0.0, size=stages, holds="CO2", nominal=1e-8)
    anion = State("mol", "Anion", start=0.0, size=stages, holds="anion", nominal=1e-6)
    pH = Output("1", "pH", size=stages, nominal=7)

    def speciation(self, h, NH3, CO2):
        """Free ammonia and carbon dioxide (mol/m3), and their ions per free molecule."""
        r, a1, a2 = KB * h / KW, K1 / h, K1 * K2 / h**2
        return NH3 / (self.VL * (1 + r) + DN * self.VV), CO2 / (self.VL * (1 + a1 + a2) + DC * self.VV), r, a1, a2

    def acidity(self, NH3, CO2, anion):
        def charge(ln_h):
            h = exp(ln_h)
            fN, fC, r, a1, a2 = self.speciation(h, NH3, CO2)
            return h - KW / h + (r * fN - anion / self.VL - (a1 + 2 * a2) * fC) / 1000

        return exp(solve(charge, log(1e-14), 0.0, rising=True, name="ln [H+]"))

    def equations(self):
        h = each(self.acidity, self.NH3, self.CO2, self.anion)
        fN, fC, r, a1, a2 = self.speciation(h, self.NH3, self.CO2)
        in_vapour = (DN * fN, DC * fC, 0 * self.anion)
        in_liquid = (fN * (1 + r), fC * (1 + a1 + a2), self.anion / self.VL)
        for name, g, c in zip(SOLUTES, in_vapour, in_liquid, strict=True):
            up, down = self.QG * g, self.QL * c
            arriving = concat(getattr(self.up_in, name), up)[:-1] + concat(down, getattr(self.down_in, name))[1:]
            setattr(self.der, name, arriving - up - down)
            setattr(self.up_out, name, up[-1])
            setattr(self.down_out, name, down[0])
        self.pH = -log(h) / log(10.0)
