"""The distillation column: the FMUs against the reference target, and their cost at ten times as many sections.

    python benchmarks/column.py [--span 600] [--reference-span 5] [--only targets|sections]

Times are CPU seconds in the stepping loop, results written included. Each run starts from the clean column. The three
targets are compared over a short span, since the reference takes minutes even for that.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

import thermofmu
from thermofmu.model.catalogue import find_scenario

FMUS = ("python", "native")


def timed(scenario: str | Path, **options: Any) -> thermofmu.Result:
    """A run whose `stepping_time` is CPU time, which other work on the computer disturbs less."""
    with patch("thermofmu.master.run.simulation.perf_counter", time.process_time):
        return thermofmu.run(scenario, **options)


def against_reference(span: float) -> None:
    print("| Target | Seconds | Times faster than reference | Largest difference in pH |\n|---|---|---|---|")
    runs = {target: timed("column", stop=span, target=target) for target in ("reference", *FMUS)}
    reference = runs["reference"]
    for target, result in runs.items():
        seconds = result.summary["stepping_time"]
        pH = max(abs(result[name][-1] - reference[name][-1]) for name in result if ".pH[" in name)
        print(
            f"| {target} | {seconds:.3g} | {reference.summary['stepping_time'] / seconds:.3g} | {pH:.2g} |", flush=True
        )


def taller(folder: Path, sections: int) -> Path:
    """The same pressures and compositions spread over another number of sections, fed at the same height."""
    text = find_scenario("column").read_text(encoding="utf-8")
    table = f"""[units.section]
        model = "column_section"
        count = {sections}
        set.p_foot = "31716 - 18409 * ({{i}} - 1) / {{n}}"
        set.p_head = "31716 - 18409 * {{i}} / {{n}}"
        set.x_foot = "1 - ({{i}} - 1) / {{n}}"
        set.x_head = "1 - {{i}} / {{n}}"
        """
    text = text[: text.index("[units.section]")] + table + text[text.index("[units.condenser]") :]
    path = folder / f"column_{sections}.toml"
    path.write_text(text.replace("section_11.", f"section_{sections * 10 // 19 + 1}."), encoding="utf-8")
    return path


def by_sections(span: float) -> None:
    print("| Target | 19 sections, s | 190 sections, s | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for target in FMUS:
            short, tall = (
                timed(taller(Path(folder), sections), stop=span, target=target).summary["stepping_time"]
                for sections in (19, 190)
            )
            print(f"| {target} | {short:.3g} | {tall:.3g} | {tall / short:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--span", type=float, default=600, help="simulated seconds for the cost by sections")
    parser.add_argument("--reference-span", type=float, default=5, help="simulated seconds for the three targets")
    parser.add_argument("--only", choices=("targets", "sections"))
    arguments = parser.parse_args()
    if arguments.only != "sections":
        against_reference(arguments.reference_span)
    if arguments.only != "targets":
        by_sections(arguments.span)


if __name__ == "__main__":
    main()
