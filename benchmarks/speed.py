"""Each kind of FMU against the reference target, on the same hours of the same machine.

    python benchmarks/speed.py [--hours 24] [SCENARIO ...]

Times are CPU seconds of the stepping loop, results written included. The FMUs run before and after the reference, to
even out any drift in the computer's speed. The ratio to the reference is in brackets.
"""

import argparse
from time import process_time
from unittest.mock import patch

from one_fmu import one_fmu_seconds

import thermofmu


def switching_times(result: thermofmu.Result) -> list[float]:
    cycles = result.summary["cycles"]
    return sorted(cycles["rises"] + cycles["falls"])


def electric_energy(result: thermofmu.Result) -> float:
    return result.audit["balances"]["energy"]["inflows"]["compressor.P_el"]


def fmu_times(scenario: str, seconds: float) -> tuple[list[float], thermofmu.Result]:
    python, native = (thermofmu.run(scenario, stop=seconds, target=target) for target in ("python", "native"))
    whole = one_fmu_seconds(scenario, seconds, step=60.0)
    return [python.summary["stepping_time"], native.summary["stepping_time"], whole], native


def compare(scenario: str, hours: float) -> str:
    before, _ = fmu_times(scenario, 3600 * hours)
    reference = thermofmu.run(scenario, stop=3600 * hours, target="reference")
    after, result = fmu_times(scenario, 3600 * hours)
    slow, means = reference.summary["stepping_time"], [(a + b) / 2 for a, b in zip(before, after, strict=True)]
    pairs = zip(switching_times(result), switching_times(reference), strict=False)
    switching = max((abs(ours / theirs - 1) for ours, theirs in pairs), default=0.0)
    energy = abs(electric_energy(result) / electric_energy(reference) - 1)
    times = " | ".join(f"{mean:.3g} ({slow / mean:.0f})" for mean in means)
    return f"| {scenario} | {hours:g} | {slow:.0f} | {times} | {100 * switching:.2f} | {100 * energy:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", default=["refrigerator"])
    parser.add_argument("--hours", type=float, default=24)
    arguments = parser.parse_args()
    print("| Scenario | Hours | reference, s | python, s | native, s | One FMU, s | Switching times, % | Energy, % |")
    print("|---|---|---|---|---|---|---|---|")
    for scenario in arguments.scenarios:
        with patch("thermofmu.master.run.simulation.perf_counter", process_time):
            print(compare(scenario, arguments.hours), flush=True)


if __name__ == "__main__":
    main()
