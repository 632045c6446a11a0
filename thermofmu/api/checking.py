"""Checks an FMU that comes from elsewhere."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.catalogue import find_unit
from ..model.errors import InputError

if TYPE_CHECKING:
    from ..master.run.check_fmu import Findings


def check(
    fmu: str | Path,
    *,
    as_unit: str | Path | None = None,
    map: str | Path | None = None,
    out: str | Path | None = None,
    structure: Mapping[str, Any] | None = None,
    time_limit: float | str | None = None,
) -> "Findings":
    """Validate an FMU, and take a few steps with it in a child process. That runs its code.

    With `as_unit`, a built-in unit's name or a unit's file, match its variables with that unit's signals, as built with
    the choices in `structure`. A draft map is written to `out`, by default NAME.toml in the present folder, unless
    `map` names one to be checked. No file is overwritten: the draft then gets a number.
    """
    from ..export.building import cached_fmu, choices_for
    from ..master.fmi.interface import Interface, unpack
    from ..master.run.check_fmu import examine, match
    from ..master.scenario.document import Node
    from ..master.swap.draft_map import draft_map
    from .options import seconds_for_a_call

    if (map or out or structure) and not as_unit:
        raise InputError("A map is for the place of a unit. Name that, as in --as compressor.")
    source, folder = find_unit(as_unit) if as_unit else None, unpack(Path(fmu))
    with Node(fmu, str(fmu)).blamed():
        own = Interface(folder)
    findings = examine(Path(fmu), own.fmu, seconds_for_a_call(True if time_limit is None else time_limit, "time-limit"))
    if source:
        stock = Interface(cached_fmu(source, choices_for([source], structure or {})[source]).unpacked)
        unit = str(as_unit) if as_unit == source.stem else str(source.absolute())
        path = Path(map) if map else _keep(draft_map(own.fmu, stock, unit), Path(out or f"{Path(fmu).stem}.toml"))
        try:
            match(findings, own, stock, path)
        except InputError as error:
            if map:
                raise
            findings.map = path
            findings.notes.append(f"The draft needs correcting: {error}")
        findings.notes += [] if map else [f"Wrote a draft map to {path}. Check it, then give it as --map."]
    return findings


def _keep(text: str, wanted: Path) -> Path:
    from ..report.files import output_folder

    output_folder(wanted.parent)
    path, number = wanted, 1
    while path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
        path = wanted.with_stem(f"{wanted.stem}_{(number := number + 1)}")
    path.write_bytes(text.encode())
    return path
