"""Runs a machine into a folder of result files."""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..master.assembly.machine import Machine
from ..master.assembly.rows import Block
from ..master.run.simulation import Controls, simulate
from ..master.scenario.definition import Scenario
from ..model.drafts import atomically
from ..model.errors import InputError, NoSpaceError
from .comparison import STOCK, compared, obstacle, stock_machine
from .files import CsvWriter
from .folder import EARLIER, RESULT, SUMMARY, holds_completed_run, set_aside, sole_use
from .page import Page
from .plots import read_plots
from .result import Result

_BAR = "{desc}: {percentage:3.0f}%|{bar}| {n:.6g} of {total:.6g} s [{elapsed}<{remaining}]"


def record(
    machine: Machine,
    target: str,
    folder: Path,
    with_report: bool,
    progress: bool | None,
    controls: Controls | None = None,
    read_again: Callable[[], Scenario] | None = None,
) -> Result:
    """Run, and write the files. They are written after a failure or an interrupt too.

    With `read_again`, a machine with a swapped unit is then compared with the stock one.
    """
    plots = read_plots(machine)
    page, controls = Page(machine, plots) if with_report else None, controls or Controls()
    with sole_use(folder):
        summary, stock = _run(machine, target, folder, progress, controls), None
        if read_again and any(unit.entry.replaces for unit in machine.units.values()):
            try:
                if reason := obstacle(machine, summary, controls):
                    raise InputError(reason)
                stock = stock_machine(read_again(), machine)
                before = record(stock, target, folder / STOCK, False, progress)
                summary["comparison"] = compared(summary, before.summary)
            except InputError as error:
                stock, summary["comparison"] = None, {"reason": str(error)}
            with atomically(folder / SUMMARY) as draft:
                _write(summary, draft)
        if page:
            try:
                page.write(folder, summary, stock)
            except NoSpaceError as error:
                error.remedy = f"{RESULT} and {SUMMARY} are whole. For the report, free some space and run again."
                raise
        return Result(folder)


def _run(machine: Machine, target: str, folder: Path, progress: bool | None, controls: Controls) -> dict[str, Any]:
    """The folder's earlier results stay until both the rows and the summary are on the disk."""
    scenario, hidden = machine.scenario, None if progress is None else not progress
    discrete = [machine.signals[name].discrete for name in machine.columns]
    resumed = controls.resume.path.parent if controls.resume else None
    with (
        CsvWriter(folder / RESULT, list(machine.columns), discrete, resumed) as table,
        tqdm(
            total=machine.steps * scenario.step, desc=scenario.name, bar_format=_BAR, disable=hidden, leave=False
        ) as bar,
    ):

        def consume(block: Block) -> None:
            table.add(block)
            bar.update(min(float(block.time[-1]), bar.total) - bar.n)

        controls.keepers["table"], controls.warn = table, logging.getLogger("thermofmu.input").warning
        summary = simulate(machine, target, consume, controls)
        table.finish()
        _annotate(summary, machine)
        if summary["status"] != "completed" and holds_completed_run(folder):
            summary["earlier"] = EARLIER
        with atomically(folder / SUMMARY) as draft:
            _write(summary, draft)
            if "earlier" in summary:
                set_aside(folder)
            table.publish()
    return summary


def _annotate(summary: dict[str, Any], machine: Machine) -> None:
    summary["notes"] = [*machine.notes, *filter(None, [summary["ringing"]])]
    for name, unit in machine.units.items():
        if texts := (unit.adaptation.texts if unit.adaptation else {}) | unit.texts | unit.last_texts:
            summary["units"][name]["texts"] = texts
        if unit.entry.replaces:
            summary["units"][name]["replaces"] = unit.entry.replaces.value


def _write(summary: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(summary, indent=1, allow_nan=False) + "\n", encoding="utf-8")
