"""The options of a run and the user's settings, which scenario files and SSP packages take alike."""

import math
from collections.abc import Mapping
from typing import Any

from ...model.quantities import check_bounds
from .document import Node


def setting_nodes(settings: Mapping[str, Any]) -> dict[str, Node]:
    """A value from a file of parameters comes as a Node, and keeps its line."""
    return {
        key: Node(value.value, value.origin, name=key)
        if isinstance(value, Node)
        else Node(value, f"--set {key}={value}", name=key)
        for key, value in settings.items()
    }


def run_options(document: Node, given: Mapping[str, Any]) -> tuple[float, float, float, float | None]:
    nodes = dict(
        document.get("run", {}).table(("stop", "step", "interval", "tolerance", "max_step", "parallel_step", "start"))
    )
    nodes.pop("start", None)
    nodes |= {key: Node(value, f"--{key} {value}", name=key) for key, value in given.items() if value is not None}
    tolerance = None
    if node := nodes.pop("tolerance", None):
        tolerance = node.number("1")
        with node.blamed():
            check_bounds("tolerance", tolerance, "1", 1e-12, 1e-2)
    times = {key: node.number("s") for key, node in nodes.items()}
    for key in ("stop", "step"):
        if key not in times:
            raise document.get("run", {}).error(f"the scenario gives no {key}. Add `{key} = ...` under [run].")
    for key, value in times.items():
        if not (value > 0 and math.isfinite(value)):
            raise nodes[key].error(f"the {key} must be a positive time.")
    if times["step"] > times.get("max_step", math.inf):
        raise nodes["step"].error(
            f"this machine's coupling holds up to a step of {times['max_step']:g} s ({nodes['max_step'].origin}). "
            "Use a shorter step; --interval thins the results."
        )
    if times["stop"] / times["step"] > 1e12:
        raise nodes["step"].error("that would take more than 1e12 steps. Use a longer step or an earlier stop.")
    return times["stop"], times["step"], min(times.get("interval", times["step"]), times["stop"]), tolerance
