"""Builds or unpacks the FMU of each of a scenario's units, and fits another tool's to its place."""

from ...export.building import Built, Request, build_ahead, cached_fmu
from ...model.catalogue import find_unit
from ...model.errors import InputError, NeedsPythonError
from ..fmi.interface import Interface, unpack
from ..fmi.libraries import library_path
from ..scenario.definition import Scenario, UnitEntry
from ..swap import swapping
from ..swap.adaptation import Adaptation
from ..swap.map_file import MapFile
from ..swap.mapping import mapped
from .loaded_unit import LoadedUnit


def load_units(scenario: Scenario, target: str) -> dict[str, LoadedUnit]:
    for name, entry in scenario.entries.items():
        entry.replaces = swapping.stock_of(name, entry)
        if entry.replaces and not entry.finished:
            swapping.keep_choices(entry)
    requests = {name: _request(entry, target) for name, entry in scenario.entries.items()}
    build_ahead(filter(None, requests.values()))
    built: dict[str, tuple[Built, Interface]] = {}  # a user's unit is traced anew for each request, so ask once
    units = {name: _load(name, entry, requests[name], built) for name, entry in scenario.entries.items()}
    for unit in units.values():
        _adapt(unit, scenario, target, built)
    return units


def finished_interface(entry: UnitEntry) -> Interface:
    """That of the FMU file that an entry names."""
    with entry.model.blamed():
        if entry.build and not entry.replaces:
            raise InputError("a finished FMU cannot be built again. Remove `build`, or name the unit's .py file.")
        interface = Interface(unpack((entry.folder / entry.model.value).absolute()))
        library_path(interface.fmu)
        return interface


def _request(entry: UnitEntry, target: str) -> Request | None:
    """What to build, unless the scenario names a finished FMU."""
    if entry.finished:
        return None
    with entry.model.blamed():
        native = Request(find_unit(entry.model.value, entry.folder), entry.build, "native")
    # The reference target reads only the description, which is the same in both kinds of FMU.
    return native if target == "native" or (target == "reference" and native.cached()) else Request(*native[:2])


def _load(
    name: str, entry: UnitEntry, request: Request | None, built: dict[str, tuple[Built, Interface]]
) -> LoadedUnit:
    if request is None:
        return LoadedUnit(name, entry, finished_interface(entry), (entry.folder / entry.model.value).absolute(), None)
    if (key := f"{request.source} {request.key}") not in built:
        with entry.built_by.blamed():
            try:
                fmu = cached_fmu(*request)
            except NeedsPythonError:  # it runs as a Python FMU among the native ones
                fmu = cached_fmu(request.source, request.structure)
        built[key] = fmu, Interface(fmu.unpacked)
    fmu, interface = built[key]
    return LoadedUnit(name, entry, interface, fmu.archive, request.source)


def _adapt(unit: LoadedUnit, scenario: Scenario, target: str, built: dict[str, tuple[Built, Interface]]) -> None:
    """Fit a newcomer, or another tool's FMU, to its place."""
    entry, fmu, stock = unit.entry, unit.interface.fmu, None
    if entry.replaces and (entry.map or not fmu.own or scenario.links):  # an SSP's links are in the old units
        before = swapping.as_stock(entry)
        stock = _load(unit.name, before, _request(before, target), built).interface
        unit.adaptation = mapped(unit.interface, stock, MapFile(entry.map, entry.model))
    elif not fmu.own:
        unit.adaptation = Adaptation.plain(unit.interface)
    if unit.adaptation:
        unit.interface = unit.adaptation.interface
        with entry.model.blamed():
            entry.every = unit.adaptation.fit_step(fmu, scenario.step, entry.every)
        unit.notes += [*fmu.defects, *unit.adaptation.notes]
    if entry.replaces and (dropped := swapping.keep_settings(entry, unit.interface, stock)):
        unit.notes.append(f"the newcomer has no {', '.join(dropped)}, so the scenario's value is not used")
