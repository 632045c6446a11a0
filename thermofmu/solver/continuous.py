"""A unit as a system for another tool's solver: what Model Exchange needs beyond the kernel."""

from typing import NamedTuple

import casadi as ca

from ..model.differentiation import derivative
from ..model.graphs import merged
from .methods import finite_or_zero
from .tracing import Trace, column


class Continuous(NamedTuple):
    """Functions of the state vector, with no step under way."""

    #: Positive until an event is due.
    indicators: ca.Function
    #: The slopes of derivatives, outputs and flows by states and inputs, as far as they can be other than zero.
    slopes: ca.Function
    #: For each slope, the indices of what changes and of what changes it.
    entries: list[tuple[int, int]]


def continuous_form(trace: Trace) -> Continuous:
    layout, variables = trace.layout, trace.unit.variables
    indicators = trace.at_instant(column(*(ca.if_else(event.armed, -event.distance, 1) for event in trace.events)))
    knowns = [name for name in layout.names("state", "input") if not variables[name].boolean]
    unknowns = [*(f"der({name})" for name in layout.names("state")), *layout.names("output", "flow")]
    results = trace.at_instant(column(trace.derivatives, trace.outputs, trace.flows))
    jacobian = derivative(results, trace.symbols(knowns))
    rows, columns = layout.of(unknowns), layout.of(knowns)
    return Continuous(
        merged("indicators", [trace.memory], indicators),
        merged("slopes", [trace.memory], finite_or_zero(column(*jacobian.nonzeros()))),
        [(rows[i], columns[j]) for i, j in zip(*jacobian.sparsity().get_triplet(), strict=True)],
    )
