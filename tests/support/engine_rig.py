"""What the engine tests share."""

import math
from functools import cache

import numpy as np

import thermofmu

RPM = math.pi / 30


@cache
def _periodic(scenario, target, step, interval, settings):
    result = thermofmu.run(scenario, set=dict(settings), target=target, step=step, interval=interval)
    assert result.summary["cycles"]["settled"]
    assert max(result.audit[f"{quantity}_error"] for quantity in ("mass", "energy", "fuel")) < 1e-11
    return result


def periodic(scenario, rpm, settings=None, *, target="native", degrees=4, rows=False):
    """A run to the periodic state with its audit closed, at a step of so many degrees. It is made once."""
    step = math.radians(degrees) / (rpm * RPM)
    chosen = {"speed": rpm * RPM, **(settings or {})}
    return _periodic(scenario, target, step, None if rows else 1.0, tuple(chosen.items()))


def last_cycle(result, name):
    begin, end = result.summary["cycles"]["rises"][-2:]
    return result[name][(result.time > begin + 1e-9) & (result.time <= end + 1e-9)]


def trace(fmu, step, count, *names):
    """The named outputs after each step."""
    return np.array([[stepped[name] for name in names] for stepped in (fmu.step(step) for _ in range(count))]).T
