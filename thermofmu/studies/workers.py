"""Runs many jobs at once: in processes on this computer, or on a Dask cluster. Only a few are under way at a time."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar

from ..export.processes import jobs as default_jobs, process_pool
from ..model.errors import InputError, SimulationError
from ..model.version import __version__
from .evaluation import Job, Outcome, evaluate
from .remote_files import file_nodes, packed, unpack

Key = TypeVar("Key")
_CRASHED = "the process that ran this point crashed or was killed"


class Workers(AbstractContextManager["Workers"], ABC):
    def outcomes(self, jobs: Iterable[tuple[Key, Job | Outcome]]) -> Iterator[tuple[Key, Outcome]]:
        """Each job's outcome, in the order in which they finish."""
        running: dict[Any, tuple[Key, Job]] = {}
        for key, job in jobs:
            if isinstance(job, Outcome):
                yield key, job
                continue
            running[self._submit(job)] = key, job
            while len(running) > self._room():  # one waits, so that no core idles
                yield from self._finished(running)
        while running:
            yield from self._finished(running)

    def each(self, jobs: Sequence[Job | Outcome]) -> list[Outcome]:
        """The outcomes in the order of the jobs."""
        found = dict(self.outcomes(enumerate(jobs)))
        return [found[i] for i in range(len(jobs))]

    @abstractmethod
    def _room(self) -> int:
        """How many jobs may be under way."""

    @abstractmethod
    def _submit(self, job: Job) -> Any:
        """The future of a job's outcome."""

    @abstractmethod
    def _finished(self, running: dict[Any, tuple[Key, Job]]) -> Iterator[tuple[Key, Outcome]]:
        """Wait for some of these futures, and take them out."""


def workers(jobs: int | None = None, scheduler: str | None = None) -> Workers:
    """`jobs` is the number of local processes, by default one for each core."""
    if scheduler:
        return _Cluster(scheduler)
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs}: give 1 or more.")
    return _Here(1) if (count := jobs or default_jobs()) == 1 else _Processes(count)


class _Processes(Workers):
    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: Any = None

    def _submit(self, job: Job) -> "Future[Outcome]":
        self._pool = self._pool or process_pool(self._count)
        try:
            return self._pool.submit(evaluate, job)
        except BrokenExecutor as error:
            failed: Future[Outcome] = Future()
            failed.set_exception(error)
            return failed

    def _room(self) -> int:
        return self._count

    def _finished(self, running: dict["Future[Outcome]", tuple[Key, Job]]) -> Iterator[tuple[Key, Outcome]]:
        done = wait(running, return_when=FIRST_COMPLETED).done
        for future in done:
            if not isinstance(future.exception(), BrokenExecutor):
                yield running.pop(future)[0], future.result()
        if any(future in running for future in done):
            # A crash takes the other processes along, so each of their jobs is tried alone to find the culprit.
            self.__exit__()
            while running:
                key, job = running.popitem()[1]
                try:
                    yield key, self._submit(job).result()
                except BrokenExecutor:
                    self.__exit__()
                    yield key, Outcome("failed", _CRASHED)

    def __exit__(self, *exception: object) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None


class _Here(_Processes):
    """Saves starting a process, for machines that cannot crash this one: those of traced units alone."""

    def outcomes(self, jobs: Iterable[tuple[Key, Job | Outcome]]) -> Iterator[tuple[Key, Outcome]]:
        for key, job in jobs:
            if isinstance(job, Job) and not any(map(_may_crash, (path for _, path in file_nodes(job.scenario)))):
                yield key, evaluate(job)
            else:
                yield from super().outcomes([(key, job)])


def _may_crash(path: Path) -> bool:
    return path.suffix.lower() == ".fmu" or (path.suffix == ".py" and b"def step" in path.read_bytes())


def _on_worker(job: Job, contents: dict[str, bytes], version: str) -> Outcome:
    if version != __version__:
        return Outcome("failed", f"a worker has thermofmu {__version__}, not {version}")
    unpack(job.scenario, contents)
    return evaluate(job)


def _same(content: bytes) -> bytes:
    return content


class _Cluster(Workers):
    """Dask gives a lost worker's jobs to another. Files go as tasks of their own, so that it can make those again."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask. Install it: pip install "dask[distributed]".') from None
        self._distributed, self._address, self._files = distributed, address, {}  # type: ignore[var-annotated]
        logging.getLogger("distributed").setLevel(logging.ERROR)
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error}).") from None

    def _submit(self, job: Job) -> Any:
        scenario, files = packed(job.scenario)
        for key in files.keys() - self._files.keys():
            self._files[key] = self._client.submit(_same, files[key].read_bytes(), key=f"file-{key}")
        contents = {key: self._files[key] for key in files}
        return self._client.submit(_on_worker, job._replace(scenario=scenario), contents, __version__, pure=False)

    def _room(self) -> int:
        return 2 * max(sum(self._client.nthreads().values()), 1)

    def _finished(self, running: dict[Any, tuple[Key, Job]]) -> Iterator[tuple[Key, Outcome]]:
        try:
            with self._client.as_current():
                done = self._distributed.wait(list(running), timeout=10, return_when="FIRST_COMPLETED").done
            for future in done:
                killed = isinstance(future.exception(), self._distributed.KilledWorker)
                yield running.pop(future)[0], Outcome("failed", _CRASHED) if killed else future.result()
        except TimeoutError:  # workers may have joined meanwhile
            return
        except (OSError, CancelledError, ImportError) as error:
            raise SimulationError(
                f"The cluster at {self._address} has failed ({error!r}). Each worker needs thermofmu installed. The "
                "points so far are kept: repeat the command to go on."
            ) from None

    def __exit__(self, *exception: object) -> None:
        self._client.close()
