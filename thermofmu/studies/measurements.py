"""Reads what a fit is to match: series over time, or metrics at operating points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..master.assembly.machine import Machine
from ..master.scenario.document import Node
from ..master.stimuli.csv_table import Column, Table
from ..model.errors import nearest
from ..model.quantities import in_own_unit
from .evaluation import StudyVariable, metrics_of, variables_of
from .least_squares import Measured

FITTED = "fitted"


@dataclass
class Trial:
    """One run that the data need. A series' file may drive inputs too."""

    values: dict[str, Any] = field(default_factory=dict)
    inputs: list[Node] = field(default_factory=list)
    times: np.ndarray = field(default_factory=lambda: np.zeros(0))
    series: list[str] = field(default_factory=list)
    driven: list[str] = field(default_factory=list)


@dataclass
class Source:
    """A measured quantity, and where the model's counterpart is: a metric of each trial, or rows of one's series."""

    measured: Measured
    key: str
    trials: list[int]
    rows: np.ndarray | None = None


def _known(table: Table, names: Sequence[str], what: str) -> Iterator[tuple[Column, str]]:
    by_folded = {name.casefold(): name for name in names}
    for column in table.columns:
        if name := column.name if column.name in names else by_folded.get(column.name.casefold().replace(" ", "_")):
            yield column, name
        elif not column.is_remark:
            raise column.heading.error(
                f"the scenario has no {what} '{column.name}'. {nearest(column.name, names)} To pass over a column, "
                "begin its heading with #."
            )


def read_series(path: Path, machine: Machine, trials: list[Trial], label: str) -> list[Source]:
    """Columns that name outputs are measurements. The others drive the machine, as with --input."""
    names = [*machine.scenario.numbers, *machine.signals]
    table, trial, sources, driving = Table(path, names), Trial(), [], {}
    if table.times[0] < 0 or table.times[-1] <= 0:
        raise table.first.error("the times must run from the machine's start at 0 to some later time.")
    for column, name in _known(table, names, "variable"):
        signal = machine.signals.get(name)
        if not signal or signal.causality != "output":
            driving[column.heading.text] = Node(name, column.heading.origin)
            trial.driven.append(name)
            continue
        values = table.values(column, signal.unit, signal.difference)
        if not len(rows := np.flatnonzero(~np.isnan(values))):
            raise column.heading.error(f"the column '{column.heading.text}' is empty. Fill or remove it.")
        measured = Measured(name + label, signal.unit, table.times[rows], values[rows], np.ones(len(rows), bool), True)
        sources.append(Source(measured, name, [len(trials)], rows))
        trial.series.append(name)
    if not sources:
        raise table.columns[0].heading.error("no column names an output, so there is nothing to match.")
    if driving:
        origin = f"--data {path}"
        trial.inputs.append(Node({"file": Node(str(path), origin), "columns": Node(driving, origin)}, origin))
    trial.times = table.times
    trials.append(trial)
    return sources


def read_points(path: Path, machine: Machine, trials: list[Trial], label: str) -> list[Source]:
    """Each row is a run. Its columns set parameters or give metrics, and `fitted` = no keeps it as a check."""
    variables, metrics = variables_of(machine), metrics_of(machine)
    names = [*metrics, *variables, FITTED]
    table = Table(path, names, timed=False)
    columns = {name: column for column, name in _known(table, names, "parameter or metric")}
    count = len(table.columns[0].cells)
    fitted = table.values(columns.pop(FITTED), "bool") != 0 if FITTED in columns else np.ones(count, bool)
    given = {name: _setting(table, column, variables[name]) for name, column in columns.items() if name not in metrics}
    sources = []
    for name in (name for name in columns if name in metrics):
        values = table.values(columns[name], metrics[name])
        if len(rows := np.flatnonzero(~np.isnan(values))):
            measured = Measured(name + label, metrics[name], rows + 1.0, values[rows], fitted[rows], False)
            sources.append(Source(measured, name, (len(trials) + rows).tolist()))
    if not sources:
        raise table.columns[0].heading.error(f"no column gives a metric. {nearest('', metrics)}")
    trials += [Trial({name: row[i] for name, row in given.items() if row[i] is not None}) for i in range(count)]
    return sources


def _setting(table: Table, column: Column, variable: StudyVariable) -> list[Any]:
    if variable.unit is None:
        return [cell.text or None for cell in column.cells]
    return [None if np.isnan(x) else x for x in table.values(column, variable.unit, variable.difference).tolist()]


def give_sigmas(sources: Sequence[Source], sigmas: Mapping[str, Any]) -> None:
    for key, given in sigmas.items():
        node, matching = Node(given, f"--sigma {key}={given}"), [s.measured for s in sources if s.key == key]
        if not matching:
            raise node.error(f"the data have no '{key}'. {nearest(key, [source.key for source in sources])}")
        for measured in matching:
            with node.blamed():
                measured.sigma = in_own_unit(given, measured.unit, difference=True)
            if measured.sigma <= 0:
                raise node.error("a standard deviation must be positive.")
