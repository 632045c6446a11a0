"""The refrigerator under a plain FMPy master, to show the loop that `thermofmu run refrigerator` runs for you.

    python scenarios/refrigerator_master.py [HOURS]

It needs nothing of thermofmu but the built FMUs, so it is a starting point for a master of your own.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import fmpy

import thermofmu

STEP = 1.0
# Whoever computes a flow steps before the volumes that book it.
ORDER = ["thermostat", "compressor", "capillary", "evaporator", "condenser", "crankcase", "cabinet"]
# Each joint is (storage side, flow side, what the storage publishes, the flows that come back).
FLUID = (["p", "h"], ["mdot", "Hdot"])
JOINTS = [
    ("condenser.inlet", "compressor.discharge", *FLUID),
    ("condenser.outlet", "capillary.inlet", *FLUID),
    ("evaporator.inlet", "capillary.outlet", *FLUID),
    ("crankcase.inlet", "evaporator.outlet", ["p", "h", "rho", "compliance", "drift"], ["mdot", "Hdot"]),
    ("crankcase.outlet", "compressor.suction", *FLUID),
    ("compressor.body", "crankcase.body", ["T"], ["Q"]),
    ("cabinet.freezer", "evaporator.freezer", ["T"], ["Q"]),
    ("cabinet.fresh_food", "evaporator.fresh_food", ["T"], ["Q"]),
]
# Each input, and the output that drives it.
SOURCES = {
    "thermostat.T": "cabinet.T_f",
    "compressor.on": "thermostat.on",
    "crankcase.running": "thermostat.on",
    "evaporator.T_liquid": "condenser.T_out",
    **{f"{flow}.{name}": f"{storage}.{name}" for storage, flow, states, _ in JOINTS for name in states},
    **{f"{storage}.{name}": f"{flow}.{name}" for storage, flow, _, flows in JOINTS for name in flows},
}


class Refrigerator:
    """The seven FMUs, with their variables known as `unit.variable`."""

    def __init__(self, folder: Path) -> None:
        self.fmus: dict[str, Any] = {}
        self.variables: dict[str, tuple[Any, Any]] = {}
        for name, path in zip(ORDER, thermofmu.build(ORDER, out=folder), strict=True):
            description = fmpy.read_model_description(path)
            fmu = self.fmus[name] = fmpy.instantiate_fmu(fmpy.extract(path, folder / name), description)
            self.variables |= {f"{name}.{variable.name}": (fmu, variable) for variable in description.modelVariables}

    def get(self, name: str) -> float:
        fmu, variable = self.variables[name]
        return (fmu.getBoolean if variable.type == "Boolean" else fmu.getReal)([variable.valueReference])[0]

    def set(self, name: str, value: float) -> None:
        fmu, variable = self.variables[name]
        (fmu.setBoolean if variable.type == "Boolean" else fmu.setReal)([variable.valueReference], [value])

    def feed(self, unit: str) -> None:
        """Give a unit the latest values of its neighbours."""
        for target, source in SOURCES.items():
            if target.startswith(f"{unit}."):
                self.set(target, self.get(source))

    def initialise(self) -> None:
        for fmu in self.fmus.values():
            fmu.setupExperiment(startTime=0.0)
            fmu.enterInitializationMode()
        # The crankcase finds the standing pressure of the whole circuit, and the other volumes start from it.
        self.set("crankcase.V_rest", sum(map(self.get, ["condenser.V", "evaporator.V_1", "evaporator.V_2"])))
        for name in ("condenser.p_start", "evaporator.p_start"):
            self.set(name, self.get("crankcase.p_eq"))
        for unit in ORDER * 2:
            self.feed(unit)
        for fmu in self.fmus.values():
            fmu.exitInitializationMode()

    def step(self, time: float) -> None:
        for unit in ORDER:
            self.feed(unit)
            self.fmus[unit].doStep(time, STEP)

    def close(self) -> None:
        for fmu in self.fmus.values():
            fmu.terminate()
            fmu.freeInstance()


def main(hours: float = 2.0) -> None:
    shown = ["condenser.p", "crankcase.p", "compressor.P_el", "cabinet.T_z", "cabinet.T_f"]
    print("time", *shown, sep=",")
    with tempfile.TemporaryDirectory() as folder:
        machine = Refrigerator(Path(folder))
        machine.initialise()
        for n in range(round(hours * 3600 / STEP)):
            machine.step(n * STEP)
            if (n + 1) % 300 == 0:
                print((n + 1) * STEP, *(f"{machine.get(name):.9g}" for name in shown), sep=",")
        machine.close()


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
