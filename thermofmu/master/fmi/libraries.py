"""Finds and loads an FMU's binary, or says why there is none that runs here."""

import ctypes
import re
from contextlib import chdir
from pathlib import Path

import fmpy

from ...model.errors import InputError
from .description import Description


def library_path(description: Description) -> Path:
    binaries, file = description.folder / "binaries", description.identifier + fmpy.sharedLibraryExtension
    names = (fmpy.platform_tuple, fmpy.platform)[:: 1 if description.fmi3 else -1]
    for name in names:
        if (binaries / name / file).is_file():
            return binaries / name / file
    present = sorted({path.parent.name for path in binaries.glob("*/*")})
    if wrong := set(present) & set(names):
        raise InputError(f"its folder binaries/{wrong.pop()} has no {file}. Ask its maker for a whole FMU.")
    sources = " It has C sources, which `fmpy compile` can build." if (binaries.parent / "sources").is_dir() else ""
    raise InputError(
        f"it has no binary for this platform, {names[0]}{', only for ' if present else ', nor for any other'}"
        f"{', '.join(present)}. Ask its maker for one.{sources}"
    )


def load_library(description: Description) -> ctypes.CDLL:
    path = library_path(description)
    try:
        with chdir(path.parent):  # some find the libraries that they bring only from there
            return ctypes.CDLL(str(path))
    except OSError as error:
        said = str(error).replace(f"{path}: ", "")
    if missing := re.match(r"(.+?): cannot open shared object", said) or re.search(r"not loaded: (\S+)", said):
        raise InputError(
            f"it needs the shared library {missing[1]}, which is missing here. Install that, or put its folder on the "
            "library path."
        )
    raise InputError(f"its binary {path.name}, or a shared library that it needs, cannot be loaded: {said}.")
