"""The verb `run`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import api
from ..model.errors import AssertionsFailedError
from .verb import Verb, add_run_options, settings

ASSERTION_FAILED = 3


def _declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_run_options(parser)
    add("--interval", metavar="T", help="time between the rows of result.csv")
    add("--out", metavar="DIR", help="default: results/SCENARIO")
    add("--junit", metavar="FILE.xml", help="write the verdicts of the scenario's assertions")
    add("--checkpoint", nargs="?", const=True, default=False, metavar="T", help="save the run at its end, and every T")
    add("--resume", metavar="DIR|FILE", help="go on from a checkpoint, on its target; give the other options as before")
    add("--realtime", nargs="?", const=1.0, type=float, metavar="FACTOR", help="keep to the clock, or FACTOR times it")
    add("--overrun", default="catch-up", help="after a late step: catch-up (the default), slip or stop")
    add("--no-compare", dest="compare", action="store_false", help="after a swap, do not run the stock machine too")


def _run(arguments: Namespace) -> int:
    from ..report.text import result_text

    out = arguments.out or Path("results", Path(arguments.scenario).stem)
    options = {name: value for name, value in vars(arguments).items() if name not in ("verb", "set", "out")}
    try:
        result, status = api.run(set=settings(arguments.set), out=out, **options), 0
    except AssertionsFailedError as error:
        result, status = error.result, ASSERTION_FAILED  # type: ignore[attr-defined]
    print(result_text(result.summary), f"Wrote report.html, result.csv and summary.json to {out}", sep="\n")
    return status


VERBS = {"run": Verb("run a scenario", _declare, _run)}
