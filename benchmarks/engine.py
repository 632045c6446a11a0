"""The engine on its three targets, and one native cylinder against a Cantera reactor network.

    python benchmarks/engine.py [--cycles 10] [--reference-cycles 0.25]

The first table gives CPU seconds per cycle of the four-cylinder engine at 3000 rpm, as the difference between a short
run and a longer one, so that building and starting do not count. Every step is written to the result,
and for `native` once more only those round an event.

The second compares cylinders between fixed reservoirs. Cantera's has the laws of `engine_cylinder` built with one gas,
Wiebe and Eichelberg, no chemistry, and the same tolerance. Its piston and its heat release are tables in C++; only
the laws that depend on the gas's state are Python functions. The mean effective pressures show that both do one job.
"""

import argparse
import math
import tempfile
from collections.abc import Callable
from functools import partial
from time import process_time

import cantera as ct
import fmpy
import numpy as np

import thermofmu
from thermofmu.physics.chambers.wall_heat import eichelberg
from thermofmu.physics.flow.valve_areas import cam_lift, curtain_area
from thermofmu.physics.mechanics.kinematics import disc_area, piston_chamber, slider_crank

W, CYCLE = 100 * math.pi, 0.04
BORE, STROKE, ROD, RATIO, T_WALL = 0.082, 0.071, 0.121, 9.8, 450.0
SWEPT = disc_area(BORE) * STROKE
SIMPLE = {"gas": "single", "combustion": "wiebe", "heat_law": "eichelberg"}
WARM_UP = 4


def cpu(action: Callable[[], object]) -> float:
    began = process_time()
    action()
    return process_time() - began


def engine_cycle(target: str, cycles: float, interval: float | None = None) -> float:
    """The first quarter of a cycle has no firing and is left out. Each quarter after it has one."""
    run = partial(thermofmu.run, "engine", set={"residual": 0}, target=target, interval=interval)
    run(stop=1e-4)
    return (cpu(partial(run, stop=(0.25 + cycles) * CYCLE)) - cpu(partial(run, stop=0.25 * CYCLE))) / cycles


