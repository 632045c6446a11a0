"""Peak memory of `thermofmu run refrigerator`, report included, for one day and for ten. Linux only.

    python benchmarks/memory.py [DAYS ...]

The first row starts from an empty cache, so it also builds the tables and the FMUs.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def measure(days: float, folder: Path) -> tuple[float, float, dict[str, float]]:
    """Wall seconds, peak megabytes and the audit of one run in a process of its own."""
    command = [sys.executable, "-m", "thermofmu", "run", "refrigerator", "--stop", f"{days}d", "--out", str(folder)]
    began, environment = time.perf_counter(), os.environ | {"THERMOFMU_CACHE": str(folder / "cache")}
    child = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit("the run failed")
    audit = json.loads((folder / "summary.json").read_bytes())["audit"]
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6, audit


def main(spans: list[float]) -> None:
    print(
        "| Days | Cache | Whole command, s | Peak memory, MB | Mass error | Energy error |\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for days, cache in ((spans[0], "empty"), *((days, "filled") for days in spans)):
            seconds, peak, audit = measure(days, Path(folder))
            errors = f"{audit['mass_error']:.0e} | {audit['energy_error']:.0e}"
            print(f"| {days:g} | {cache} | {seconds:.0f} | {peak:.0f} | {errors} |", flush=True)


if __name__ == "__main__":
    main([float(days) for days in sys.argv[1:]] or [1, 10])
