"""A run's results in Python."""

import json
import weakref
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from ..master.run.simulation import SUMMARY_VERSION
from ..model.errors import InputError, nearest
from .files import RESULT, SUMMARY

if TYPE_CHECKING:
    import pandas


class Result:
    """The results in a folder that `run` wrote: `Result("results")["condenser.p"]` is an array along `time`.

    The series are read when first asked for. `summary` is the content of summary.json.
    """

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).absolute()
        path = self.folder / SUMMARY
        try:
            self.summary: dict[str, Any] = json.loads(path.read_bytes())
            newer = self.summary["version"] > SUMMARY_VERSION
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"{path} is missing or is not a run's summary. Give a folder that `run` wrote.") from None
        if newer:
            raise InputError(f"{path} has format version {self.summary['version']}. Upgrade thermofmu to read it.")
        self._written = self._stamp()

    def _stamp(self) -> tuple[int, int] | None:
        path = self.folder / RESULT
        return (path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None

    def own(self, scratch: TemporaryDirectory[str]) -> None:
        """Remove this temporary folder once the result is no longer used."""
        weakref.finalize(self, scratch.cleanup)

    @property
    def metrics(self) -> dict[str, float | None]:
        """Each metric's value, in the unit that the summary gives for it."""
        return {name: metric["value"] for name, metric in self.summary["metrics"].items()}

    @property
    def audit(self) -> dict[str, Any]:
        return self.summary["audit"]

    @property
    def units(self) -> dict[str, str]:
        """The unit of each series."""
        return self.summary["columns"]

    @property
    def time(self) -> np.ndarray:
        return self["time"]

    def __iter__(self) -> Iterator[str]:
        """The names of the series."""
        return iter(self.units)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self.units:
            raise KeyError(f"There is no series '{name}'. {nearest(name, self.units)}")
        return self._table[name].to_numpy(float)

    def to_dataframe(self) -> "pandas.DataFrame":
        """All series, indexed by time."""
        return self._table.set_index("time")

    @cached_property
    def _table(self) -> "pandas.DataFrame":
        import pandas

        if not self._written or self._stamp() != self._written:
            raise InputError(
                f"{self.folder / RESULT} is missing, or a later run has replaced it. Give each run its own `out`."
            )
        return pandas.read_csv(self.folder / RESULT, dtype=float)
