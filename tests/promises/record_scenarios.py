"""Records each scenario's metrics, and an early checkpoint of it, with whichever release is on PYTHONPATH.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/promises/record_scenarios.py tests/data/COMMIT
"""

import json
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import thermofmu

STEPS = 40


def record(name, folder):
    whole = thermofmu.run(name, target="native")
    for target in ("native", "python") if name == "refrigerator" else ("native",):
        with tempfile.TemporaryDirectory() as out:
            with suppress(thermofmu.AssertionsFailedError):  # those of a run that is cut short
                thermofmu.run(name, target=target, stop=STEPS * whole.summary["step"], checkpoint=True, out=out)
            shutil.copy(Path(out, "checkpoint.zip"), folder / f"{name}.{target}.zip")
    return whole.metrics


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    metrics = {name: record(name, folder) for name in thermofmu.list_scenarios()}
    (folder / "metrics.json").write_text(json.dumps(metrics, indent=1) + "\n", encoding="utf-8")
