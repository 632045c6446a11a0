"""Every scenario on every target: speed, memory and start time. Linux only.

    python benchmarks/scenarios.py [SCENARIO ...] [--budget 10] [--no-cold]

Each run is a process of its own, with the scenario's defaults and all its result files. It ends at the scenario's
stop, or once its stepping has taken the budget.

A real-time factor is simulated seconds for each CPU second of stepping. The span is how far `reference` got, and a
ratio is how many times faster the FMUs are over that stretch. Memory is the peak on `reference`, `python` and `native`.
A cold start is CPU seconds to the first step from an empty cache, and a warm one seconds by the clock, each on `python`
and `native`.
"""

import argparse
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import Any
from unittest.mock import patch

from one_fmu import one_fmu_seconds

import thermofmu
from thermofmu.master.scenario.reader import read_scenario

FMUS = ("python", "native")
FMU_SHARE = 0.3  # of the budget: the FMUs get much further than the reference
AT_ONCE = 1e-3  # the budget of a run that is only to start
HEAD = (
    *("Scenario", "Real-time factor, `reference`", "`python`", "`native`", "One FMU"),
    *("Span, s", "Ratio, `python`", "`native`", "Memory, MB", "Cold start, s", "Warm start, s"),
)


def cpu() -> float:
    """Of this process and of the compilers that it has run."""
    return sum(os.times()[:4])


class Stopwatch:
    """Stands in for the master's clock, which is read once as stepping begins and once as it ends."""

    def __init__(self, budget: float) -> None:
        self._budget, self.began = budget, {}  # type: ignore[var-annotated]
        signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))

    def __call__(self) -> float:
        signal.setitimer(signal.ITIMER_PROF, 0 if self.began else self._budget)
        self.began = self.began or {"clock": time.time(), "cpu": cpu()}
        return time.thread_time()  # while the timer runs, the process's clock moves only in ticks


def timed(scenario: str, target: str, budget: float, **options: Any) -> dict[str, float]:
    with patch("thermofmu.master.run.simulation.perf_counter", watch := Stopwatch(budget)):
        try:
            summary = thermofmu.run(scenario, target=target, **options).summary
        except (KeyboardInterrupt, thermofmu.AssertionsFailedError) as end:  # a run cut short may fail an assertion
            summary = end.result.summary  # type: ignore[union-attr]
    span, seconds = summary["simulated_time"], summary["stepping_time"]
    return {"span": span, "seconds": seconds, "whole": summary["status"] == "completed", **watch.began}


def measure(scenario: str, target: str, budget: float, span: float) -> dict[str, Any]:
    """One run as a user has it. With `span`, that stretch is timed again by itself, at its best of three."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            found: dict[str, Any] = timed(scenario, target, budget, out=folder)
        except thermofmu.InputError:
            if target in FMUS:
                raise
            return {"span": 0, "seconds": 1, "memory": 0, "clock": 0}  # it takes no step() and no noise
        found["memory"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
        if target == "reference" and not found["whole"]:
            run = read_scenario(scenario)
            if found["span"] < 20 * run.interval:  # the time spent beyond its last row would count against it
                found |= timed(scenario, target, 0, stop=max(found["span"], 3 * run.step))
        if target == "native" and budget > AT_ONCE:
            with suppress(thermofmu.InputError):  # it cannot be one FMU
                found["one_fmu"] = one_fmu_seconds(scenario, found["span"])
        if span:
            times: list[float] = []
            while len(times) < 3 and sum(times) < 0.5:
                times.append(timed(scenario, target, 0, stop=span)["seconds"])
            found["for_span"] = min(times)
    return found


def in_new_process(cache: str | None, *arguments: Any) -> dict[str, Any]:
    environment = os.environ | {"THERMOFMU_JOBS": "1"} | ({"THERMOFMU_CACHE": cache} if cache else {})
    command, launched = [sys.executable, __file__, "--measure", json.dumps(arguments)], time.time()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{arguments[0]} failed on {arguments[1]}:\n{done.stderr}")
    found = json.loads(done.stdout.splitlines()[-1])
    return found | {"start": found["clock"] - launched}


def figure(value: float | None) -> str:
    return "none" if not value else f"{float(f'{value:.2g}'):,g}"


def row(scenario: str, budget: float, cold: bool) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        caches = {target: f"{scratch}/{target}" if cold else None for target in FMUS}
        first = [in_new_process(caches[target], scenario, target, AT_ONCE, 0) for target in FMUS]
        slow = in_new_process(caches["python"], scenario, "reference", budget, 0)
        fast = [in_new_process(caches[target], scenario, target, FMU_SHARE * budget, slow["span"]) for target in FMUS]
    one_fmu = fast[1].get("one_fmu")
    return [
        f"`{scenario}`",
        *(figure(run["span"] / run["seconds"]) for run in (slow, *fast)),
        figure(one_fmu and fast[1]["span"] / one_fmu),
        figure(slow["span"]),
        *(figure(slow["seconds"] / run["for_span"] if slow["span"] else None) for run in fast),
        " / ".join(f"{run['memory']:.0f}" if run["memory"] else "none" for run in (slow, *fast)),
        " / ".join(f"{run['cpu']:.0f}" for run in first) if cold else "",
        " / ".join(f"{run['start']:.1f}" for run in fast),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO")
    parser.add_argument("--budget", type=float, default=10, help="CPU seconds of stepping for the reference")
    parser.add_argument("--no-cold", action="store_true", help="use the usual cache, and leave the cold start out")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        print(json.dumps(measure(*json.loads(arguments.measure))))
        return
    print(f"| {' | '.join(HEAD)} |\n{'|---' * len(HEAD)}|")
    for scenario in arguments.scenarios or thermofmu.list_scenarios():
        print(f"| {' | '.join(row(scenario, arguments.budget, not arguments.no_cold))} |", flush=True)


if __name__ == "__main__":
    main()
