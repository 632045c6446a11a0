"""The verbs `sweep`, `optimise`, `fit`, `step-check` and `energy-test`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from .. import api
from ..model.errors import InputError
from .verb import Verb, add_run_options, settings


def _shared(parser: ArgumentParser, vary: str = "", writes: bool = True) -> Callable[..., Any]:
    add = parser.add_argument
    add_run_options(parser)
    if vary:
        add("--vary", action="extend", nargs="+", default=[], metavar="NAME=...", help=vary)
    if writes:
        add("--out", metavar="DIR", help="default: results/SCENARIO_STUDY")
    add("--jobs", type=int, metavar="N", help="processes on this computer; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead, like tcp://127.0.0.1:8786")
    return add


def _executing(name: str) -> Callable[[Namespace], int]:
    def execute(arguments: Namespace) -> int:
        options = {key: value for key, value in vars(arguments).items() if key != "verb"}
        for key in options.keys() & {"set", "vary", "sigma"}:
            options[key] = settings(options[key], key)
        study = getattr(api, name)(**options)
        print(study)
        if study.folder:
            print(f"The results are in {study.folder}")
        nothing = study.summary.get("completed") == 0 or study.summary.get("annual_energy", 0) is None
        return 1 if nothing else 0

    return execute


def _declare_sweep(parser: ArgumentParser) -> None:
    add = _shared(parser, "values A,B,C or LOW:HIGH:COUNT; with --samples, LOW:HIGH")
    add("--samples", type=int, metavar="N", help="a Latin hypercube of N points, in place of a grid")
    add("--seed", type=int, default=0, help="picks the hypercube")


def _declare_optimise(parser: ArgumentParser) -> None:
    add = _shared(parser, "bounds LOW:HIGH")
    add("--minimise", "--minimize", metavar="METRIC", help="the metric to make least")
    add("--maximise", "--maximize", metavar="METRIC", help="the metric to make greatest")
    add("--subject-to", action="extend", nargs="+", default=[], metavar="LIMIT", help='like "period >= 30min"')
    add("--max-runs", type=int, default=100, metavar="N", help="default: 100")


def _declare_fit(parser: ArgumentParser) -> None:
    add = _shared(parser, "bounds LOW:HIGH")
    add("--data", action="extend", nargs="+", default=[], metavar="FILE.csv", help="measured series over time")
    add("--points", action="extend", nargs="+", default=[], metavar="FILE.csv", help="metrics at operating points")
    add("--sigma", action="extend", nargs="+", default=[], metavar="NAME=X", help="a measurement's standard deviation")
    parser.epilog = "`fit solubility --points FILE.csv --set fluid=F` fits the oil's solubility to columns T, p and w."


def _fit(arguments: Namespace) -> int:
    if arguments.scenario != "solubility":
        return _executing("fit")(arguments)
    given = settings(arguments.set)
    if len(arguments.points) != 1 or given.keys() != {"fluid"} or arguments.vary or arguments.data:
        raise InputError("Write: thermofmu fit solubility --points FILE.csv --set fluid=R600a")
    study = api.fit_solubility(arguments.points[0], given["fluid"], out=arguments.out)
    print(study, f"The results are in {study.folder}", sep="\n")
    return 0


def _declare_step_check(parser: ArgumentParser) -> None:
    _shared(parser, writes=False)


def _declare_energy_test(parser: ArgumentParser) -> None:
    _shared(parser)("--cold-share", type=float, default=0.5, metavar="X", help="of the year at 16 degC; default: 0.5")


VERBS = {
    "sweep": Verb("run a grid or a sample of parameter values", _declare_sweep, _executing("sweep")),
    "optimise": Verb("find the best values for a metric, under limits", _declare_optimise, _executing("optimise")),
    "fit": Verb("calibrate parameters to measurements", _declare_fit, _fit),
    "step-check": Verb("show what halving the step changes", _declare_step_check, _executing("step_check")),
    "energy-test": Verb("rate an appliance's yearly energy", _declare_energy_test, _executing("energy_test")),
}
