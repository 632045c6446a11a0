"""Writes result.csv as the rows arrive."""

import csv
import io
import logging
import os
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np

from ..master.assembly.rows import Block
from ..model.errors import SimulationError
from .digits import csv_lines
from .folder import REPORT, RESULT, SUMMARY, output_folder

__all__ = ["REPORT", "RESULT", "SUMMARY", "CsvWriter", "output_folder"]

_LOGGER = logging.getLogger("thermofmu.input")


class CsvWriter:
    """Keeps the regular rows, the rows on both sides of each change of a discrete signal, and the last row.

    It writes to NAME.partial and renames that at the end, so a kill or a full disk leaves the earlier result whole.
    """

    def __init__(self, path: Path, names: Sequence[str], discrete: Sequence[bool], earlier: Path | None = None) -> None:
        """`earlier` is the folder of a run that this one may resume."""
        self._path, self._draft = path, path.with_name(f"{path.name}.partial")
        self._discrete = np.flatnonzero(discrete)
        self._digits = np.array([15, *(12 for _ in names)])
        self._held: list[float] | None = None  # the last row seen, if it is not written yet
        self._file: BinaryIO | None = None
        csv.writer(header := io.StringIO(), lineterminator="\n").writerow(["time", *names])
        self._header, self._size, self._checksum = header.getvalue().encode(), 0, 0
        self._earlier_folder = earlier
        self._earlier: Path | None = None
        self._failure: SimulationError | None = None

    def saved(self) -> list[Any]:
        return [self._size, self._checksum, self._held is not None]

    def restore(self, saved: list[Any]) -> None:
        """Go on from the rows of the run that was saved, if they are still beside its checkpoint."""
        size, checksum, held = saved
        for path in (self._earlier_folder / name for name in (self._draft.name, RESULT) if self._earlier_folder):
            if path.is_file() and self._begins_with(path, size, checksum):
                self._earlier, self._size, self._checksum, self._held = path, size, checksum, [] if held else None
                return
        _LOGGER.warning("The rows before the checkpoint are no longer beside it, so %s begins there.", RESULT)

    def _begins_with(self, path: Path, size: int, checksum: int) -> bool:
        found = 0
        with path.open("rb") as file:
            same_columns = file.readline() == self._header
            file.seek(0)
            while size and (chunk := file.read(min(size, 1 << 20))):
                found, size = zlib.crc32(chunk, found), size - len(chunk)
        return same_columns and not size and found == checksum

    def _begin(self, block: Block) -> None:
        if self._earlier is None:
            self._file = self._draft.open("wb", buffering=0)
            self._put(self._header)
            self._write([[block.time[0], *block.values[0]]])
            return
        if not (self._draft.exists() and self._earlier.samefile(self._draft)):
            shutil.copyfile(self._earlier, self._draft)
        os.truncate(self._draft, self._size)
        self._file = self._draft.open("ab", buffering=0)
        self._held = None if self._held is None else [block.time[0], *block.values[0]]

    def add(self, block: Block) -> None:
        if self._file is None:
            with self._writing():
                self._begin(block)
        if len(block.time) == 1:
            return
        switches = block.values[:, self._discrete]
        changed = (switches[1:] != switches[:-1]).any(axis=1)
        keep = block.recorded.copy()
        keep[1:] |= changed
        keep[:-1] |= changed
        keep[0] &= self._held is not None
        rows = np.column_stack([block.time[keep], block.values[keep]])
        self._held = None if keep[-1] else [block.time[-1], *block.values[-1]]
        self._write(rows)

    def _write(self, rows: np.ndarray | list[list[float]]) -> None:
        self._put(csv_lines(np.asarray(rows, float), self._digits))

    def _put(self, content: bytes) -> None:
        assert self._file
        written = 0
        with self._writing():
            try:
                while written < len(content):
                    written += self._file.write(content[written:])
            except OSError:
                with suppress(OSError):  # half a row would be read as wrong numbers
                    self._file.truncate(self._size + content.rfind(b"\n", 0, written) + 1)
                raise
        self._size, self._checksum = self._size + len(content), zlib.crc32(content, self._checksum)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failure = SimulationError(
                f"Cannot write {self._draft}: {error.strerror}. Its rows so far are kept, and so are earlier results. "
                "Free some space there, or name another folder with --out."
            )
            raise self._failure from None

    def finish(self) -> None:
        """Write the last row, and make sure that all have reached the disk."""
        if self._failure:
            raise self._failure
        if self._file and not self._file.closed:
            self._write([self._held] if self._held else [])
            with self._writing(), self._file:
                os.fsync(self._file.fileno())

    def publish(self) -> None:
        """Put the rows in the place of the earlier run's."""
        self.finish()
        if self._file:
            for name in (SUMMARY, REPORT):  # an earlier run's must never pass for this one's
                self._path.with_name(name).unlink(missing_ok=True)
            os.replace(self._draft, self._path)
            self._file = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        try:
            if kind is None:
                self.publish()
        finally:
            if self._file:
                self._file.close()
