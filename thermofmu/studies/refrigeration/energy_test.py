"""An appliance's yearly energy in the manner of IEC 62552-3. A scenario's [energy_test] says what is what."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from ...master.run.case import Case
from ...master.scenario.document import Node
from ...model.errors import InputError
from ...model.quantities import in_own_unit, to_si
from ..evaluation import Outcome, job_of, metrics_of, named, variables_of
from ..result_files import write_points, write_summary
from ..workers import Workers

POINTS, SUMMARY = "test_points.csv", "energy_test.json"
AMBIENTS = (289.15, 305.15)
_KWH_PER_DAY = 3.6e6 / 86400  # in W
_WIDEST = 4.0  # K between the two points of an interpolation


class EnergyTest:
    """At each ambient temperature, every setting of the control is run until its cycles have settled."""

    def __init__(self, case: Case, cold_share: float) -> None:
        if not 0 <= cold_share <= 1:
            raise InputError(f"--cold-share {cold_share:g}: give the share of the year at 16 degC, from 0 to 1.")
        self._case, self._cold_share, machine = case, cold_share, case.machine()
        self._name, self._metrics, variables = machine.scenario.name, metrics_of(machine), variables_of(machine)
        section = machine.scenario.document.table().get("energy_test")
        if section is None:
            raise InputError(f"{self._name} has no table [energy_test]. The scenario `refrigerator` shows one.")
        names = ("ambient", "control", "settings", "power", "targets")
        keys = section.table(names, required=names)
        self._ambient, self._control = (named(keys[k].of(str), variables, "parameter", keys[k]) for k in names[:2])
        unit, difference = self._control.unit or "1", self._control.difference
        self._settings = sorted({node.number(unit, difference) for node in keys["settings"].of(list)})
        self._power = keys["power"].of(str)
        with keys["power"].blamed():
            in_own_unit("1W", named(self._power, self._metrics, "metric", Node("", "")))
        self._targets = {}
        for name, node in keys["targets"].table().items():
            with node.blamed():
                self._targets[name] = in_own_unit(node.value, named(name, self._metrics, "metric", Node("", "")))
        if len(self._settings) < 2 or not self._targets:
            raise section.error("the test needs two `settings` or more, and a target for one compartment at least.")

    def run(self, workers: Workers, folder: Path) -> dict[str, Any]:
        ambient, control, count = self._ambient.name, self._control.name, len(self._settings)
        points = [{ambient: T, control: setting} for T in AMBIENTS for setting in self._settings]
        outcomes = workers.each([job_of(self._case, values) for values in points])
        write_points(folder / POINTS, [ambient, control], list(self._metrics), zip(points, outcomes, strict=True))
        tests = [{"ambient": T, **self._at_targets(outcomes[i * count :][:count])} for i, T in enumerate(AMBIENTS)]
        daily = [test["energy_per_day"] for test in tests]
        yearly = None if None in daily else 365 * (self._cold_share * daily[0] + (1 - self._cold_share) * daily[1])
        content = {"scenario": self._name, "cold_share": self._cold_share, "annual_energy": yearly, "tests": tests}
        units = {name: self._metrics[name] for name in self._targets}
        return write_summary(folder / SUMMARY, content | {"control": control, "targets": self._targets, "units": units})

    def _at_targets(self, outcomes: list[Outcome]) -> dict[str, Any]:
        """The least energy at which no compartment is above its target: between two neighbours, or at one point."""
        needed = [self._power, *self._targets]
        sound: list[dict[str, Any]] = [
            {"setting": setting, **{name: outcome.metrics[name] for name in needed}}
            for setting, outcome in zip(self._settings, outcomes, strict=True)
            if not outcome.unsettled and all(outcome.metrics.get(name) is not None for name in needed)
        ]
        candidates: list[tuple[dict[str, Any], str | None]] = [
            (point, None) for point in sound if self._cold_enough(point)
        ]
        for a, b in pairwise(sound):
            cold, warm = (a, b) if self._cold_enough(a) else (b, a)
            near = all(abs(a[name] - b[name]) <= _WIDEST for name in self._targets)
            if near and self._cold_enough(cold) and not self._cold_enough(warm):
                too_warm = [name for name, target in self._targets.items() if warm[name] > target]
                share, name = min(((self._targets[n] - cold[n]) / (warm[n] - cold[n]), n) for n in too_warm)
                candidates.append(({key: x + share * (warm[key] - x) for key, x in cold.items()}, name))
        if not candidates:
            unsettled = len(outcomes) - len(sound)
            why = f"; {unsettled} of them gave no settled cycles" if unsettled else ""
            return {"energy_per_day": None, "reason": f"no setting holds every compartment at its target{why}"}
        point, limiting = min(candidates, key=lambda candidate: candidate[0][self._power])
        return {
            "energy_per_day": point[self._power] * to_si(self._metrics[self._power])[0] / _KWH_PER_DAY,
            "setting": point["setting"],
            "temperatures": {name: point[name] for name in self._targets},
            "interpolated_on": limiting,
        }

    def _cold_enough(self, point: dict[str, Any]) -> bool:
        return all(point[name] <= target for name, target in self._targets.items())
