"""Prints as JSON all that a program can rely on, in whichever release is on PYTHONPATH.

survey.py RELEASE UNITS...: the modules are those of the checkout RELEASE, and the units those of each folder UNITS.
"""

import ast
import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from thermofmu.cli.main import _parser
from thermofmu.model.loading import load_unit
from thermofmu.solver.layout import Layout

PUBLIC = ("physics/**/*.py", "fluids/**/*.py", "studies/compressor_fit.py", "studies/calorimeter.py", "__init__.py")
PUBLIC += ("api/__init__.py", "model/__init__.py", "model/maths.py", "model/errors.py", "model/roots.py")


def defined_names(path):
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            yield node.name
        elif ast.unparse(node).startswith("__all__ ="):
            yield from ast.literal_eval(node.value)
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (name.id for name in ast.walk(target) if isinstance(name, ast.Name))


def plain(value):
    """Numbers and text as they are, and anything else as a mark that it exists."""
    if isinstance(value, (tuple, list, np.ndarray)):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return [[str(key), plain(item)] for key, item in value.items()]
    return value if value is None or isinstance(value, (str, int, float)) else "an object"


def describe(name, item, found):
    found[name] = "an object" if callable(item) else plain(item)
    if inspect.isfunction(item) or (inspect.isclass(item) and not issubclass(item, BaseException)):
        try:
            parameters = inspect.signature(item).parameters.values()
        except ValueError:
            parameters = ()
        for place, parameter in enumerate(parameters):
            default = "required" if parameter.default is parameter.empty else plain(parameter.default)
            found[f"{name}({parameter.name})"] = [None if parameter.kind == parameter.KEYWORD_ONLY else place, default]
    if inspect.isclass(item) and item.__module__.startswith("thermofmu") and name.count(":") == 1:
        for member, value in inspect.getmembers_static(item):
            if not member.startswith("_"):
                describe(f"{name}:{member}", value, found)


def library(release):
    found = {}
    for path in (path for pattern in PUBLIC for path in (release / "thermofmu").glob(pattern)):
        dotted = ".".join(path.relative_to(release).with_suffix("").parts).removesuffix(".__init__")
        module = import_module(dotted)
        for name in defined_names(path):
            if not name.startswith("_") and hasattr(module, name):
                describe(f"{dotted}:{name}", getattr(module, name), found)
    return found


def flags():
    actions = ((verb, action) for verb, parser in _parser()[1].items() for action in parser._actions)
    return {
        f"{verb} {word}": [action.nargs, action.required, plain(action.default)]
        for verb, action in actions
        for word in action.option_strings or [action.dest]
    }


def variables(folder):
    found = {}
    for path in folder.glob("*/*.py"):
        kind = load_unit(path)
        found |= {f"{path.stem}[{name}]": str(choice.default) for name, choice in kind.structural_choices().items()}
        for scalar in Layout(kind()).scalars:
            variable = scalar.variable
            found[f"{path.stem}.{scalar.name}"] = plain([scalar.kind, variable.unit, scalar.index, scalar.start])
    return found


if __name__ == "__main__":
    release, *folders = map(Path, sys.argv[1:])
    print(json.dumps({"library": library(release), "flags": flags(), "units": list(map(variables, folders))}))
