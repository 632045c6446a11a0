"""The verb `map`."""

from argparse import ArgumentParser, Namespace

from .. import api
from .verb import Verb, add_set, settings


def _declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="NAME|FILE.py|FILE.csv", help="a resolved compressor, or a catalogue")
    add("--out", required=True, metavar="FILE.fmu|FILE.py|FILE.csv", help="FMU and unit, the unit, or ten coefficients")
    add("--fluid", help="the refrigerant, such as R134a or isobutane")
    add_set(parser, "a parameter or choice of the compressor, or a condition such as T_evap_min=-35degC")
    add("--target", help="python or native; default: native, or python if there is no C compiler")
    add("--standard", default="EN12900", help="of the coefficients that are written: EN12900 (the default) or AHRI540")
    add("--check", type=int, default=40, metavar="N", help="points at which a map is checked; default: 40")


def _map(arguments: Namespace) -> None:
    options = {name: getattr(arguments, name) for name in ("fluid", "target", "standard", "check")}
    print(api.map_compressor(arguments.source, arguments.out, set=settings(arguments.set), **options))


VERBS = {"map": Verb("make an averaged compressor from a resolved one or a catalogue", _declare, _map)}
