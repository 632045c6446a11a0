"""Outside oracles and tools. Where one is missing a test is skipped, but in CI it fails: a skip there hides a check."""

import os
import shutil
from importlib import import_module

import pytest


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must not skip what needs it", pytrace=False)
    pytest.skip(f"needs {what}")


def module(name):
    """The imported module. One that is installed but broken is an error everywhere."""
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
    missing(f"the package {name}")


def program(name):
    """Its path."""
    return shutil.which(name) or missing(f"the program {name}")
