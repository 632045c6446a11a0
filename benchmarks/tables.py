"""The tables' largest errors against CoolProp, on the seeded states of tests/test_fluids.py.

python benchmarks/tables.py [--all] [FLUID ...]
"""

import runpy
import sys
from pathlib import Path

from CoolProp import CoolProp

FOLDER = Path(__file__).parent.parent / "tests"
sys.path.insert(0, str(FOLDER))
TESTS = runpy.run_path(str(FOLDER / "fluids" / "test_fluids.py"))


def row(name: str, states: object, methods: tuple[str, ...]) -> str:
    p, rho, T = map(max, zip(*(TESTS["errors"](name, method, states) for method in methods), strict=True))
    return f"{100 * p:.4f} | {100 * rho:.4f} | {T:.4f}"


def main(names: list[str]) -> None:
    print("| Fluid | p, % | Density, % | T, K | Near critical: p, % | Density, % | T, K | Density from (p, T), % |")
    print("|---|---|---|---|---|---|---|---|")
    for name in names:
        near = TESTS["near_critical"](name)
        working, critical = (
            row(name, TESTS["samples"](name), (*TESTS["PAIRS"],)),
            row(name, near, ("rho_u", "ph", "ps")),
        )
        print(f"| {name} | {working} | {critical} | {100 * TESTS['errors'](name, 'pT', near)[1]:.2f} |", flush=True)


if __name__ == "__main__":
    usual = ["R600a", "R134a", "R12", "R290", "R1234yf", "CO2", "water", "air"]
    main(CoolProp.FluidsList() if "--all" in sys.argv else sys.argv[1:] or usual)
