"""Makes FMUs and SSP packages for other tools."""

import filecmp
import logging
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.cache import atomically
from ..model.catalogue import find_unit, unit_files
from ..model.errors import InputError, NeedsPythonError

if TYPE_CHECKING:
    from ..export.doctor import Diagnosis


_LOGGER = logging.getLogger("thermofmu.input")


def build(
    names: str | Path | Iterable[str | Path] = (),
    *,
    target: str = "python",
    fluid: str | None = None,
    structure: Mapping[str, Any] | None = None,
    out: str | Path = "build",
    platform: str | Iterable[str] | None = None,
) -> list[Path]:
    """Build units, by built-in name or from .py files, as `out`/NAME.fmu. With no names, build all that can be.

    `fluid` and the other choices in `structure` apply to each unit that has them. `platform` names the binaries of
    a native FMU, among linux64, win64 and darwin64; the default is this machine's. An up-to-date file is left alone.
    """
    from ..export.building import BUILD_TARGETS, Request, build_ahead, cached_fmu, choices_for
    from ..master.run.targets import check_target
    from ..report.files import output_folder

    check_target(target, BUILD_TARGETS)
    platforms = _platforms(target, platform)
    sources = [find_unit(name) for name in ([names] if isinstance(names, (str, Path)) else names)]
    everything, sources = not sources, list(dict.fromkeys(sources or unit_files().values()))
    for source in sources:
        if twin := next((other for other in sources if other.stem == source.stem and other != source), None):
            raise InputError(f"{source} and {twin} would both be {source.stem}.fmu. Build them into different folders.")
    choices = choices_for(sources, {**(structure or {}), **({"fluid": fluid} if fluid else {})})
    folder, written = output_folder(Path(out)), []
    requests = [Request(source, choices[source], target, platforms) for source in sources]
    build_ahead(requests)
    for request in requests:
        try:
            archive = cached_fmu(*request).archive
        except InputError as error:
            # Among all built-in units, some cannot be C, and some cannot take a fluid that others have taken.
            taken = any(other.structure == request.structure != {} and other.cached() for other in requests)
            if not (everything and (taken or isinstance(error, NeedsPythonError))):
                raise
            _LOGGER.warning("Skipped %s: %s", request.name, error)
            continue
        written.append(folder / request.name)
        if not (written[-1].is_file() and filecmp.cmp(archive, written[-1], shallow=False)):
            with atomically(written[-1]) as draft:
                shutil.copy(archive, draft)
    return written


def export_scenario(
    scenario: str | Path,
    out: str | Path,
    *,
    target: str = "native",
    set: Mapping[str, Any] | None = None,
    stop: float | str | None = None,
    step: float | str | None = None,
    platform: str | Iterable[str] | None = None,
    without: str | Iterable[str] = (),
    inputs: str | Iterable[str] = (),
    outputs: str | Iterable[str] = (),
) -> Path:
    """Pack a scenario for other tools: as its FMUs in an SSP package, or as one native FMU, by the ending of `out`.

    `step` is the one that an SSP asks its host for, or the longest that the FMU takes inside. For an FMU, `without`
    leaves units out, and what they drove becomes inputs; `inputs` names further ones, among the scenario's parameters
    and the units' open inputs; `outputs` keeps only those that match these patterns.
    """
    from ..export.building import BUILD_TARGETS
    from ..master.assembly.machine import Machine
    from ..master.run.cosimulation import start_values
    from ..master.run.targets import check_target
    from ..master.scenario.reader import read_scenario
    from ..report.files import output_folder

    check_target(target, BUILD_TARGETS)
    path, platforms = Path(out), _platforms(target, platform)
    chosen = [[names] if isinstance(names, str) else list(names) for names in (without, inputs, outputs)]
    whole = path.suffix.lower() == ".fmu"
    if path.is_dir() or not (whole or path.suffix.lower() == ".ssp"):
        raise InputError(f"--out {path}: name a file that ends in .ssp (the units) or .fmu (the machine as one).")
    if whole and target != "native":
        raise InputError("A machine as one FMU is compiled. Use --target native, or export an .ssp.")
    if any(chosen) and not whole:
        raise InputError("--without, --inputs and --outputs shape an .fmu. An .ssp is rewired in its host.")
    loaded = read_scenario(scenario, set, {"stop": stop, "step": step})
    if [key for key in ("inputs", "events", "faults") if loaded.document.table().pop(key, None)]:
        _LOGGER.warning("The scenario's inputs, events and faults are not exported.")
    machine = Machine(loaded, target)
    start = start_values(machine)
    output_folder(path.parent)
    with atomically(path) as draft:
        if whole:
            from ..master.packing.boundary import Boundary
            from ..master.packing.one_fmu import write_machine_fmu

            write_machine_fmu(machine, Boundary(machine, *chosen), start, platforms, draft)
        else:
            from ..master.packing.ssp_writer import write_ssp
            from ..report.placement import place

            cells = place(list(machine.units), machine.wiring.joints)
            asked = machine.scenario.parallel_step if step is None else machine.scenario.step
            write_ssp(machine, machine.archives(platforms), start, cells, asked, draft)
    return path


def doctor() -> "Diagnosis":
    """What this machine can build, and what a host that is no Python process needs to run a Python FMU here."""
    from ..export.doctor import diagnose

    return diagnose()


def _platforms(target: str, platform: str | Iterable[str] | None) -> tuple[str, ...]:
    from ..export.toolchain import platforms_of

    platforms = platforms_of(platform)
    if target == "python" and "darwin64" in platforms and platform:
        raise InputError("A Python FMU has binaries for linux64 and win64 only. For darwin64, use --target native.")
    return platforms
