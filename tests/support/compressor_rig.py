"""What the tests of the displacement machines share."""

import math

import numpy as np

import thermofmu
from thermofmu.fluids import get_fluid

#: The rated point of the hermetic machines.
P_SUCTION, P_DISCHARGE, T_SUCTION, T_WALL, W_RATED = 132276.0, 1344787.0, 333.15, 363.15, 48.5 * math.tau


def bench(scenario, **settings):
    """A bench scenario at its periodic state, with its audit closed."""
    result = thermofmu.run(scenario, set=settings)
    assert result.summary["cycles"]["settled"]
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-11
    return result


def between(fluid, p_suction, p_discharge, T_suction):
    return {
        "suction.p": p_suction,
        "suction.h": get_fluid(fluid).vapour(p_suction, T_suction).h,
        "discharge.p": p_discharge,
    }


def hermetic(p_suction=P_SUCTION, p_discharge=P_DISCHARGE, **more):
    held = {"T_held": True, "T_start": T_WALL, "w_held": W_RATED}
    return between("R12", p_suction, p_discharge, T_SUCTION) | held | more


def settled(fmu, period, residual=1e-6):
    """The outputs once a cycle repeats. The step is one cycle, so each flow is its mean."""
    before = math.inf
    for _ in range(100):
        now = fmu.step(period)["P_indicated"]
        if abs(now - before) < residual * abs(now):
            return fmu.step(period).read()
        before = now
    raise AssertionError("the cycles do not repeat")


def course(fmu, period, count=360):
    """Every output over one more cycle."""
    rows = [fmu.step(period / count).read() for _ in range(count)]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def assert_cycle_closes(found, inlet="suction", outlet="discharge", sense=1):
    assert abs(found[f"{inlet}.mdot"] / found[f"{outlet}.mdot"] - 1) < 1e-5
    gained = found[f"{outlet}.Hdot"] - found[f"{inlet}.Hdot"] + found["Q_wall"]
    assert abs(gained / (sense * found["P_indicated"]) - 1) < 1e-4
