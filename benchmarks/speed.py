"""The Python FMUs against the reference target, on the same hours of the same machine.

    python benchmarks/speed.py [--hours 24] [SCENARIO ...]

Times are those of the stepping loop, results written included. The FMUs run before and after the reference, which
shows how much the speed of the computer has drifted meanwhile.
"""

import argparse

import thermofmu


def switching_times(result: thermofmu.Result) -> list[float]:
    cycles = result.summary["cycles"]
    return sorted(cycles["rises"] + cycles["falls"])


def electric_energy(result: thermofmu.Result) -> float:
    return result.audit["balances"]["energy"]["inflows"]["compressor.P_el"]


def compare(scenario: str, hours: float) -> str:
    before, reference, after = (
        thermofmu.run(scenario, stop=3600 * hours, target=target) for target in ("python", "reference", "python")
    )
    first, slow, last = (result.summary["stepping_time"] for result in (before, reference, after))
    pairs = zip(switching_times(after), switching_times(reference), strict=False)
    switching = max((abs(ours / theirs - 1) for ours, theirs in pairs), default=0.0)
    energy = abs(electric_energy(after) / electric_energy(reference) - 1)
    return (
        f"| {scenario} | {hours:g} | {first:.1f}, {last:.1f} | {slow:.0f} | {2 * slow / (first + last):.1f} "
        f"| {100 * switching:.2f} | {100 * energy:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", default=["refrigerator"])
    parser.add_argument("--hours", type=float, default=24)
    arguments = parser.parse_args()
    print("| Scenario | Hours | python, s | reference, s | Ratio | Switching times, % | Energy, % |")
    print("|---|---|---|---|---|---|---|")
    for scenario in arguments.scenarios:
        print(compare(scenario, arguments.hours), flush=True)


if __name__ == "__main__":
    main()
