"""The options that `run` and the studies share."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..master.run.case import Case

Files = str | Path | Iterable[str | Path]


def paths(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, (str, Path)) else list(map(Path, files))


def case_of(scenario: str | Path, options: dict[str, Any]) -> "Case":
    """Takes the options of a run out of `options`, and chooses the target if they name none."""
    from ..master.run.targets import default_target

    case = case_as_given(scenario, options)
    return case if case.target else replace(case, target=default_target(case.read()))


def case_as_given(scenario: str | Path, options: dict[str, Any]) -> "Case":
    """Its target is empty if the options name none."""
    from ..master.monitors.settling import residual_of
    from ..master.run.case import Case
    from ..master.run.targets import check_target
    from ..master.scenario.parameter_file import read_parameters
    from ..master.swap.swapping import pairs

    if target := options.pop("target", None) or "":
        check_target(target)
    isolate = options.pop("isolate", False)
    return Case(
        scenario,
        target,
        read_parameters(options.pop("parameters", ())) | dict(options.pop("set", None) or {}),
        {key: options.pop(key, None) for key in ("stop", "step", "interval", "tolerance")},
        paths(options.pop("inputs", ())),
        pairs(options.pop("swap", None)),
        pairs(options.pop("map", None)),
        None if isolate is None or isolate is False else seconds_for_a_call(isolate),
        residual_of(options.pop("until_settled", None)),
    )


def seconds_for_a_call(isolate: bool | float | str, option: str = "isolate") -> float:
    """The time limit of an FMU in a child process."""
    from ..master.fmi.isolation import TIME_LIMIT
    from ..master.scenario.document import Node

    if isolate is True:
        return TIME_LIMIT
    given = Node(isolate, f"--{option} {isolate}")
    if (limit := given.number("s")) <= 0:
        raise given.error("give a positive time, or none.")
    return limit
