"""The resolved hermetic compressor: a revolution on each target, a converged operating point, and a whole map.

    python benchmarks/compressor.py [--revolutions 20]

A revolution is that of `compressor_bench`, in CPU seconds, as the difference between a short run and a longer one, so
that building and starting do not count. `reference` is timed on one. The map is timed by the clock too, since it uses
all cores ($THERMOFMU_JOBS).
"""

import argparse
from collections.abc import Callable
from functools import partial
from time import perf_counter, process_time

import thermofmu
from thermofmu.export.building import jobs
from thermofmu.studies.refrigeration.compressor_stand import Point, Stand
from thermofmu.studies.refrigeration.make_map import MAPPED_RANGE, make_map

REVOLUTION = 1 / 48
RATED = Point(132276.0, 1344787.0, 333.15, 363.15)


def timed(action: Callable[[], object]) -> tuple[float, float]:
    """CPU seconds, and seconds by the clock."""
    began = process_time(), perf_counter()
    action()
    return process_time() - began[0], perf_counter() - began[1]


def revolution(target: str, count: int, step: float | None) -> float:
    run = partial(thermofmu.run, "compressor_bench", set={"residual": 0}, target=target, step=step)
    run(stop=1e-3)
    short, long = (timed(partial(run, stop=turns * REVOLUTION))[0] for turns in (1, 1 + count))
    return (long - short) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--revolutions", type=int, default=20)
    count = parser.parse_args().revolutions

    for title, step in (("a row every 50 us", None), ("a row every 5 ms", 5e-3)):
        reference = revolution("reference", 1, step)
        print(f"Per revolution, {title}\n  reference {1e3 * reference:9.1f} ms")
        for target, turns in (("python", count), ("native", 10 * count)):
            seconds = revolution(target, turns, step)
            print(f"  {target:9} {1e3 * seconds:9.1f} ms, {reference / seconds:.0f} times faster")

    stand = Stand("piston_compressor", {"fluid": "R12", "reeds": "dynamic"})
    print(f"A converged point on the motor: {timed(lambda: stand.run([RATED] * count))[0] / count:.3f} s")
    tables = []
    cpu, clock = timed(lambda: tables.append(make_map(stand, MAPPED_RANGE)))
    print(f"The map, {len(tables[0].numbers)} points: {cpu:.1f} s of CPU, {clock:.1f} s on {jobs()} cores")


if __name__ == "__main__":
    main()
