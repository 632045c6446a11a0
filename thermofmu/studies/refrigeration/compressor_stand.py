"""Runs a motor-driven resolved compressor to its periodic state, at many operating points and on all cores."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from tqdm import tqdm

from ...export.processes import jobs
from ...master.assembly.machine import Machine
from ...master.run.instance import Instance
from ...master.scenario.reader import read_scenario
from ...model.catalogue import find_unit
from ...model.errors import InputError, SimulationError
from ...model.loading import load_unit, make_unit
from ...physics.chambers.drives import MotorDriven

_RESIDUAL, _MOST_CYCLES = 1e-4, 400
_SET_BY_THE_STAND = ("T_start", "T_held", "w_held", "w_start", "theta_start", "on")


class Point(NamedTuple):
    """An operating point. With no speed `w`, the motor finds its own."""

    p_suction: float
    p_discharge: float
    T_suction: float
    T_wall: float
    w: float = 0.0


class Stand:
    """`settings` holds the compressor's structural choices and its parameters."""

    def __init__(self, model: str | Path, settings: Mapping[str, Any], target: str = "native") -> None:
        self.source, self.target = find_unit(model), target
        cls = load_unit(self.source)
        if not issubclass(cls, MotorDriven):
            raise InputError(
                f"{model} is no resolved compressor with a motor. Give piston_compressor, cam_compressor, a unit of "
                "your own like them, or a catalogue as a .csv file."
            )
        for name in settings:
            if name in _SET_BY_THE_STAND or "." in name:
                raise InputError(f"'{name}' changes from point to point, so it cannot be set. Leave it out.")
        self.structure = {name: value for name, value in settings.items() if name in cls.structural_choices()}
        unit: Any = make_unit(cls, self.structure, self.source)
        given = {f"compressor.{name}": value for name, value in settings.items() if name not in self.structure}
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "stand.toml")).write_text(self._scenario(), encoding="utf-8")
            self._unit = Machine(read_scenario(path, given, {}), target).units["compressor"]
        for name in self._unit.formulas:
            raise InputError(f"give '{name}' as a number, not by other variables.")
        #: The value of every parameter.
        self.values = {name: self._unit.values[name] for name in self._unit.interface.having("parameter")}
        vars(unit).update(self.values)
        self.unit, self.fluid = unit, unit.fluid
        #: In m3 per radian of the shaft.
        self.displacement = unit.swept_volume() * unit.chambers * unit.twins / unit.period

    def _scenario(self) -> str:
        def text(value: object) -> str:
            return json.dumps(str(value), ensure_ascii=False)

        build = ", ".join(f"{name} = {text(value)}" for name, value in self.structure.items())
        return (
            f"version = 1\nrun = {{ stop = 1, step = 1 }}\n[units.compressor]\nmodel = {text(self.source.absolute())}\n"
            f"build = {{ {build} }}\n"
            "set = { on = true, suction = { p = 1, h = 1 }, discharge = { p = 1, h = 1 } }"
        )

    def run(self, points: Sequence[Point], progress: bool | None = False) -> list[dict[str, float] | None]:
        """The outputs after a cycle that repeats, or None where the motor stalls. Flows need a held speed."""
        enthalpies = [self.fluid.vapour(point.p_suction, point.T_suction).h for point in points]
        idle: SimpleQueue[Instance] = SimpleQueue()

        def settle(point: Point, h: float) -> dict[str, float] | None:
            instance = idle.get()
            try:
                return self._settle(instance, point, h)
            except SimulationError as error:
                raise SimulationError(f"At {_named(point)}: {error}") from None
            finally:
                idle.put(instance)

        workers = min(jobs(), len(points)) if self.target == "native" else 1  # C runs outside Python's lock
        with ExitStack() as stack:
            for _ in range(workers):
                idle.put(instance := Instance(self._unit, None))
                stack.callback(instance.close)
            pool = ThreadPoolExecutor(workers)
            stack.callback(pool.shutdown, cancel_futures=True)
            hidden = None if progress is None else not progress
            results = pool.map(settle, points, enthalpies)
            return list(tqdm(results, total=len(points), unit="point", leave=False, disable=hidden))

    def _settle(self, instance: Instance, point: Point, h: float) -> dict[str, float] | None:
        driver, names = instance.driver, [signal.name for signal in self._unit.outputs]
        w = point.w or self.unit.w_sync * (1 - 0.15 * self.unit.breakdown_slip)
        driver.reset()
        driver.begin({}, None)
        ports = {"suction.p": point.p_suction, "suction.h": h, "discharge.p": point.p_discharge, "discharge.h": h}
        instance.write(self.values | ports | {"T_start": point.T_wall, "T_held": True, "w_held": point.w, "w_start": w})
        instance.end_initialisation()

        step, scale = self.unit.period / w, point.p_suction * self.displacement * w
        before, began, repeats = (0.0, 0.0), 0.0, 0
        for count in range(_MOST_CYCLES):
            driver.advance(count * step, step)
            found = dict(zip(names, instance.read(), strict=True))
            if found["w"] <= 0:
                return None
            if found["cycle_began"] > began:
                now, began = (found["eta_v"], found["P_shaft_mean"] / scale), found["cycle_began"]
                change = max(abs(a - b) / max(abs(a), 0.3) for a, b in zip(now, before, strict=True))
                before, repeats = now, repeats + 1 if change < _RESIDUAL else 0
                if repeats == 2:
                    return found | {"suction.h": h}
        raise SimulationError(
            "the cycles do not repeat. If the reeds flutter, raise reed_damping or set reeds=quasi_static."
        )


def _named(point: Point) -> str:
    return f"{point.p_suction:.6g} to {point.p_discharge:.6g} Pa and {point.T_suction:.5g} K"
