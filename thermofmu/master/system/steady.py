"""The steady state of a whole machine, solved directly on its units' traced equations.

The unknowns are the states and the connected inputs. Newton's method alone would need a good guess, so it solves
implicit Euler steps that grow until nothing moves. Time, discrete variables and open inputs keep their first values.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...model.differentiation import derivative
from ...model.errors import InputError
from ...model.graphs import merged
from ...model.loading import load_unit
from ...model.variables import start_parameter
from ...solver.layout import Scalar
from ...solver.tracing import Trace, column
from ..assembly.machine import LoadedUnit, Machine

_SETTLED = 1e-7  # the change in a step, as a share of the value or its nominal
_ON_THE_WAY = 1e-3  # the same, for the last Newton step of an Euler step that is not the last
_LONG, _ENDLESS = 1e7, 1e15  # in communication steps
_ITERATIONS, _STEPS = 10, 3000


class _Equations:
    """Rates and connected outputs of one build of a unit, and their slopes by its states and inputs."""

    def __init__(self, units: Sequence[LoadedUnit], sources: set[str]) -> None:
        first = units[0]
        if first.source is None or (unit := load_unit(first.source)(**first.entry.build)).scripted:
            raise InputError(f"A steady start needs equations, and {first.name} has none to give. Use start = given.")
        trace = Trace(unit)
        self.layout = layout = trace.layout
        scalars = {scalar.index: scalar for scalar in layout.scalars}
        computed = layout.of([*layout.names("output", "flow"), *(f"der({n})" for n in layout.names("state"))])
        expressions = trace.at_instant(column(trace.outputs, trace.flows, trace.derivatives))
        known = {scalar.name: trace.memory[scalar.index] for scalar in layout.scalars}
        known |= {scalars[index].name: expressions[i] for i, index in enumerate(computed)}

        states = [scalar for scalar in layout.scalars if scalar.kind == "state"]
        self.states = [state for state in states if start_parameter(state.name) in first.values]
        #: The results: the rate of each of `states`, then the outputs that others read.
        self.results = [f"der({state.name})" for state in self.states]
        self.results += [name for name in known if any(f"{other.name}.{name}" in sources for other in units)]
        results = column(*(known[name] for name in self.results))
        for state in states:
            if state not in self.states and ca.depends_on(results, known[state.name]):
                raise InputError(
                    f"A steady start cannot set {first.name}.{state.name}, as there is no parameter "
                    f"{start_parameter(state.name)}. Add that to the unit, or use start = given."
                )
        self.arguments = self.states + [scalar for scalar in layout.scalars if scalar.kind == "input"]
        slopes = derivative(results, column(*(known[scalar.name] for scalar in self.arguments)))
        holds = ca.logic_all(trace.at_instant(column(1, *(check.holds for check in trace.checks))))
        self.pattern = np.array(slopes.sparsity().get_triplet(), int)
        values = column(ca.if_else(holds, results, np.nan), *slopes.nonzeros())
        self._function = merged("steady", [trace.memory], values)
        self._buffer, self._evaluate = self._function.buffer()

    def __call__(self, memory: np.ndarray) -> list[np.ndarray]:
        """The results, which are NaN where a check fails, and the slopes in the order of `pattern`."""
        values = np.empty(self._function.nnz_out(0))
        self._buffer.set_arg(0, memory.data)
        self._buffer.set_res(0, values.data)
        self._evaluate()
        return [values[: len(self.results)], values[len(self.results) :]]


class _System:
    """For each state its rate, and for each connected input what its source gives less what it has."""

    def __init__(self, machine: Machine, first: Mapping[str, Any]) -> None:
        sources, builds = machine.wiring.sources, dict[object, list[LoadedUnit]]()
        for unit in machine.units.values():
            builds.setdefault(unit.archive, []).append(unit)
        self._units: list[tuple[_Equations, np.ndarray]] = []
        arguments: list[tuple[str, Scalar, np.ndarray]] = []
        results: dict[str, int] = {}
        patterns = []
        for units in builds.values():
            equations = _Equations(units, set(sources.values()))
            for unit in units:
                memory = np.array(equations.layout.defaults())
                for scalar in equations.layout.scalars:
                    if scalar.kind != "derivative":
                        memory[scalar.index] = first[f"{unit.name}.{scalar.name}"]
                self._units.append((equations, memory))
                patterns.append(equations.pattern + np.array([[len(results)], [len(arguments)]]))
                results |= {f"{unit.name}.{name}": i for i, name in enumerate(equations.results, len(results))}
                arguments += [(f"{unit.name}.{scalar.name}", scalar, memory) for scalar in equations.arguments]
        self._pattern, self._shape = tuple(np.hstack(patterns)), (len(results), len(arguments))
        self._columns = [i for i, (name, s, _) in enumerate(arguments) if s.kind == "state" or name in sources]
        self.unknowns = [arguments[i] for i in self._columns]
        self._rows = [
            results[sources.get(name) or f"{name.partition('.')[0]}.der({scalar.name})"]
            for name, scalar, _ in self.unknowns
        ]
        self.is_state = np.array([scalar.kind == "state" for _, scalar, _ in self.unknowns], float)
        self.first = np.array([memory[scalar.index] for _, scalar, memory in self.unknowns])
        self._nominals = np.array([scalar.variable.nominal or 1.0 for _, scalar, _ in self.unknowns])

    def size(self, change: np.ndarray, x: np.ndarray) -> np.ndarray:
        return np.abs(change) / np.maximum(np.abs(x), self._nominals)

    def euler(self, begin: np.ndarray, dt: float, tolerance: float) -> np.ndarray | None:
        """The unknowns after one implicit step, if Newton's method finds them."""
        x, diagonal = begin, self.is_state / dt + (1 - self.is_state)
        for _ in range(_ITERATIONS):
            for (_, scalar, memory), value in zip(self.unknowns, x.tolist(), strict=True):
                memory[scalar.index] = value
            results, slopes = map(np.concatenate, zip(*(unit(memory) for unit, memory in self._units), strict=True))
            residual = results[self._rows] - diagonal * (x - self.is_state * begin)
            if not np.isfinite(residual).all():
                return None
            jacobian = sparse.csr_array((slopes, self._pattern), self._shape)[self._rows][:, self._columns]
            with warnings.catch_warnings(action="ignore"):  # a singular matrix gives NaN
                change = spsolve((sparse.diags_array(diagonal) - jacobian).tocsc(), residual)
            x = x + change
            if self.size(change, x).max() < tolerance:
                return x
        return None


