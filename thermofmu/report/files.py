"""Writes result.csv as the rows arrive."""

import csv
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from ..master.rows import Block
from ..model.errors import InputError, SimulationError

RESULT, SUMMARY, REPORT = "result.csv", "summary.json", "report.html"


def output_folder(folder: Path) -> Path:
    """The folder, made if need be, once it is known to be writable."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write into {folder}: {error.strerror}. Give another folder with --out.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write into {folder}: permission denied. Give another folder with --out.")
    return folder


class CsvWriter:
    """Keeps the regular rows, the rows on both sides of each change of a discrete signal, and the last row.

    It writes to NAME.partial and renames that at the end, so a run that is killed leaves the earlier result whole.
    """

    def __init__(self, path: Path, names: Sequence[str], discrete: Sequence[bool]) -> None:
        self._path, self._draft = path, path.with_name(f"{path.name}.partial")
        self._discrete = np.flatnonzero(discrete)
        self._format = ",".join(["%.15g", *("%.12g" for _ in names)]) + "\n"
        self._held: list[float] | None = None  # the last row seen, if it is not written yet
        self._started = False
        self._file = self._draft.open("w", encoding="utf-8", newline="")
        csv.writer(self._file, lineterminator="\n").writerow(["time", *names])

    def add(self, block: Block) -> None:
        switches = block.values[:, self._discrete]
        changed = (switches[1:] != switches[:-1]).any(axis=1)
        keep = block.recorded.copy()
        keep[1:] |= changed
        keep[:-1] |= changed
        keep[0] &= self._held is not None or not self._started
        rows = np.column_stack([block.time[keep], block.values[keep]]).tolist()
        self._held = None if keep[-1] else [block.time[-1], *block.values[-1]]
        self._started = True
        self._write(rows)

    def _write(self, rows: list[list[float]]) -> None:
        try:
            self._file.writelines([self._format % tuple(row) for row in rows])
            self._file.flush()
        except OSError as error:
            raise SimulationError(f"Cannot write {self._draft}: {error.strerror}. Its rows so far are kept.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with self._file:
            self._write([self._held] if self._held else [])
        if self._started:
            for name in (SUMMARY, REPORT):  # an earlier run's must never pass for this one's
                self._path.with_name(name).unlink(missing_ok=True)
            os.replace(self._draft, self._path)
        else:
            self._draft.unlink()
