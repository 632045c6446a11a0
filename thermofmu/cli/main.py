"""Parses the command line, and turns errors into one message and an exit status."""

import argparse
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from ..model.errors import InputError, SimulationError, nearest
from ..model.version import __version__
from . import building, catalogue, checking, compressor_map, running, studies

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
VERBS = catalogue.VERBS | building.VERBS | running.VERBS | compressor_map.VERBS | checking.VERBS | studies.VERBS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = _Parser(
        prog="thermofmu", description="FMI 2.0 co-simulation of thermodynamic machines.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"thermofmu {__version__}")
    subparsers = parser.add_subparsers(dest="verb", metavar="VERB")
    verbs: dict[str, argparse.ArgumentParser] = {}
    for name, verb in VERBS.items():
        sentence = f"{verb.purpose[0].upper()}{verb.purpose[1:]}."
        verbs[name] = subparsers.add_parser(name, help=verb.purpose, description=sentence, allow_abbrev=False)
        verb.declare(verbs[name])
    return parser, verbs


def _parse(words: list[str]) -> argparse.Namespace | None:
    parser, verbs = _parser()
    if not words:
        parser.print_help()
        return None
    if not words[0].startswith("-") and words[0] not in verbs:
        raise InputError(f"There is no verb '{words[0]}'. {nearest(words[0], verbs)}")
    arguments, unknown = parser.parse_known_args(words)
    for word in unknown:
        options = verbs.get(arguments.verb, parser)._option_string_actions
        raise InputError(f"'{word}' has no meaning here. {nearest(word.partition('=')[0], options)}")
    return arguments


@contextmanager
def _terminated_as_interrupted() -> Iterator[None]:
    """Let a kill end any verb as Ctrl-C does, with its drafts removed and its finished work written."""
    ours = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if ours:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    builds = logging.getLogger("thermofmu.build")
    if sys.stderr.isatty() and not builds.handlers:  # a first run takes a while before it steps
        builds.addHandler(logging.StreamHandler())
        builds.setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a description may have letters that the terminal lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    status = None
    try:
        if arguments := _parse(list(sys.argv[1:] if argv is None else argv)):
            with _terminated_as_interrupted():
                status = VERBS[arguments.verb].execute(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `thermofmu describe NAME | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, SimulationError, KeyboardInterrupt, OSError) as error:
        result = getattr(error, "result", None)
        kept = f" The results so far are in {result.folder}" if result else ""
        if result and (earlier := result.summary.get("earlier")):
            kept += f", and those of the last completed run in {result.folder / earlier}"
        print(f"thermofmu: {str(error) or 'Interrupted.'}{kept}", file=sys.stderr)
        if isinstance(error, KeyboardInterrupt):
            return INTERRUPTED
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    return status or 0
