"""What the tests share: built FMUs driven through plain FMPy, and the reference tables."""

import csv
from functools import cache, partial
from pathlib import Path

import numpy as np
from fmpy import calloc, fmi2, free, read_model_description

from thermofmu.export.building import cached_fmu
from thermofmu.master.fmi.interface import unpack
from thermofmu.model.catalogue import find_unit

TESTS = Path(__file__).parent.parent
ROOT = TESTS.parent


def table(name):
    """The rows of a file in tests/data. Numbers are floats and blanks are None."""

    def convert(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    lines = (TESTS / "data" / name).read_text(encoding="utf-8").splitlines()[1:]
    return [{key: convert(text) for key, text in row.items()} for row in csv.DictReader(lines)]


def built(name, target="python", **structure):
    """The FMU of a built-in unit or a unit file."""
    source = find_unit(name)
    return _built(source, source.read_bytes(), target, tuple(structure.items()))


@cache
def _built(source, content, target, structure):
    return cached_fmu(source, dict(structure), target)


class Fmu:
    """An instance of a built FMU, by variable name. It is initialised unless `start=False`.

    with Fmu("capillary", {"length": 2.8, "inlet.p": 1e6}, fluid="R12") as tube:
        tube.step(1.0)["outlet.mdot"]
    """

    interface = fmi2.FMU2Slave

    def __init__(self, name, values=None, *, start=True, tolerance=None, target="native", **structure):
        finished = str(name).endswith(".fmu")
        folder = unpack(name) if finished else built(name, target, **structure).unpacked
        self.description = read_model_description(folder, validate=False)
        self.variables = {variable.name: variable for variable in self.description.modelVariables}
        self.outputs = [name for name, variable in self.variables.items() if variable.causality == "output"]
        self.messages, self.time = [], 0.0
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *arguments: self.messages.append(arguments[4].decode()))
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        identifier = self.description.coSimulation.modelIdentifier
        self.slave = self.interface(guid=self.description.guid, modelIdentifier=identifier, unzipDirectory=str(folder))
        self.slave.instantiate(callbacks=callbacks, loggingOn=True)
        self.enter(values, tolerance)
        if start:
            self.slave.exitInitializationMode()

    def enter(self, values=None, tolerance=None):
        self.time = 0.0
        self.slave.setupExperiment(tolerance=tolerance, startTime=0.0)
        self.slave.enterInitializationMode()
        return self.set(values or {})

    def set(self, values):
        for name, value in values.items():
            variable = self.variables[name]
            (self.slave.setBoolean if variable.type == "Boolean" else self.slave.setReal)(
                [variable.valueReference], [value]
            )
        return self

    def step(self, size, count=1):
        for _ in range(count):
            self.slave.doStep(self.time, size)
            self.time += size
        return self

    def __getitem__(self, name):
        variable = self.variables[name]
        return (self.slave.getBoolean if variable.type == "Boolean" else self.slave.getReal)([variable.valueReference])[
            0
        ]

    def read(self):
        return {name: self[name] for name in self.outputs}

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.slave.freeInstance()


PythonFmu = partial(Fmu, target="python")


class Exchanged(Fmu):
    """A native FMU as Model Exchange, in continuous-time mode."""

    interface = fmi2.FMU2Model

    def __init__(self, name, values=None, **structure):
        super().__init__(name, values, target="native", **structure)
        self.slave.newDiscreteStates()
        self.slave.enterContinuousTimeMode()
        self.states = [unknown.variable.derivative for unknown in self.description.derivatives]

    def knowns(self):
        """The states, then the Real inputs."""
        return self.states + [v for v in self.variables.values() if v.causality == "input" and v.type == "Real"]

    def unknowns(self):
        listed = self.description.derivatives + self.description.outputs
        return [unknown.variable for unknown in listed if unknown.variable.type == "Real"]

    def nominals(self, variables):
        return np.array([float(variable.nominal) for variable in variables])

    def get(self, variables):
        return np.array(self.slave.getReal([variable.valueReference for variable in variables]))

    def put(self, knowns, values):
        count = len(self.states)
        self.slave.setContinuousStates((fmi2.fmi2Real * count)(*values[:count]), count)
        self.slave.setReal([variable.valueReference for variable in knowns[count:]], list(values[count:]))
        return self

    def slopes(self, unknowns, knowns, seed):
        references = ([variable.valueReference for variable in group] for group in (unknowns, knowns))
        return np.array(self.slave.getDirectionalDerivative(*references, list(seed)))
