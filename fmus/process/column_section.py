"""Section of a packed water distillation column, with ammonia, carbon dioxide, a strong acid and a pH on each stage.

Equations
---------

Stages j = 1..n count from the foot. For the amount of each solute, with c in the liquid and g in the vapour:

    dn_j/dt = up_(j-1) + down_(j+1) - up_j - down_j + feed
    up_j = QG_j g_j + QE_j c_j,   down_j = QL_j c_j,   QE_j = QL_(j+1) E_j / (1 - E_j)

Liquid and vapour are in equilibrium. Only un-ionised ammonia and carbon dioxide are volatile, and the pH closes the
charge balance. So ammonia sinks in acid liquid and rises in alkaline liquid. The anion rises in drops alone.

Assumptions
-----------

Hold-ups are constant, and water passes through with no delay. The feed is vapour. Entrained drops carry solute, but are
not counted as water. Pressure, D2O fraction and entrainment are given: a `foot` value is that of the stage below the
section, and a `head` value that of its top stage. The temperature comes from a fit to the profile of the thesis's
column; for any other, set T_given. The exposure outputs do not measure metal loss.

Typical use
-----------

A stack of them between `reboiler` and `column_condenser`, as in `column`.

Validation
----------

Comparative: the column against the thesis's printed runs, from which their stage volumes were recovered, and against
stored values of the same equations. Analytical: the balances of solutes and of charge. No measured profile was
compared.

References
----------

J. Carrasco Mantari, thesis, Universidad Nacional de Ingeniería (Lima, 1987), ch. 7, with the entrainment terms made
conservative.
"""

from typing import ClassVar

import numpy as np

from thermofmu.model import Choice, Output, Parameter
from thermofmu.model.maths import maximum, mix, require, total, where
from thermofmu.physics import extremes, first, from_next, from_previous, last, one_further
from thermofmu.physics.chemistry import (
    SOLUTES,
    UPGRADER_BOILING_FIT,
    FallingIn,
    RisingIn,
    Stages,
    StreamIn,
    StreamOut,
    amount,
    concentration,
    molar_volume,
    start_amount,
    vapour_volume,
)

NO_ENTRAINMENT = 1e-300  # stands in for zero as a divisor


