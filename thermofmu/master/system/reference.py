"""The `reference` target: the machine as one coupled system under SciPy, with CoolProp called directly.

It has no table error and no coupling error, so it is the oracle for both.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.integrate import BDF, LSODA, OdeSolver
from scipy.sparse import csc_matrix

from ...model.errors import InputError, SimulationError
from ..assembly.machine import Machine
from ..assembly.rows import Block
from .float_system import CoupledSystem
from .initialisation import initialise

_Sample = tuple[float, np.ndarray, np.ndarray, bool]  # time, outputs, integrals of the flows, whether it is regular

_BLOCK_ROWS = 50
_MANY_STATES = 100  # from here LSODA's dense matrices and its explicit start cost more than a sparse BDF in Python
_RETRIES = 30
_STEPS_PER_ROW = 100_000


class Reference:
    """Rows fall on the result's interval, and just before and after each event and corner of the schedule."""

    exchanges = False

    def __init__(self, machine: Machine) -> None:
        self._machine, self._stopping, self._system = machine, False, CoupledSystem(machine)
        solvers = [unit.unit.solver for unit in self._system.units.values()]
        self._tolerance = machine.scenario.tolerance or min(solver.tolerance for solver in solvers)
        self._max_step = min(solver.max_step for solver in solvers)
        self._count = len(self._system.nominals)
        self._end = machine.steps * machine.scenario.step
        self._y = np.zeros(0)
        for fault in (
            fault for faults in machine.schedule.faults.values() for fault in faults if fault.kind == "noise"
        ):
            raise InputError(f"{fault.origin}: the reference target takes no noise. Use --target python or native.")
        corners = machine.schedule.corners()
        self._corners = iter([*corners[(corners > 0) & (corners < self._end)].tolist(), self._end])
        self._bound = next(self._corners)

    def initialise(self) -> np.ndarray:
        system = self._system
        first = initialise(self._machine, system.units)
        system.enter(0.0, self._bound, first[len(first) - len(self._machine.schedule.names) :])
        for unit in self._machine.starting_order():
            unit.check_formulas()
            if failure := system.units[unit.name].start_failure:
                raise failure
            system.units[unit.name].check_bounds(0.0)
        self._y = system.fire(0.0, np.array([*system.states(), *np.zeros(len(system.flow_columns))]))
        return self._sample(0.0, self._y, True)[1]

    def stop(self) -> None:
        self._stopping = True

    def close(self) -> None:
        pass

    def blocks(self) -> Iterator[Block]:
        samples = [self._sample(0.0, self._y, True)]
        try:
            for sample in self._samples():
                samples.append(sample)
                if len(samples) > _BLOCK_ROWS:
                    yield self._block(samples)
                    del samples[:-1]
        except SimulationError:
            if len(samples) > 1:
                yield self._block(samples)
            raise
        if len(samples) > 1:
            yield self._block(samples)

    def _sample(self, time: float, y: np.ndarray, regular: bool) -> _Sample:
        self._system.rates(time, y)
        return time, self._system.row(), y[self._count :], regular

    def _block(self, samples: list[_Sample]) -> Block:
        time, values, integrals, regular = (np.array(column) for column in zip(*samples, strict=True))
        smooth = [not self._machine.signals[name].discrete for name in self._machine.columns]
        means, dt = values.copy(), np.diff(time)[:, None]
        means[1:, smooth] = (values[1:, smooth] + values[:-1, smooth]) / 2
        means[1:, self._system.flow_columns] = np.diff(integrals, axis=0) / np.where(dt > 0, dt, 1.0)
        return Block(time, values, means, regular)

    def _solver(self, time: float, y: np.ndarray, first_step: float | None) -> OdeSolver:
        system = self._system
        floors = np.concatenate([system.nominals, np.full(len(y) - self._count, 1e30 if self._count else 1.0)])
        options = {"rtol": self._tolerance, "atol": self._tolerance * floors, "max_step": self._max_step}
        if not len(y):  # a machine of discrete units only
            return LSODA(lambda t, y: [0.0], time, [0.0], self._bound, max_step=self._machine.scenario.step)
        if self._count >= _MANY_STATES:

            def jacobian(time: float, y: np.ndarray) -> csc_matrix:
                return csc_matrix(system.jacobian(time, y))

            return BDF(system.rates, time, y, self._bound, first_step=first_step, jac=jacobian, **options)
        return LSODA(system.rates, time, y, self._bound, first_step=first_step, jac=system.jacobian, **options)

    def _samples(self) -> Iterator[_Sample]:
        system, scenario = self._system, self._machine.scenario
        interval = max(round(scenario.interval / scenario.step), 1) * scenario.step
        time, y, size, row, retries, steps = 0.0, self._y, len(self._y), 1, 0, 0
        solver = self._solver(time, y, None)
        while time < self._end and not self._stopping:
            try:
                with warnings.catch_warnings(action="ignore"):
                    solver.step()
                steps += 1
                if solver.status == "failed" or steps > _STEPS_PER_ROW:
                    raise SimulationError(f"At t = {time:.9g} s, SciPy's integrator makes no headway.")
                dense, reached = solver.dense_output(), solver.t
                event = system.due(reached, solver.y[:size])
                for unit in () if event else system.units.values():
                    unit.check_bounds(reached)
            except SimulationError:  # perhaps only a trial point was out of range: go on with shorter steps
                retries += 1
                if retries > _RETRIES or steps > _STEPS_PER_ROW:
                    raise
                solver = self._solver(time, y, min(scenario.step * 0.3**retries, self._bound - time) or None)
                continue
            before = time
            while (
                event
                and reached - before > 1e-9 * scenario.step
                and before < (middle := (before + reached) / 2) < reached
            ):
                before, reached = (before, middle) if system.due(middle, dense(middle)[:size]) else (middle, reached)
            while (due := min(row * interval, self._end)) <= reached and (row - 1) * interval < self._end * (1 - 1e-12):
                yield self._sample(due, dense(due)[:size], True)
                row, retries, steps = row + 1, 0, 0
            time, y = reached, dense(reached)[:size]
            corner = self._bound <= time < self._end
            if event or corner:
                yield self._sample(time, y, False)
                if corner:
                    self._bound = next(self._corners)
                    system.enter(time, self._bound)
                y = system.fire(time, y)
                yield self._sample(time, y, False)
                solver = self._solver(time, y, None)
