"""Runs a driver in a child process, so that a crash or a hang of its FMU ends in a message."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...export.processes import end_with
from ...model.errors import SimulationError, ThermofmuError
from .description import Description
from .drivers import Driver, Driver2, Driver3

#: Seconds that one call may take, unless the user says otherwise.
TIME_LIMIT = 30.0
_START = 60.0  # seconds for Python itself to come up
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"
_DOING = {"open": "being loaded", "step": "in a step", "begin": "initialising", "end_initialisation": "initialising"}


def open_driver(folder: Path, name: str) -> Driver:
    """An instance in this process."""
    description = Description(folder)
    if description.model_exchange:
        from .model_exchange import ModelExchange  # brings in SUNDIALS

        return ModelExchange(description, name)
    return (Driver3 if description.fmi3 else Driver2)(description, name)


class Isolated:
    """Has the methods of a Driver. Each call may take `limit` seconds."""

    def __init__(self, folder: Path, name: str, limit: float) -> None:
        self._limit, self._deadline, self._late, self._closed = _START, math.inf, False, threading.Event()
        # In a session of its own, since Ctrl-C is for the master to handle.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _CHILD.format(__name__), *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            self._ask("ready")
            self._limit = limit
            self._ask("open", folder, name)
        except BaseException:
            self._end()
            raise

    def __getattr__(self, method: str) -> Any:
        return partial(self._ask, method)

    def _watch(self) -> None:
        while not self._closed.wait(0.05):
            if time.monotonic() > self._deadline:
                self._late = True
                self._kill()

    def _kill(self) -> None:
        """With whatever the FMU has started."""
        if sys.platform != "win32" and self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def _ask(self, method: str, *arguments: Any) -> Any:
        process: Any = self._process
        self._deadline = time.monotonic() + self._limit
        try:
            process.stdin.write(pickle.dumps((method, arguments)))
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise SimulationError(self._fate(_DOING.get(method, "passing values"))) from None
        except KeyboardInterrupt:
            self._end()
            raise
        finally:
            self._deadline = math.inf
        if isinstance(answer, ThermofmuError):
            raise answer
        return answer

    def _fate(self, doing: str) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._end()
        if self._late:
            return (
                f"the FMU hung while {doing}: it gave no answer within the time limit of {self._limit:g} s, and was "
                "stopped. If it is only slow, give a longer one, as in --isolate 600."
            )
        code = self._process.returncode
        how = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
        return f"the FMU crashed while {doing} ({how}). Tell its maker."

    def _end(self) -> None:
        self._closed.set()
        self._kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def close(self) -> None:
        if not self._closed.is_set():
            with suppress(SimulationError):
                self._ask("close")
            self._end()


def serve() -> None:
    """The child's loop. The FMU gets other standard streams than the two that carry the calls."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    end_with(os.getppid())
    driver = None
    with suppress(EOFError, BrokenPipeError):
        while True:
            (method, arguments), answer = pickle.load(requests), None
            try:
                if method == "open":
                    driver = open_driver(*arguments)
                elif driver:
                    answer = getattr(driver, method)(*arguments)
            except ThermofmuError as error:
                answer = error
            answers.write(pickle.dumps(answer))
            answers.flush()
    os._exit(0)