def steady_states(machine: Machine, first: Mapping[str, Any]) -> dict[str, float]:
    """The value of each state that a parameter can set, by its full name. `first` has every variable's first value."""
    system = _System(machine, first)
    if not system.is_state.any():
        return {}
    x, steps, moving = system.first, 1.0, np.zeros(1)
    for _ in range(_STEPS):
        after = system.euler(x, steps * machine.scenario.step, _SETTLED if steps > _LONG else _ON_THE_WAY)
        if after is None:
            steps /= 3
        else:
            x, moving = after, system.size(after - x, after) * system.is_state
            if steps > _LONG and moving.max() < _SETTLED:
                x = np.where(system.size(x, x) < 1e-6 * _SETTLED, 0.0, x)  # rounding must not cross a bound at zero
                return {
                    name: v for (name, s, _), v in zip(system.unknowns, x.tolist(), strict=True) if s.kind == "state"
                }
            steps *= 2.5
        if not 1 / _LONG < steps < _ENDLESS:
            break
    if x is system.first:
        raise InputError(
            "No steady state was found: the search begins at the start values, and the equations fail there. Check "
            "those that are set; with start = given, the unit at fault is named."
        )
    raise InputError(
        f"No steady state was found: {system.unknowns[moving.argmax()][0]} keeps moving. Check that all that enters "
        "can leave, or use start = given."
    )
