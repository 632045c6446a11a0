"""Stages or cells in series, each of which is an element of an array."""

from functools import reduce

from ..model.maths import Real, concat, maximum, minimum


def from_previous(inflow: Real, flows: Real) -> Real:
    """What each receives of flows that run from the first to the last. The first gets `inflow`."""
    return concat(inflow, flows)[:-1]


def from_next(inflow: Real, flows: Real) -> Real:
    """What each receives of flows that run from the last to the first. The last gets `inflow`."""
    return concat(flows, inflow)[1:]


def first(values: Real) -> Real:
    return values[0]


def last(values: Real) -> Real:
    return values[-1]


def one_further(before: Real, values: Real) -> Real:
    """The value of each one's successor. Beyond the last it is extrapolated; `before` precedes the first."""
    row, count = concat(before, values), values.shape[0]
    return from_next(2 * row[count] - row[count - 1], values)


def extremes(values: Real) -> tuple[Real, Real]:
    """The least and the greatest element of an array, or a scalar twice."""
    shape = getattr(values, "shape", ())
    elements = [values[i] for i in range(shape[0])] if shape else [values]
    return reduce(minimum, elements), reduce(maximum, elements)
