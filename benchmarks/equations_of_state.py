"""The classical equations' largest errors against CoolProp, on the states of the acceptance tests.

python benchmarks/equations_of_state.py [SUBSTANCE ...]
"""

import runpy
import sys
from pathlib import Path
from typing import Any

import numpy as np

from thermofmu import InputError, SimulationError
from thermofmu.fluids import Fluid, get_fluid
from thermofmu.fluids.classical.equations import EQUATIONS

FOLDER = Path(__file__).parent.parent / "tests"
sys.path.insert(0, str(FOLDER))
TESTS = runpy.run_path(str(FOLDER / "acceptance" / "fluid" / "test_equations_of_state.py"))


def gas_errors(fluid: Fluid, exact: Fluid) -> Any:
    """Density, speed of sound and enthalpy of the gas, at 0.2 and 0.5 pc, from 20 K of superheat up."""
    rows = []
    for p in (0.2 * exact.p_crit, 0.5 * exact.p_crit):
        for T in np.linspace(exact.saturation(p).vapour.T + 20, 1.3 * exact.T_crit, 4).tolist():
            found, true = fluid.pT(p, T), exact.pT(p, T)
            rows.append((TESTS["off"](found.rho, true.rho), TESTS["off"](found.a, true.a), abs(found.h - true.h) / 1e3))
    return np.max(rows, axis=0)


def errors(name: str, exact: Fluid) -> list[float]:
    fluid = get_fluid(name)
    T = np.linspace(max(0.65 * exact.T_crit, exact.limits.T_min + 1), 0.9 * exact.T_crit, 6)
    line = TESTS["line_errors"](fluid, exact, T).max(axis=0) if fluid.condenses else [np.nan] * 4
    return [*gas_errors(fluid, exact), *line]


def main(substances: list[str]) -> None:
    print("| Equation | Gas: density, % | Sound, % | h, kJ/kg | Wet: p, % | Liquid, % | Vapour, % | Latent heat, % |")
    print("|---|---|---|---|---|---|---|---|")
    for equation, option in [*((name, "") for name in EQUATIONS), ("wilson", ":saturation=perelshtein")]:
        rows = []
        for substance in substances:
            try:
                rows.append(errors(f"{equation}:{substance}{option}", get_fluid(substance)))
            except (InputError, SimulationError) as error:
                print(f"Left out: {error}", file=sys.stderr)
        if rows:
            cells = ("" if np.isnan(x) else f"{x:.{int(x < 9.95)}f}" for x in np.max(rows, axis=0))
            print(f"| `{equation}`{option and ', hybrid'} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["R12", "R22", "R134a", "propane", "CO2"])
