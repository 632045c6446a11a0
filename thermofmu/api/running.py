"""Runs a scenario."""

import logging
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import AssertionsFailedError, InputError, SimulationError
from .options import case_as_given

if TYPE_CHECKING:
    from ..master.run.checkpoint import Checkpoint
    from ..master.run.simulation import Controls
    from ..master.swap.swapping import Files
    from ..report.result import Result


def run(
    scenario: str | Path,
    *,
    set: Mapping[str, Any] | None = None,
    stop: float | str | None = None,
    step: float | str | None = None,
    interval: float | str | None = None,
    tolerance: float | str | None = None,
    target: str | None = None,
    out: str | Path | None = None,
    progress: bool | None = None,
    inputs: str | Path | Iterable[str | Path] = (),
    realtime: float | None = None,
    overrun: str = "catch-up",
    checkpoint: bool | float | str = False,
    resume: str | Path | None = None,
    junit: str | Path | None = None,
    swap: "Files" = None,
    map: "Files" = None,
    isolate: bool | float | str = False,
    compare: bool = True,
    parameters: str | Path | Iterable[str | Path] = (),
    until_settled: bool | float | str = False,
) -> "Result":
    """Run a built-in scenario, a TOML file or an SSP package.

    `set` takes scenario parameters and `unit.parameter`. Values and times are SI numbers, or text with a unit.
    `interval` is the time between rows of the result. `tolerance` replaces that of the units' own integrators. `out`
    gets result.csv, summary.json and report.html; without it, the result's series live in a temporary folder for as
    long as the result does. `progress` shows a bar, by default on a terminal only. `parameters` are files of
    values, as `fit` writes them, which `set` overrules. `until_settled` ends the run once its cycles repeat.

    `target` is python, native or reference. By default it is native where there is a C compiler, and python
    elsewhere. A resumed run stays on the target that wrote its checkpoint.

    `inputs` are CSV files that drive the variables of their columns. `realtime` holds the run to the clock, at so
    many simulated seconds per second, and `overrun` is then catch-up, slip or stop. `checkpoint` saves the run into
    `out` at its end, and, if it is a time, that often; `resume` goes on from such a file or folder. `junit` is a file
    for the verdicts of the scenario's assertions.

    `swap` puts an FMU, a built-in unit or a unit's .py file in a unit's place, like {"compressor": "vendor.fmu"}, and
    `map` is the FMU's map file, or one for each unit. With `out`, the stock machine is run too, for the report, unless
    `compare` is false. `isolate` runs each FMU file in a child process; a time is how long one call of it may take.

    Bad input raises InputError. A failure raises SimulationError, a failed assertion AssertionsFailedError, and
    Ctrl-C KeyboardInterrupt, after all files are written; each has the results so far as its `result`.
    """
    from ..master.assembly.machine import Machine
    from ..master.run.checkpoint import Checkpoint
    from ..master.run.targets import default_target
    from ..report.files import output_folder
    from ..report.junit import write_junit
    from ..report.recording import record

    if junit:  # an earlier run's verdicts must never pass for this one's
        output_folder(Path(junit).parent)
        Path(junit).unlink(missing_ok=True)
    saved = None if resume is None else Checkpoint(resume)
    if not target and saved and saved.target == "python":  # a native one needs a compiler, as the default does
        target = "python"
    options: dict[str, Any] = {"set": set, "parameters": parameters, "target": target, "until_settled": until_settled}
    options |= {"stop": stop, "step": step, "interval": interval, "tolerance": tolerance}
    case = case_as_given(scenario, options | {"inputs": inputs, "swap": swap, "map": map, "isolate": isolate})
    loaded = case.read()
    controls = _controls(loaded.step, out, realtime, overrun, checkpoint, saved)
    machine = Machine(loaded, case.target or default_target(loaded), case.isolate)
    machine.warn()
    for name in sorted(case.set.keys() & machine.schedule.recorded):
        logging.getLogger("thermofmu.input").warning("An input file drives %s, and overrules the value set.", name)
    scratch = tempfile.TemporaryDirectory(prefix="thermofmu-") if out is None else None
    try:
        folder, again = Path(scratch.name if scratch else str(out)), case.read if compare and not scratch else None
        result = record(machine, machine.target, folder, scratch is None, progress, controls, again)
    except BaseException:
        if scratch:
            scratch.cleanup()
        raise
    if scratch:
        result.own(scratch)
    if junit:
        write_junit(result.summary, Path(junit))
    if error := _ending(result.summary):
        error.result = result  # type: ignore[attr-defined]
        raise error
    return result


def _controls(
    step: float,
    out: str | Path | None,
    realtime: float | None,
    overrun: str,
    checkpoint: bool | float | str,
    resume: "Checkpoint | None",
) -> "Controls":
    from ..master.run.checkpoint import CHECKPOINT
    from ..master.run.pacing import Pacer
    from ..master.run.simulation import Controls
    from ..master.scenario.document import Node

    controls = Controls(resume=resume)
    if realtime is not None and realtime is not False:
        controls.pacer = Pacer(step, float(realtime), overrun)
    elif overrun != "catch-up":
        raise InputError("--overrun is for a run in real time. Add --realtime.")
    if checkpoint is not False:
        if out is None:
            raise InputError("A checkpoint is written into the results' folder. Give `out`.")
        controls.checkpoint = Path(out, CHECKPOINT)
    if not isinstance(checkpoint, bool):
        given = Node(checkpoint, f"--checkpoint {checkpoint}")
        controls.every = given.number("s")
        if controls.every <= 0 or controls.pacer:
            raise given.error("give a positive time, or none. In real time, a run is saved only at its end.")
    return controls


def _ending(summary: dict[str, Any]) -> BaseException | None:
    if summary["status"] != "completed":
        return (KeyboardInterrupt if summary["status"] == "interrupted" else SimulationError)(summary["message"])
    failed = [f"{name}: {a['message']}" for name, a in summary["assertions"].items() if a["status"] == "failed"]
    return AssertionsFailedError(f"Failed assertions. {'. '.join(failed)}.") if failed else None