def native_cylinder(structure: dict[str, str], cycles: int, samples: int) -> tuple[float, dict[str, float]]:
    """The seconds per cycle, and the outputs after one more."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (archive,) = thermofmu.build("engine_cylinder", target="native", structure=structure, out=folder)
        description = fmpy.read_model_description(archive)
        references = {variable.name: variable.valueReference for variable in description.modelVariables}
        fmu = fmpy.instantiate_fmu(fmpy.extract(archive, f"{folder}/fmu"), description)
        fmu.setupExperiment(startTime=0.0)
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()

        def turn(first: int, count: int, steps: int) -> None:
            for n in range(first * steps, (first + count) * steps):
                fmu.doStep(n * CYCLE / steps, CYCLE / steps)
                fmu.getReal([references["p"]])

        turn(0, WARM_UP, 1)
        seconds = cpu(partial(turn, WARM_UP, cycles, samples)) / cycles
        turn(WARM_UP + cycles, 1, 1)
        wanted = [name for name in ("imep", "Q_combustion") if name in references]
        outputs = dict(zip(wanted, fmu.getReal([references[name] for name in wanted]), strict=True))
        fmu.freeInstance()
    return seconds, outputs


class CanteraCylinder:
    """Time runs from the firing top dead centre, and `heat` is released once a cycle."""

    def __init__(self, heat: float, cycles: int) -> None:
        species = [s for s in ct.Species.list_from_file("nasa_gas.yaml") if s.name in ("O2", "N2")]

        def air(T: float) -> ct.Solution:
            gas = ct.Solution(thermo="ideal-gas", species=species)
            gas.TPX = T, 101325.0, "O2:0.21, N2:0.79"
            return gas

        time = np.linspace(0, cycles * CYCLE, cycles * 720 + 1)
        travel = slider_crank(W * time, STROKE, ROD)
        self.cylinder = cylinder = ct.IdealGasReactor(air(700.0), clone=False)
        cylinder.volume, cylinder.chemistry_enabled = piston_chamber(travel, BORE, SWEPT / (RATIO - 1)).V[0], False
        intake, exhaust = (ct.Reservoir(air(T), clone=False) for T in (298.15, 1000.0))
        burn_angle = math.radians(60)
        z = np.mod(W * time + math.radians(20), 4 * math.pi) / burn_angle
        release = np.where(time > CYCLE / 2, heat * 3 * 6.908 * z**2 * np.exp(-6.908 * z**3) * W / burn_angle, 0.0)
        piston, area = ct.Tabulated1(time, disc_area(BORE) * travel.dx * W), disc_area(BORE)

        def wall_loss(t: float) -> float:
            T, wall = cylinder.T, 2 * area + 4 * cylinder.volume / BORE
            return eichelberg(cylinder.phase.P, T, STROKE * W / math.pi) * wall * (T - T_WALL)

        ct.Wall(cylinder, intake, A=1.0, velocity=piston, Q=wall_loss)
        ct.Wall(intake, cylinder, A=1.0, Q=ct.Tabulated1(time, release))
        for outside, diameter, timing in ((intake, 0.033, (335, 605)), (exhaust, 0.028, (120, 385))):
            opens, closes = map(math.radians, timing)
            lift = 0.009 * cam_lift(W * time, opens, closes, 4 * math.pi)
            opening = ct.Tabulated1(time, 0.6 * curtain_area(diameter, lift))
            for a, b in ((outside, cylinder), (cylinder, outside)):
                ct.MassFlowController(a, b, mdot=partial(self._flow, opening, a, b))
        self.network = ct.ReactorNet([cylinder])
        self.network.rtol, self.network.atol, self.network.max_time_step = 1e-6, 1e-10, 5e-4

    @staticmethod
    def _flow(opening: Callable[[float], float], a: ct.Reactor, b: ct.Reactor, t: float) -> float:
        if (area := opening(t)) < 1e-15 or (ratio := b.phase.P / (gas := a.phase).P) >= 1:
            return 0.0
        k = gas.cp / gas.cv
        z = min(max(ratio, (2 / (k + 1)) ** (k / (k - 1))), 0.998)
        flux = math.sqrt(2 * gas.P * gas.density * k / (k - 1) * (z ** (2 / k) - z ** (1 + 1 / k)))
        return area * flux * min((1 - ratio) / 0.002, 1.0)

    def turn(self, cycles: int, samples: int) -> np.ndarray:
        """The volume and the pressure at each sample."""
        start, states = self.network.time, []
        for n in range(1, cycles * samples + 1):
            self.network.advance(start + n * CYCLE / samples)
            states.append((self.cylinder.volume, self.cylinder.phase.P))
        return np.array(states)


def cantera_cylinder(heat: float, cycles: int, samples: int) -> tuple[float, float]:
    """The seconds per cycle, and the mean effective pressure."""
    cylinder = CanteraCylinder(heat, WARM_UP + cycles + 2)
    cylinder.turn(WARM_UP, 1)
    seconds = cpu(partial(cylinder.turn, cycles, samples)) / cycles
    V, p = cylinder.turn(1, 1440).T
    return seconds, float(np.sum((p + np.roll(p, 1)) / 2 * (V - np.roll(V, 1)))) / SWEPT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cycles", type=int, default=10)
    parser.add_argument("--reference-cycles", type=float, default=0.25, help="0 leaves the first table out")
    arguments = parser.parse_args()
    if arguments.reference_cycles:
        slow = engine_cycle("reference", arguments.reference_cycles)
        print(f"| Target | s per cycle | Faster than reference |\n|---|---|---|\n| reference | {slow:.3g} | |")
        for name, interval in (("python", None), ("native", None), ("native, few rows", 1.0)):
            seconds = engine_cycle(name.partition(",")[0], arguments.cycles, interval)
            print(f"| {name} | {seconds:.3g} | {slow / seconds:.0f} |", flush=True)
    print("\n| Cylinder | Samples a cycle | ms per cycle | Faster than Cantera | imep, MPa |\n|---|---|---|---|---|")
    for samples in (1, 180):
        same, full = (native_cylinder(structure, 10 * arguments.cycles, samples) for structure in (SIMPLE, {}))
        theirs, imep = cantera_cylinder(same[1]["Q_combustion"] * CYCLE, arguments.cycles, samples)
        print(f"| Cantera | {samples} | {1e3 * theirs:.3g} | | {imep / 1e6:.3f} |")
        for name, (seconds, outputs) in (("native, the same laws", same), ("native, two zones with NO", full)):
            print(
                f"| {name} | {samples} | {1e3 * seconds:.3g} | {theirs / seconds:.0f} | {outputs['imep'] / 1e6:.3f} |"
            )


if __name__ == "__main__":
    main()