class ColumnSection(Stages):
    defaults: ClassVar = {"rising_water": 23.74642, "falling_water": 23.94606, "boiling_fit": UPGRADER_BOILING_FIT}

    n_stages = Choice(20, "Number of equilibrium stages", options=range(1, 41))

    V_liquid = Parameter(0.0055, "m3", "Liquid on a stage", min=1e-6, max=1e3)
    V_vapour = Parameter(0.115, "m3", "Vapour on a stage", min=0, max=1e4)
    p_foot = Parameter(24552.0, "Pa", "Pressure at the foot", min=600, max=1e6)
    p_head = Parameter(23756.0, "Pa", "Pressure at the head", min=600, max=1e6)
    x_foot = Parameter(0.50207, "1", "Mole fraction of D2O at the foot", min=0, max=1)
    x_head = Parameter(0.38441, "1", "Mole fraction of D2O at the head", min=0, max=1)
    T_foot = Parameter(338.0, "K", "Temperature at the foot, if T_given", min=273.15, max=423.15)
    T_head = Parameter(337.21, "K", "Temperature at the head, if T_given", min=273.15, max=423.15)
    E_foot = Parameter(0.024, "1", "Entrained fraction of the liquid at the foot", min=0, max=0.9)
    E_head = Parameter(0.026, "1", "Entrained fraction of the liquid at the head", min=0, max=0.9)
    E_hyperbolic = Parameter(False, "bool", "Whether 1/E is linear along the section, in place of E")
    feed_stage = Parameter(1.0, "1", "The stage nearest to this number takes the feed", min=0.6, max=40.4)
    evaporation = Parameter(0.0, "mol/s", "Liquid that side heating boils on the feed stage", min=0, max=1e5)
    feed_strips = Parameter(True, "bool", "Whether vapour from feed and side heating strips that stage, or joins above")
    NH3_start = start_amount("NH3", size=n_stages)
    CO2_start = start_amount("CO2", size=n_stages)
    anion_start = start_amount("anion", size=n_stages)

    down_in = FallingIn.inlet("Liquid from above")
    up_in = RisingIn.inlet("Vapour from below")
    feed = StreamIn.inlet("Feed", optional=True)
    up_out = StreamOut.outlet("Vapour from the head")
    down_out = StreamOut.outlet("Liquid from the foot")

    NH3 = amount("NH3", 1e-6, size=n_stages)
    CO2 = amount("CO2", 1e-7, size=n_stages)
    anion = amount("anion", 1e-6, size=n_stages)

    pH = Output("1", "pH of the liquid", size=n_stages, nominal=7)
    pH_excess = Output("1", "pH above that of clean water there", size=n_stages, nominal=1)
    pH_min = Output("1", "Lowest pH of the stages", nominal=7)
    pH_max = Output("1", "Highest pH of the stages", nominal=7)
    c_NH3 = concentration("NH3", size=n_stages)
    c_CO2 = concentration("CO2", size=n_stages)
    c_anion = concentration("anion", size=n_stages)
    NH3_held = Output("mol", "Ammonia in the section", holds="NH3", nominal=1e-4)
    CO2_held = Output("mol", "Carbon dioxide in the section", holds="CO2", nominal=1e-5)
    anion_held = Output("mol", "Strong-acid anion in the section", holds="anion", nominal=1e-4)

    def start(self) -> None:
        n, stage = self.n_stages, np.arange(1.0, self.n_stages + 1)
        require(self.feed_stage < n + 0.5, f"feed_stage = {{:g}} is not among the stages 1 to {n}", self.feed_stage)
        share = stage / n
        p, x = mix(self.p_foot, self.p_head, share), mix(self.x_foot, self.x_head, share)
        T = self.prepare(p, x, mix(self.T_foot, self.T_head, share))
        self.v_liquid, self.v_vapour = molar_volume(T, x), vapour_volume(p, T)

        hyperbola = self.E_foot * self.E_head / maximum(mix(self.E_head, self.E_foot, share), NO_ENTRAINMENT)
        E = where(self.E_hyperbolic, hyperbola, mix(self.E_foot, self.E_head, share))
        # The liquid that reaches the top stage is another unit's, so its molar volume is extrapolated.
        v_foot = molar_volume(self.temperature(self.p_foot, self.T_foot), self.x_foot)
        self.v_entrained = one_further(v_foot, self.v_liquid) * E / (1 - E)

        self.above_feed = 1.0 * (stage - self.feed_stage > 0.5)
        self.below_feed = 1.0 * (stage - self.feed_stage <= -0.5)
        self.on_feed = 1 - self.above_feed - self.below_feed

    def equations(self) -> None:
        stages = self.equilibrium()
        L_head, added = self.down_in.water, self.feed.water + self.evaporation
        require(self.evaporation <= L_head, "only {:.6g} mol/s of liquid arrive, less than the evaporation", L_head)
        QL = (L_head - self.evaporation * (1 - self.above_feed)) * self.v_liquid
        QE = (L_head - self.evaporation * self.below_feed) * self.v_entrained
        QG = (self.up_in.water + added * (self.above_feed + self.feed_strips * self.on_feed)) * self.v_vapour

        up = [QG * g + QE * c for g, c in zip(stages.vapour, stages.liquid, strict=True)]
        down = [QL * c for c in stages.liquid]
        for s, solute in enumerate(SOLUTES):
            arriving = from_previous(self.up_in.solutes[s], up[s]) + from_next(self.down_in.solutes[s], down[s])
            setattr(self.der, solute, arriving - up[s] - down[s] + self.on_feed * self.feed.solutes[s])
            setattr(self, f"{solute}_held", total(getattr(self, solute)))
        self.up_out.carry(self.up_in.water + added, [last(flow) for flow in up])
        self.down_out.carry(L_head - self.evaporation, [first(flow) for flow in down])
        self.pH_min, self.pH_max = extremes(stages.pH)
