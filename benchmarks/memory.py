"""Peak memory and the audit of `thermofmu run refrigerator --target native`, for one day and for thirty. Linux only.

    python benchmarks/memory.py [DAYS ...]

Each is the whole command, report included, in a process of its own. Thirty days write 0.3 GB of temporary files.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def measure(days: float, folder: Path) -> tuple[float, float, dict[str, Any]]:
    """CPU seconds, peak megabytes and the summary."""
    words = ["run", "refrigerator", "--target", "native", "--stop", f"{days}d", "--out", str(folder)]
    child = subprocess.Popen([sys.executable, "-m", "thermofmu", *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit("the run failed")
    summary = json.loads((folder / "summary.json").read_bytes())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, summary


def main(spans: list[float]) -> None:
    print("| Days | Cycles | CPU time, s | Peak memory, MB | Charge error | Energy error |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        measure(0.001, Path(folder))  # builds what the cache lacks
        for days in spans:
            seconds, peak, summary = measure(days, Path(folder))
            errors = " | ".join(f"{summary['audit'][name]:.0e}" for name in ("mass_error", "energy_error"))
            print(
                f"| {days:g} | {len(summary['cycles']['rises'])} | {seconds:.0f} | {peak:.0f} | {errors} |", flush=True
            )


if __name__ == "__main__":
    main([float(days) for days in sys.argv[1:]] or [1, 30])
