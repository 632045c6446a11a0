"""Compiles a traced unit into the few functions that run it.

Each function maps the state vector to its written part. Step-size control and event location are inside `advance`, so
whatever calls them only has to loop on the status (see `driver`).
"""

from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca

from ..model import Explicit
from ..model.checks import Check
from ..model.graphs import merged
from .layout import DONE, EVENT, FAILED, RUNNING
from .methods import Attempt, linearly_implicit, runge_kutta
from .tracing import Trace, column

_UNLIMITED = 1e300
_SHORTEST = 1e-13  # of the communication step
_FIRST_STEP = 1e-3  # of the default communication step: what begins at the start or at an event may be brief
_MOST_GROWTH = 6.0  # of the step, from one to the next
_EVENT_WINDOW = 1e-7  # of the default communication step


@dataclass(frozen=True)
class Kernel:
    """A unit ready to run.

    start     states and discrete variables from parameters and inputs
    observe   outputs and derivatives with no step under way, and whether an event is due or a check fails
    advance   one attempt at a step
    fire      the first event that is due
    diagnose  every check at the start values, the present values and the last trial: whether it holds, and its values
    """

    functions: dict[str, ca.Function]
    #: The message and the number of values of each check in `diagnose`.
    messages: list[tuple[str, int]]


class _Moment(NamedTuple):
    """The equations at one time and state."""

    rates: ca.SX
    outputs: ca.SX
    distances: ca.SX
    armed: ca.SX
    holds: ca.SX
    roots: ca.SX

    @property
    def due(self) -> ca.SX:
        return ca.logic_and(self.armed, self.distances >= 0)

    def watching(self, wanted: ca.SX) -> "_Moment":
        """Without the distances of the other events, which C then does not compute."""
        return self._replace(distances=ca.if_else(wanted, self.distances, 0))


def _all(conditions: ca.SX) -> ca.SX:
    return ca.logic_all(column(1, conditions))


def _any(conditions: ca.SX) -> ca.SX:
    return ca.logic_any(column(0, conditions))


