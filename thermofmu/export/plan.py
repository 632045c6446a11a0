"""What both kinds of FMU are made from: a unit, its trace, and the plan that tells a driver about it."""

import re
from collections.abc import Hashable, Mapping
from copy import copy, deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ..model.catalogue import unit_content, unit_files
from ..model.errors import InputError
from ..model.loading import blaming, load_unit, make_unit
from ..model.quantities import check_bounds
from ..solver.kernel import Kernel, compile_kernel
from ..solver.layout import Layout
from ..solver.tracing import Trace
from .description import model_description, structure_of
from .page import html_page


def identifier_of(name: str) -> str:
    """A name that C takes."""
    return re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)


class Prepared:
    """A unit file made ready to pack. One with `step()` has no trace and no kernel."""

    def __init__(self, source: Path, structure: Mapping[str, Any]) -> None:
        self.source, self.identifier = source, identifier_of(source.stem)
        self.unit = make_unit(load_unit(source), structure, source)
        self.kernel: Kernel | None = None
        with blaming(source):
            self.trace = None if self.unit.scripted else Trace(self.unit)
            layout = self.trace.layout if self.trace else Layout(self.unit)
            self.plan = _plan(layout, self.identifier, source)
            stages = [self.trace.dependencies(when) if self.trace else None for when in ("stepping", "initialising")]
            self.xml: Element = model_description(layout, self.identifier, *stages)
            if self.trace:
                self.kernel = compile_kernel(self.trace)
                self.plan |= {"messages": self.kernel.messages, "start_checks": len(self.trace.start_checks)}
        self.page = html_page(self.identifier, self.unit)


def prepare(source: Path, structure: Mapping[str, Any]) -> Prepared:
    """A built-in unit that is packed for one target and then for the other is traced only once."""
    if source not in unit_files().values() or not all(isinstance(value, Hashable) for value in structure.values()):
        return Prepared(source, structure)
    prepared = copy(_latest(source, tuple(unit_content(source).values()), tuple(structure.items())))
    prepared.xml, prepared.plan = deepcopy(prepared.xml), dict(prepared.plan)
    return prepared


@lru_cache(maxsize=1, typed=True)
def _latest(source: Path, content: tuple[bytes, ...], structure: tuple[tuple[str, Any], ...]) -> Prepared:
    return Prepared(source, dict(structure))


def _plan(layout: Layout, identifier: str, source: Path) -> dict[str, Any]:
    """What the slave and the driver need to know of the unit."""
    unit, scalars = layout.unit, []
    if not layout.names("state", "discrete", "output", "flow"):
        raise InputError("the unit declares no Output, Flow, State or Discrete, so it would compute nothing.")
    for scalar in layout.scalars:
        variable = scalar.variable
        bounds = {key: None if (x := getattr(variable, key)) is None else float(x) for key in ("min", "max")}
        if scalar.kind in ("parameter", "input"):
            check_bounds(f"the default of {scalar.name}", scalar.start, variable.unit, *bounds.values())
        scalars.append(
            {key: getattr(scalar, key) for key in ("name", "kind", "index")}
            | {key: getattr(variable, key) for key in ("unit", "boolean", "tunable")}
            | {"nominal": float(variable.nominal or 1), **bounds}
        )
    structure = structure_of(unit)
    return {
        "identifier": identifier,
        "model": f"{identifier}({', '.join(f'{name}={value}' for name, value in structure.items())})",
        "source": source.name,
        "structure": structure,
        "scripted": unit.scripted,
        "scalars": scalars,
        "names": layout.slot_names(),
        "defaults": layout.defaults(),
        "slots": layout.slots,
        "written": layout.written,
        "least_progress": min(unit.experiment.step, 1000 * unit.solver.max_step),
    }
