"""Feed evaporator of a water distillation column, with a train of contaminant pulses.

Equations
---------

    solute flow = water * molar_volume * (c + pulse)

The concentrations are those of the liquid that is supplied. The supply is held against the packing maker's limits at 25
degC: pH 7 to 10, and under 1 ppm each of ammonia and of the anion, taken as chloride.

Assumptions
-----------

All of its ammonia and carbon dioxide reach the column, and the share `carry_over` of its anion. Nothing is stored. The
limits on conductivity, nitrate, organics and oil are not covered.

Typical use
-----------

The feed of `column`, and with pulses that of `column_upset`.

Validation
----------

Analytical: each pulse is delivered whole at any step.

References
----------

J. Carrasco Mantari, thesis, Universidad Nacional de Ingeniería (Lima, 1987), ch. 6 and 7.
"""

from thermofmu.model import Discrete, Flow, Input, Output, Parameter, Unit
from thermofmu.model.maths import both, negate, require, where
from thermofmu.physics.chemistry import StreamOut, ion_constants, solve_pH

#: The packing maker's limits, and the temperature at which they hold.
PH_LOW, PH_HIGH, T_LIMITS = 7, 10, 298.15
PPM_NH3, PPM_CHLORIDE = 0.0588, 0.0282  # mol/m3


class ColumnFeed(Unit):
    molar_volume = Parameter(1.829548e-5, "m3/mol", "Volume of supply per mole of water", min=1e-5, max=1)
    x = Parameter(0.3, "1", "Mole fraction of D2O, for the pH of the supply", min=0, max=1)
    carry_over = Parameter(1.0, "1", "Share of the anion that reaches the column", min=0, max=1)
    pulses = Parameter(0.0, "1", "Number of pulses, to the nearest whole one", min=0, max=1e9)
    pulse_start = Parameter(600.0, "s", "Time of the first pulse", min=0, max=1e9)
    pulse_length = Parameter(600.0, "s", "Length of a pulse", min=1e-3, max=1e9)
    pulse_period = Parameter(3600.0, "s", "Time from the start of one pulse to that of the next", min=1e-3, max=1e9)
    pulse_NH3 = Parameter(0.0, "mol/m3", "Ammonia that a pulse adds", min=0, max=1e3, nominal=0.1)
    pulse_CO2 = Parameter(0.0, "mol/m3", "Carbon dioxide that a pulse adds", min=0, max=1e3, nominal=0.1)
    pulse_anion = Parameter(0.0, "mol/m3", "Anion that a pulse adds", min=0, max=1e3, nominal=0.1)

    water = Input(0.672043, "mol/s", "Water fed", optional=True, min=0, nominal=1)
    c_NH3 = Input(0.0588, "mol/m3", "Ammonia in the supply", optional=True, min=0, max=1e3, nominal=0.1)
    c_CO2 = Input(0.025, "mol/m3", "Carbon dioxide in the supply", optional=True, min=0, max=1e3, nominal=0.1)
    c_anion = Input(0.0161, "mol/m3", "Strong-acid anion in the supply", optional=True, min=0, max=1e3, nominal=0.1)
    supply = StreamOut.inlet("Liquid supplied")
    feed = StreamOut.outlet("Vapour to the column")

    pulsing = Discrete("bool", "Whether a pulse is under way", start=False)
    pulses_done = Discrete("1", "Number of pulses that have ended", start=0.0)

    residue = Flow("mol/s", "Anion that stays behind", removes="anion", nominal=1e-6)
    pH = Output("1", "pH of the supply at 25 degC", nominal=7)
    within_limits = Output("bool", "Whether the supply meets the limits on pH, ammonia and chloride")

    def start(self) -> None:
        require(
            self.pulse_length <= self.pulse_period,
            "pulse_length = {:g} s must not exceed pulse_period = {:g} s",
            self.pulse_length,
            self.pulse_period,
        )

    def equations(self) -> None:
        on, volume_flow = where(self.pulsing, 1.0, 0.0), self.water * self.molar_volume
        c_NH3, c_CO2 = self.c_NH3 + on * self.pulse_NH3, self.c_CO2 + on * self.pulse_CO2
        c_anion = self.c_anion + on * self.pulse_anion
        NH3, CO2, anion = volume_flow * c_NH3, volume_flow * c_CO2, volume_flow * c_anion
        self.supply.carry(self.water, (NH3, CO2, anion))
        self.feed.carry(self.water, (NH3, CO2, self.carry_over * anion))
        self.residue = (1 - self.carry_over) * anion

        self.pH = solve_pH(ion_constants(T_LIMITS, self.x), 0.0, c_NH3, c_CO2, c_anion)
        self.within_limits = both(self.pH >= PH_LOW, self.pH <= PH_HIGH, c_NH3 <= PPM_NH3, c_anion <= PPM_CHLORIDE)

        begin = self.pulse_start + self.pulses_done * self.pulse_period
        waiting = both(negate(self.pulsing), self.pulses_done + 0.5 <= self.pulses)
        self.when(self.time, above=begin, provided=waiting).then(pulsing=True)
        self.when(self.time, above=begin + self.pulse_length, provided=self.pulsing).then(
            pulsing=False, pulses_done=self.pulses_done + 1
        )
