"""The ways in which a machine can run, and the one that is taken when the user names none."""

import logging

from ...export.toolchain import cached_library, compiler_advice, has_compiler
from ...model.errors import InputError, nearest
from ..assembly.loading import finished_interface
from ..scenario.definition import Scenario
from .c_loop import LOOP_SOURCE

TARGETS = ("python", "native", "reference")


def check_target(target: str, targets: tuple[str, ...] = TARGETS) -> None:
    if target not in targets:
        raise InputError(f"There is no target '{target}' here. {nearest(target, targets)}")


def default_target(scenario: Scenario) -> str:
    """The fastest. Where nothing is left to build, it is the kind of the FMUs that the scenario names."""
    entries = scenario.entries.values()
    if any(not entry.finished or entry.replaces or entry.map for entry in entries):
        return fastest_target()
    return "python" if any(finished_interface(entry).needs_python for entry in entries) else "native"


def fastest_target() -> str:
    """Native where C can be compiled. Otherwise python, with one line that says so."""
    problem = f"No C compiler was found. {compiler_advice()}"
    if has_compiler():
        try:
            cached_library(LOOP_SOURCE)  # a compiler may be a stub, or lack its headers
            return "native"
        except InputError as error:
            problem = str(error)
    logging.getLogger("thermofmu.input").warning("Running on the python target, which is much slower. %s", problem)
    return "python"
