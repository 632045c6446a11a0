"""Times a scenario that is exported as one FMU."""

import tempfile
from pathlib import Path
from time import process_time

import thermofmu


def one_fmu_seconds(scenario: str, span: float, step: float | None = None) -> float:
    """CPU seconds for a span, under a host that calls at this step, or else about a hundred times."""
    import fmpy  # not at the top, where it would count towards the start time of the runs that are measured

    with tempfile.TemporaryDirectory() as folder:
        archive = thermofmu.export_scenario(scenario, Path(folder, "machine.fmu"))
        description = fmpy.read_model_description(archive)
        fmu = fmpy.instantiate_fmu(fmpy.extract(archive, f"{folder}/fmu"), description)
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()
        own = float(description.defaultExperiment.stepSize)
        step = step or own * max(int(span / own / 100), 1)
        began, count = process_time(), round(span / step)
        for n in range(count):
            fmu.doStep(n * step, step)
        elapsed = process_time() - began
        fmu.freeInstance()
    return elapsed * span / (count * step)
