"""Turns a resolved compressor, or a catalogue, into a cycle-averaged unit or into rating coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..model.cache import atomically
from ..model.errors import InputError

_MARK = "by `thermofmu map`."
_WORDS = {"mdot": "mass flow", "power": "electric power", "indicated": "indicated power", "speed": "speed"}


@dataclass
class Mapped:
    """The files written, and the largest relative error of each quantity against what `compared_with` names."""

    files: list[Path] = field(default_factory=list)
    errors: dict[str, float] = field(default_factory=dict)
    compared_with: str = ""

    def __str__(self) -> str:
        errors = ", ".join(f"{_WORDS[name]} {100 * error:.2f} %" for name, error in self.errors.items())
        found = f"Largest errors against {self.compared_with}: {errors}\n" if errors else ""
        return f"{found}Wrote {' and '.join(map(str, self.files))}"


def map_compressor(
    source: str | Path,
    out: str | Path,
    *,
    fluid: str | None = None,
    set: Mapping[str, Any] | None = None,
    target: str | None = None,
    standard: str = "EN12900",
    check: int = 40,
    progress: bool | None = None,
) -> Mapped:
    """Make a cycle-averaged compressor of a resolved one (a built-in name or a .py file), or of a catalogue (.csv).

    `out` ends in .py for the unit file, in .fmu for that and its FMU, or in .csv for the ten coefficients to
    `standard`. `set` takes the compressor's parameters and choices, and the conditions: T_evap_min, T_evap_max,
    T_cond_min, T_cond_max, T_suction or superheat, T_liquid or subcooling, and T_wall. `target` is that of the runs
    and of the FMU: by default native where there is a C compiler, else python. A map is compared with the resolved
    model at `check` random points.
    """
    from ..export.building import BUILD_TARGETS
    from ..master.run.targets import check_target, fastest_target
    from ..report.files import output_folder
    from ..studies.refrigeration import make_map, ratings
    from ..studies.refrigeration.catalogue_file import read_catalogue
    from ..studies.refrigeration.compressor_stand import Stand
    from ..studies.refrigeration.envelope import NAMES
    from .building import build

    target = target or fastest_target()
    check_target(target, BUILD_TARGETS)
    written_to, path = ratings.standard_named(standard), _text_file(source, Path(out))
    settings, done = {**(set or {}), **({"fluid": fluid} if fluid else {})}, Mapped([path])
    conditions, as_unit = {name: settings[name] for name in settings if name in NAMES}, path.suffix == ".py"
    if check < 0:
        raise InputError(f"--check {check}: give a number of points, or 0 for none.")
    output_folder(path.parent)

    stand = rated = None
    if Path(source).suffix.lower() in (".csv", ".txt", ".tsv"):
        rated = read_catalogue(Path(source), settings)
    else:
        for name in conditions.keys() - {"T_evap_min", "T_evap_max", "T_cond_max"} if as_unit else ():
            raise InputError(f"a map covers every {name}. Its range is set by T_evap_min, T_evap_max and T_cond_max.")
        envelope = (make_map.MAPPED_RANGE if as_unit else ratings.RATED_RANGE).overlaid(conditions)
        stand = Stand(source, {name: settings[name] for name in settings if name not in NAMES}, target)
        rated = None if as_unit else ratings.rate(stand, envelope, progress)

    if rated:
        _write(path, rated.unit_text() if as_unit else rated.csv_text(written_to))
        done.errors, done.compared_with = rated.misfits, "the points that the polynomials were fitted to"
    elif stand:
        _write(path, make_map.unit_text(make_map.make_map(stand, envelope, progress), stand))
        if misses := [m for m in make_map.check_map(path, stand, check) if m.eta_v >= make_map.LOW_DELIVERY]:
            done.errors = {name: max(abs(getattr(miss, name)) for miss in misses) for name in _WORDS}
            done.compared_with = f"the resolved model at {len(misses)} points off the grid"
            if left_out := check - len(misses):
                done.compared_with += f" ({left_out} more stall, or have eta_v below {make_map.LOW_DELIVERY})"
    if Path(out).suffix.lower() == ".fmu":
        done.files += build(path, target=target, out=path.parent)
    return done


def _text_file(source: str | Path, out: Path) -> Path:
    """The unit file or the CSV file to write. A unit that someone wrote by hand is never replaced."""
    if out.is_dir() or out.suffix.lower() not in (".fmu", ".py", ".csv"):
        raise InputError(f"--out {out}: name a file that ends in .fmu, .py (the unit alone) or .csv (coefficients).")
    path = out if out.suffix.lower() == ".csv" else out.with_suffix(".py")
    if path.resolve() == Path(source).resolve():
        raise InputError(f"--out {out} would replace {source}. Choose another name.")
    if path.suffix == ".py" and path.is_file() and _MARK.encode() not in path.read_bytes():
        raise InputError(f"--out {out} would replace {path}, which this command did not write. Choose another name.")
    return path


def _write(path: Path, text: str) -> None:
    with atomically(path) as draft:
        draft.write_text(text, encoding="utf-8")