def _sum(values: ca.SX) -> ca.SX:
    """By halves, so that the additions need not wait for one another."""
    while (half := values.numel() // 2) > 1:
        values = ca.vertcat(values[:half] + values[half : 2 * half], values[2 * half :])
    return ca.sum1(values)


def _finite(values: ca.SX) -> ca.SX:
    return ca.fabs(_sum(values)) < _UNLIMITED


def _holding(checks: list[Check]) -> ca.SX:
    return _all(column(*(check.holds for check in checks)))


class _Compiler:
    def __init__(self, trace: Trace) -> None:
        self.trace, self.layout = trace, trace.layout
        self.states = self.layout.names("state")
        self._first_step = _FIRST_STEP * trace.unit.experiment.step
        #: What is integrated: the states, then what each flow has carried since the step began.
        self.z = column(trace.symbols(self.states), trace.passed)
        self.z_slots = self.layout.of(self.states) + trace.passed_slots
        self.derivative_slots = self.layout.of(f"der({name})" for name in self.states)
        distances, armed = column(*(e.distance for e in trace.events)), column(*(e.armed for e in trace.events))
        # An event at a state's own bound, such as a valve's seat, is found just beyond that bound.
        watched = ca.if_else(armed, distances, 0)
        in_bounds = ca.logic_or(_holding(trace.state_bounds), _any(ca.logic_and(armed, watched >= 0)))
        given = column(trace.symbols(self.layout.names("input")), watched)
        holds = _all(column(_holding(trace.checks), in_bounds, _finite(given)))
        self.now = _Moment(column(trace.derivatives, trace.flows), trace.outputs, distances, armed, holds, trace.roots)

    def function(self, name: str, *writes: tuple[list[int], ca.SX], **control: ca.SX) -> ca.Function:
        memory = ca.SX(self.trace.memory)
        for slots, values in (*writes, *(([self.layout.slots[key]], value) for key, value in control.items())):
            if slots:
                memory[slots] = values
        return merged(name, [self.trace.memory], ca.densify(memory[self.layout.written :]))

    def at(self, elapsed: ca.SX, z: ca.SX, latches: ca.SX) -> _Moment:
        old = column(self.trace.elapsed, self.z, self.trace.latches)
        return _Moment(*ca.substitute(list(self.now), [old], [column(elapsed, z, latches)]))

    def start(self) -> ca.Function:
        trace = self.trace
        return self.function(
            "start",
            (self.layout.of(trace.stored), trace.start),
            (trace.passed_slots + trace.root_slots, 0),
            status=ca.if_else(_holding(trace.start_checks), DONE, FAILED),
            elapsed=0,
            h_free=self._first_step,
            h_event=_UNLIMITED,
            overshoots=0,
        )

    def observe(self) -> ca.Function:
        trace, layout = self.trace, self.layout
        now = _Moment(*(trace.at_instant(expression) for expression in self.now))
        sound = ca.logic_and(now.holds, _finite(column(now.rates, now.outputs)))
        return self.function(
            "observe",
            (self.derivative_slots + layout.of(layout.names("flow")), now.rates),
            (layout.of(layout.names("output")), now.outputs),
            (trace.latch_slots, trace.at_instant(trace.latched)),
            (trace.trial_slots, self.z),
            status=ca.if_else(sound, ca.if_else(_any(now.due), EVENT, DONE), FAILED),
            trial_elapsed=0,
        )

    def fire(self) -> ca.Function:
        after, due = self.trace.symbols(self.trace.stored), self.now.due
        for i, event in reversed(list(enumerate(self.trace.events))):
            after = ca.if_else(due[i], event.after, after)
        slots, h_free = self.layout.of(self.trace.stored), ca.fmin(self.trace.slot("h_free"), self._first_step)
        return self.function("fire", (slots, after), status=RUNNING, h_free=h_free, h_event=_UNLIMITED, overshoots=0)

    def _attempt(self, t: ca.SX, z: ca.SX, h: ca.SX, latches: ca.SX) -> Attempt:
        def rates(elapsed: ca.SX, states: ca.SX) -> ca.SX:
            return self.at(elapsed, states, latches).rates

        used = {symbol.element_hash() for symbol in ca.symvar(self.now.rates)}
        if not any(symbol.element_hash() in used for symbol in ca.symvar(column(self.z, self.trace.elapsed))):
            return Attempt(z + h * rates(t, z), ca.SX.zeros(z.numel()), 1)  # the rates are constant over the step
        solver = self.trace.unit.solver
        return (
            runge_kutta(rates, t, z, h, solver.order)
            if isinstance(solver, Explicit)
            else linearly_implicit(rates, t, z, h)
        )

    def _error(self, z: ca.SX, attempt: Attempt) -> ca.SX:
        """The root mean square of the errors, in units of what is allowed."""
        layout, variables = self.layout, self.trace.unit.variables
        floors = [
            (variables[name].nominal or 1.0) * scale
            # A flow's error shows in the states that book it, so its own limit only has to catch the other cases.
            for kind, scale in (("state", 1.0), ("flow", 100 * self.trace.slot("step")))
            for name in layout.names(kind)
            for _ in layout.indices[name]
        ]
        allowed = self.trace.slot("tolerance") * ca.fmax(column(*floors), ca.fabs(z))
        return ca.sqrt(_sum((attempt.error / allowed) ** 2) / max(self.trace.derivatives.numel(), 1))

    def advance(self) -> ca.Function:
        trace, layout, slot = self.trace, self.layout, self.trace.slot
        step, max_step = slot("step"), min(trace.unit.solver.max_step, _UNLIMITED)
        fresh = slot("status") == DONE
        t = ca.if_else(fresh, 0, trace.elapsed)
        z = column(trace.symbols(self.states), ca.if_else(fresh, 0, trace.passed))
        latched = ca.substitute(trace.latched, column(trace.elapsed, self.z), column(t, z))
        latches = ca.if_else(fresh, latched, trace.latches)

        # Equal steps over what remains, so that no sliver is left at the end.
        remaining = step - t
        even = remaining / ca.fmax(ca.ceil(remaining / ca.fmin(1.05 * slot("h_free"), max_step) - 1e-9), 1)
        h = ca.fmin(even, slot("h_event"))
        t_end = ca.if_else(h >= remaining, step, t + h)
        attempt = self._attempt(t, z, h, latches)
        before, after = self.at(t, z, latches), self.at(t_end, attempt.end, latches)
        before, after = before.watching(ca.logic_or(before.armed, after.armed)), after.watching(after.armed)
        error = self._error(z, attempt)
        sound = _all(column(after.holds, _finite(column(error, attempt.end, after.outputs, after.rates))))
        accurate = ca.logic_and(sound, error <= 1)
        grows_fully = error < (0.9 / _MOST_GROWTH) ** attempt.power  # the usual case, which then costs no power
        growth = ca.if_else(grows_fully, _MOST_GROWTH, ca.fmax(0.9 * error ** (-1 / attempt.power), 0.1))
        factor = ca.if_else(sound, growth, 0.25)
        # A step that was short for another reason says nothing against the size that the error allowed before.
        h_free = ca.if_else(ca.logic_and(accurate, factor >= 1), ca.fmax(h * factor, slot("h_free")), h * factor)

        # A step that passes an event is repeated, aimed just beyond the secant's crossing, until it ends there.
        window = _EVENT_WINDOW * ca.fmin(step, trace.unit.experiment.step)
        secant = ca.if_else(before.distances < 0, before.distances / (before.distances - after.distances), 0.5)
        share = ca.mmin(column(1, ca.if_else(after.due, secant, 1)))
        overshot = ca.logic_and(accurate, (1 - share) * h > window)
        aimed = ca.if_else(slot("overshoots") < 4, share, ca.fmin(share, 0.5)) * h + window / 2

        waiting = _any(before.due)
        accepted = _all(column(accurate, ca.logic_not(overshot), ca.logic_not(waiting)))
        stuck = ca.logic_and(ca.logic_not(accurate), h <= _SHORTEST * step)
        moved = ca.if_else(_any(after.due), EVENT, ca.if_else(t_end >= step, DONE, RUNNING))
        status = ca.if_else(accepted, moved, ca.if_else(waiting, EVENT, ca.if_else(stuck, FAILED, RUNNING)))
        count = trace.derivatives.numel()
        return self.function(
            "advance",
            (self.z_slots, ca.if_else(accepted, attempt.end, z)),
            (self.derivative_slots, after.rates[:count]),
            (layout.of(layout.names("flow")), attempt.end[count:] / step),
            (layout.of(layout.names("output")), after.outputs),
            (trace.latch_slots, latches),
            (trace.root_slots, after.roots),
            (trace.trial_slots, attempt.end),
            status=status,
            elapsed=ca.if_else(accepted, t_end, t),
            h_free=ca.if_else(waiting, slot("h_free"), h_free),
            h_event=ca.if_else(overshot, aimed, ca.fmin(4 * slot("h_event"), _UNLIMITED)),
            overshoots=ca.if_else(overshot, slot("overshoots") + 1, 0),
            trial_elapsed=t_end,
        )

    def diagnose(self) -> tuple[ca.Function, list[tuple[str, int]]]:
        trace, names = self.trace, {scalar.index: scalar.name for scalar in self.layout.scalars}
        results = zip(
            self.layout.of(self.layout.names("output", "flow")) + self.derivative_slots,
            ca.vertsplit(column(trace.outputs, trace.flows, trace.derivatives)),
            strict=True,
        )
        finite = [Check(_finite(value), f"{names[index]} = {{}} is not finite", (value,)) for index, value in results]
        finite += [
            Check(_finite(ca.if_else(e.armed, e.distance, 0)), "an event's value is not finite", ())
            for e in trace.events
        ]

        def flat(checks: list[Check]) -> ca.SX:
            return column(*(ca.SX(x)[0] for check in checks for x in (_all(check.holds), *check.values)))

        running = trace.state_bounds + trace.checks + finite
        present = flat(running)
        trial = ca.substitute(
            present,
            column(trace.elapsed, self.z),
            column(trace.slot("trial_elapsed"), trace.memory[trace.trial_slots]),
        )
        function = merged("diagnose", [trace.memory], column(flat(trace.start_checks), present, trial))
        checks = trace.start_checks + 2 * running
        return function, [(check.message, len(check.values)) for check in checks]


def compile_kernel(trace: Trace) -> Kernel:
    """The functions that run this unit."""
    compiler = _Compiler(trace)
    diagnose, messages = compiler.diagnose()
    functions = [compiler.start(), compiler.observe(), compiler.advance(), compiler.fire(), diagnose]
    return Kernel({function.name(): function for function in functions}, messages)
