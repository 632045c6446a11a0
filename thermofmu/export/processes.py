"""The processes that builds and studies spread their work over."""

import os
import signal
import threading
import time
from typing import Any

from ..model.errors import InputError


def jobs() -> int:
    """How many processes may work at once: $THERMOFMU_JOBS, or one for each core."""
    from loky import cpu_count

    given = os.environ.get("THERMOFMU_JOBS", "").strip()
    if given and not (given.isdecimal() and int(given)):
        raise InputError(f"THERMOFMU_JOBS is '{given}'. Set it to a number of processes, such as 2.")
    return int(given or cpu_count())


def process_pool(count: int) -> Any:
    """An executor whose processes use one core each, and do not outlive this one."""
    from loky import ProcessPoolExecutor

    alone = dict.fromkeys(("THERMOFMU_JOBS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return ProcessPoolExecutor(count, initializer=_prepare, initargs=(os.getpid(),), env=alone)


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    if os.name == "posix":  # where an orphan is given a new parent
        end_with(parent)


def end_with(parent: int) -> None:
    """End this process once that one has ended, even if it hangs."""

    def follow() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
