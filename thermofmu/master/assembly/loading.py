"""Builds or unpacks the FMU of each of a scenario's units, and fits another tool's to its place."""

from ...export.building import Built, Request, build_ahead, cached_fmu
from ...model.catalogue import find_unit
from ...model.errors import InputError, NeedsPythonError
from ..fmi.interface import Interface, unpack
from ..fmi.libraries import library_path
from ..scenario.definition import Member, Scenario
from ..swap import swapping
from ..swap.adaptation import Adaptation
from ..swap.map_file import MapFile
from ..swap.mapping import mapped
from .loaded_unit import Part


def load_parts(scenario: Scenario, target: str) -> dict[str, Part]:
    for name, member in scenario.members.items():
        member.replaces = swapping.stock_of(name, member)
        if member.replaces and not member.finished:
            swapping.keep_choices(member)
    requests = {name: _request(member, target) for name, member in scenario.members.items()}
    build_ahead(filter(None, requests.values()))
    built: dict[str, tuple[Built, Interface]] = {}  # a user's unit is traced anew for each request, so ask once
    parts = {name: _load(name, member, requests[name], built) for name, member in scenario.members.items()}
    for part in parts.values():
        _adapt(part, scenario, target, built)
    return parts


def _request(member: Member, target: str) -> Request | None:
    """What to build, unless the scenario names a finished FMU."""
    if member.finished:
        return None
    with member.model.blamed():
        native = Request(find_unit(member.model.value, member.folder), member.build, "native")
    # The reference target reads only the description, which is the same in both kinds of FMU.
    return native if target == "native" or (target == "reference" and native.cached()) else Request(*native[:2])


def _load(name: str, member: Member, request: Request | None, built: dict[str, tuple[Built, Interface]]) -> Part:
    if request is None:
        with member.model.blamed():
            if member.build and not member.replaces:
                raise InputError("a finished FMU cannot be built again. Remove `build`, or name the unit's .py file.")
            archive = (member.folder / member.model.value).absolute()
            interface = Interface(unpack(archive))
            library_path(interface.fmu)
            return Part(name, member, interface, archive, None)
    if (key := f"{request.source} {request.key}") not in built:
        with member.built_by.blamed():
            try:
                fmu = cached_fmu(*request)
            except NeedsPythonError:  # it runs as a Python FMU among the native ones
                fmu = cached_fmu(request.source, request.structure)
        built[key] = fmu, Interface(fmu.unpacked)
    fmu, interface = built[key]
    return Part(name, member, interface, fmu.archive, request.source)


def _adapt(part: Part, scenario: Scenario, target: str, built: dict[str, tuple[Built, Interface]]) -> None:
    """Fit a newcomer, or another tool's FMU, to its place."""
    member, fmu, stock = part.member, part.interface.fmu, None
    if member.replaces and (member.map or not fmu.own or scenario.links):  # an SSP's links are in the old units
        before = swapping.as_stock(member)
        stock = _load(part.name, before, _request(before, target), built).interface
        part.adaptation = mapped(part.interface, stock, MapFile(member.map, member.model))
    elif not fmu.own:
        part.adaptation = Adaptation.plain(part.interface)
    if part.adaptation:
        part.interface = part.adaptation.interface
        with member.model.blamed():
            member.every = part.adaptation.fit_step(fmu, scenario.step, member.every)
        part.notes += [*fmu.defects, *part.adaptation.notes]
    if member.replaces and (dropped := swapping.keep_settings(member, part.interface, stock)):
        part.notes.append(f"the newcomer has no {', '.join(dropped)}, so the scenario's value is not used")
