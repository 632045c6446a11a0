"""What a verb of the command line consists of, and the options that several share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import NamedTuple

from ..model.errors import InputError

SCENARIO_SETTING = "a scenario's parameter or UNIT.PARAMETER: an SI number, or with a unit like 32degC, 55g, 2.5bar"


class Verb(NamedTuple):
    """`execute` may return an exit status."""

    purpose: str
    declare: Callable[[ArgumentParser], None]
    execute: Callable[[Namespace], int | None]


def add_set(parser: ArgumentParser, purpose: str = SCENARIO_SETTING) -> None:
    parser.add_argument("--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help=purpose)


def add_structure(parser: ArgumentParser) -> None:
    parser.add_argument("--fluid", help="the fluid to build for, such as R134a or isobutane")
    add_set(parser, "another choice that is fixed at build")


def add_run_options(parser: ArgumentParser) -> None:
    """Those that `run` and the studies share."""
    add = parser.add_argument
    add("scenario", help="a built-in name, a .toml file or an .ssp file")
    add_set(parser)
    add("--parameters", action="append", default=[], metavar="FILE.toml", help="values that fit or optimise wrote")
    add("--stop", metavar="T", help="simulated time, like 3600 or 24h")
    add(
        "--until-settled", nargs="?", const=True, default=False, metavar="X", help="end once the cycles repeat within X"
    )
    add("--step", metavar="T", help="communication step")
    add("--tolerance", metavar="X", help="relative tolerance inside the units; default: their own")
    add("--target", help="python, native or reference; default: native, or python if there is no C compiler")
    add("--input", dest="inputs", action="append", default=[], metavar="FILE.csv", help="series that drive variables")
    add("--swap", action="append", metavar="UNIT=FILE.fmu", help="replace a unit: by an FMU, a .py file or a name")
    add("--map", action="append", metavar="[UNIT=]FILE.toml", help="the signal map that fits the FMU to the unit")
    add("--isolate", nargs="?", const=True, default=False, metavar="T", help="FMU files in child processes; T per call")


def settings(pairs: list[str], option: str = "set") -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(
                f"--{option} {pair}: write NAME=VALUE with no space, like T_amb=32degC, after the other arguments."
            )
    return {name.strip(): value.strip() for name, _, value in (pair.partition("=") for pair in pairs)}


def structure(arguments: Namespace) -> dict[str, str]:
    return settings(arguments.set) | ({"fluid": arguments.fluid} if arguments.fluid else {})
