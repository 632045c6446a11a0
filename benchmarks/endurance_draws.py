"""The parameter sets of benchmarks/endurance.py, and how long each scenario runs.

Ordinary: every numeric parameter of the scenario within 20 % of its default, or 10 K for a temperature, and three of
its units' own within 20 %, or 1 K. All stay within their bounds.

Bounds: in half of the sets every numeric parameter of the scenario, and in the others one of those and three of the
units' own. A value lies on a bound (10 %), is uniform between the bounds (30 %), or is so in its logarithm (60 %)
unless it may be negative. Where no bound is declared, 1000 times the default stands in.
"""

import math
import random

from thermofmu.master.assembly.machine import Machine
from thermofmu.studies.evaluation import StudyVariable, variables_of

RANGES = ("ordinary", "bounds")
#: Simulated seconds, by the longest start of a scenario's name. The others run to their own stop.
SPANS = {
    "axial_compressor": 0.1,
    "cam_compressor": 0.15,
    "co2_engine": 0.6,
    "column": 200,
    "column_upset": 420,
    "compressor_bench": 0.2,
    "compressor_start": 1,
    "drinking_bird": 400,
    "engine": 0.25,
    "engine_start": 1,
    "piston_expander": 0.2,
    "rcv_engine": 0.2,
    "refrigerator": 3 * 3600,
    "refrigerator_faults": 20 * 3600,
    "refrigerator_food": 4.5 * 3600,
    "refrigerator_frost": 4 * 3600,
    "refrigerator_hil": 1200,
    "rotary_compressor": 0.5,
    "steam_engine": 1,
    "vane_motor": 0.06,
    "wankel_engine": 0.2,
}
_COUNTS = ("ignition", "pulses", "rotors")
_OWN = 3  # of the units' own parameters in one set
_UNBOUNDED = 1e3  # how far from its default a value with no bound goes, as a factor
_DECADES = 1e-6  # of the upper bound, where the lower one is zero


def span_of(scenario: str) -> float | None:
    return SPANS.get(max((start for start in SPANS if scenario.startswith(start)), key=len, default=""))


def draw(machine: Machine, ranges: str, number: int, seed: int = 0) -> dict[str, float]:
    """One set of values. It depends on no other, so it can be run again alone."""
    chance = random.Random(f"{seed} {machine.scenario.name} {ranges} {number}")
    variables = variables_of(machine)
    shared, own = [variables[name] for name in machine.scenario.numbers], _own_parameters(machine, variables)
    if ranges == "ordinary":
        own = [v for v in own if v.value and not (v.unit == "1" and v.value % 1 == 0)]  # no counts and switches
        chosen = shared + chance.sample(own, min(_OWN, len(own)))
    elif number % 2:  # with all at once far from their defaults, many machines cannot even start
        chosen = chance.sample(shared, min(1, len(shared))) + chance.sample(own, min(_OWN, len(own)))
    else:
        chosen = shared
    values = {v.name: (_ordinary if ranges == "ordinary" else _anywhere)(v, chance) for v in chosen}
    return {name: round(value) if name in _COUNTS else float(f"{value:.6g}") for name, value in values.items()}


def _own_parameters(machine: Machine, variables: dict[str, StudyVariable]) -> list[StudyVariable]:
    """Those that follow from no others. A link's are left alone, or it would send to a port that is not its rig's."""
    families = machine.scenario.families
    family_of = {member: family for family in families for member in families.members(family)}
    names = (
        f"{family_of.get(unit.name, unit.name)}.{name}"
        for unit in machine.units.values()
        if "host" not in unit.interface.choices
        for name, signal in unit.interface.having("parameter").items()
        if not (signal.boolean or name in unit.formulas or name in unit.derived)
    )
    return [variables[name] for name in sorted(variables.keys() & set(names))]


def _ordinary(variable: StudyVariable, chance: random.Random) -> float:
    temperature = variable.unit == "K" and variable.value > 100
    reach = (1 if "." in variable.name else 10) if temperature else 0.2 * abs(variable.value)
    low = max(variable.value - reach, -math.inf if variable.min is None else variable.min)
    return chance.uniform(low, min(variable.value + reach, math.inf if variable.max is None else variable.max))


def _anywhere(variable: StudyVariable, chance: random.Random) -> float:
    far = _UNBOUNDED * (abs(variable.value) or 1.0)
    low, high = -far if variable.min is None else variable.min, far if variable.max is None else variable.max
    if (way := chance.random()) < 0.1:
        return chance.choice((low, high))
    if way < 0.4 or low < 0 or high <= low:
        return chance.uniform(low, high)
    return math.exp(chance.uniform(math.log(low or _DECADES * high), math.log(high)))
