"""The proportional-integral law with output limits."""

from typing import NamedTuple

from ..model.maths import Real, clamp


class PiAction(NamedTuple):
    """The output, the rate of its integral part, and whether it is at a limit."""

    output: Real
    reset_rate: Real
    limited: Real


def pi_law(error: Real, reset: Real, gain: Real, integral_time: Real, low: Real, high: Real) -> PiAction:
    """The integral part `reset` lags behind the limited output, so it integrates gain error and cannot wind up."""
    wanted = gain * error + reset
    output = clamp(wanted, low, high)
    return PiAction(output, (output - reset) / integral_time, output != wanted)
