"""The verb `check`."""

from argparse import ArgumentParser, Namespace

from .. import api
from ..model.errors import InputError
from .verb import Verb, add_structure, structure


def _declare(parser: ArgumentParser) -> None:
    parser.add_argument("fmu", metavar="FILE.fmu", help="it is run for a few steps, in a child process")
    parser.add_argument("--as", dest="as_unit", metavar="UNIT", help="match it with this unit, and draft a signal map")
    parser.add_argument("--map", metavar="FILE.toml", help="check this signal map, and draft none")
    parser.add_argument("--out", metavar="FILE.toml", help="where to write the draft; default: NAME.toml")
    parser.add_argument("--time-limit", metavar="T", help="how long one call of the FMU may take; default: 30 s")
    add_structure(parser)


def _check(arguments: Namespace) -> None:
    options = {name: getattr(arguments, name) for name in ("as_unit", "map", "out", "time_limit")}
    print(findings := api.check(arguments.fmu, structure=structure(arguments), **options), flush=True)
    if not findings.runs:
        raise InputError(f"{arguments.fmu} cannot be run here: {findings.problem}")


VERBS = {"check": Verb("say whether an FMU is valid and runs here, and draft its signal map", _declare, _check)}
