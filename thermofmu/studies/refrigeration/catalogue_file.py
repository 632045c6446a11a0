"""Reads a compressor's catalogue from a CSV file: ten coefficients for each quantity, or a table of rating points."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...fluids import get_fluid
from ...master.stimuli.cells import Cell, decimal_mark, is_number, number
from ...master.stimuli.csv_table import readings
from ...model.errors import InputError, SimulationError, nearest
from ...model.quantities import parse_value
from ...model.spellings import spelling_for, split_heading, usual_spelling
from ...physics.refrigeration.catalogue_compressor_base import TERMS, rating_polynomial
from .envelope import NAMES, Envelope
from .ratings import VERSION, Ratings, fit_polynomial, fitted, grid, standard_named, substituted

_KEYS = ("version", "standard", "fluid", *NAMES)
_NOTE = re.compile(rf"#*\s*({'|'.join(_KEYS)})\s*[:=]\s*(.+)", re.IGNORECASE)
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]|N/?[AV]$|#+$)")  # a spreadsheet's error value is none
_COEFFICIENT = re.compile(r"[cC][ _]?(\d+)")
#: Each quantity's SI unit, and its names in lower case with letters only.
_QUANTITIES = {
    "T_evap": ("K", "tevap|te|to|evaporating(temperature)?|evaporation(temperature)?"),
    "T_cond": ("K", "tcond|tc|condensing(temperature)?|condensation(temperature)?"),
    "mdot": ("kg/s", "mdot|m|massflow(rate)?"),
    "capacity": ("W", "q|qo|(cooling|refrigerating)?capacity"),
    "power": ("W", "p|pel|(input|electric)?power|power(input|consumption)"),
    "cop": ("1", "cop"),
}


class _Series(NamedTuple):
    """The cells of one quantity, in a row or in a column."""

    heading: Cell
    unit: str
    cells: list[Cell]


def _quantity(heading: str) -> tuple[str | None, str]:
    """Which quantity a heading names, and its unit."""
    words, written = split_heading(" ".join(heading.lstrip("# ").split()))
    folded, unit = re.sub("[^a-z]", "", words.lower()), usual_spelling(written)
    if unit == "1":
        unit = ""
    return next((name for name, (_, names) in _QUANTITIES.items() if re.fullmatch(names, folded)), None), unit


def _is_header(cells: list[Cell]) -> bool:
    named = [name for cell in cells if (name := _quantity(cell.text)[0])]
    return len(named) > 1 or sum(bool(_COEFFICIENT.fullmatch(cell.text)) for cell in cells) > 1


def _rows(path: Path) -> tuple[str, list[list[Cell]], int]:
    """The delimiter, the rows that are not empty, and the place of the header among them."""
    for delimiter, lines in readings(path, "\t;|,"):
        rows = [[Cell(text, f"{path}, line {at}") for text in cells] for at, cells in lines]
        if (place := next((i for i, row in enumerate(rows) if _is_header(row)), None)) is not None:
            return delimiter, rows, place
    raise InputError(
        f"{path} has no header. Begin the table with `quantity,C1,...,C10`, or with "
        "`T_evap [degC],T_cond [degC],capacity [W],power [W]`."
    )


class _File:
    def __init__(self, path: Path) -> None:
        delimiter, rows, place = _rows(path)
        self.path, self.notes, body = path, {}, []
        header = rows[place]
        for at, row in enumerate(rows):
            filled = [cell.text for cell in row if cell.text]
            note = _NOTE.fullmatch(delimiter.join(filled)) or _NOTE.fullmatch(":".join(filled))
            if note:
                key = next(key for key in _KEYS if key.lower() == note[1].lower())
                self.notes[key] = Cell(re.sub(r"(?<=\d),(?=\d)", ".", note[2].strip()), row[0].origin)
            elif at > place and not _REMARK.match(filled[0]) and [c.text for c in row] != [c.text for c in header]:
                if any(cell.text for cell in row[len(header) :]):
                    raise row[0].error("more cells than headings. Use a decimal point, or semicolons between cells.")
                body.append(row + [Cell("", row[0].origin)] * (len(header) - len(row)))
        lines = [list(line) for line in zip(header, *body, strict=False)]
        if sum(bool(_COEFFICIENT.fullmatch(cell.text)) for cell in header) > 1:
            lines = [header, *body]
        self.series = self._named(lines)
        self.has_points = "T_evap" in self.series or "T_cond" in self.series
        if self.has_points:
            self._take_headings()
        else:
            self._order(lines)
        self._mark = decimal_mark([series.cells for series in self.series.values()], delimiter)

    def _named(self, lines: list[list[Cell]]) -> dict[str, _Series]:
        found: dict[str, _Series] = {}
        for line in lines:
            heading = next((cell for cell in line if _quantity(cell.text)[0]), line[0])
            name, unit = _quantity(heading.text)
            if name in found:
                raise heading.error(f"'{heading.text}' is the second {name}. Keep one.")
            if name:
                found[name] = _Series(heading, unit, list(line))
        return found

    def _take_headings(self) -> None:
        """Keep the cells under the header, and under a row of units if there is one."""
        below = [series.cells[1].text for series in self.series.values() if series.cells[1:]]
        with_units = any(below) and not any(re.match(r"\W*\d", text) and text != "1" for text in below)
        for name, (heading, unit, cells) in self.series.items():
            given = _quantity(f"{name} [{cells[1].text.strip('[]()')}]")[1] if with_units else ""
            self.series[name] = _Series(heading, unit or given, cells[1 + with_units :])

    def _order(self, lines: list[list[Cell]]) -> None:
        """Keep the cells under C1 to C10, or C0 to C9, in that order."""
        for line in lines:
            places = [(int(m[1]), i) for i, cell in enumerate(line) if (m := _COEFFICIENT.fullmatch(cell.text))]
            if sorted(k for k, _ in places) in (list(range(len(TERMS))), list(range(1, len(TERMS) + 1))):
                for series in self.series.values():
                    series.cells[:] = [series.cells[i] for _, i in sorted(places)]
                return
        raise InputError(f"{self.path} has neither the coefficients C1 to C10 nor columns T_evap and T_cond.")

    def values(self, name: str, usual_unit: str = "") -> np.ndarray:
        """A quantity in SI."""
        if name not in self.series:
            raise InputError(f"{self.path} has no {name}. Add it, with its unit in brackets.")
        (heading, unit, cells), si = self.series[name], _QUANTITIES[name][0]
        unit = unit or usual_unit
        if not unit and si != "1" and any(is_number(cell.text) for cell in cells):
            raise heading.error(f"'{heading.text}' has no unit. Write it like `{name} [{si.replace('K', 'degC')}]`.")
        unit, found = spelling_for(unit, si) or unit, []
        for cell in cells:
            bare = number(cell, self._mark)
            try:
                found.append(
                    parse_value(cell.text.replace(self._mark, ".") if bare is None else f"{bare!r} {unit}", si)
                )
            except InputError as error:
                raise cell.error(f"for '{heading.text}', {error}") from None
            if self.has_points and found[-1] <= 0:
                raise cell.error(f"'{heading.text}' must be positive{' in K' if si == 'K' else ''}, not {cell.text}.")
        if not found:
            raise heading.error("there are no rows under the header.")
        return np.array(found)

    def check(self, envelope: Envelope, fluid: str) -> None:
        try:
            envelope.check(get_fluid(fluid))
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    def missing(self, key: str, example: str) -> InputError:
        return InputError(f"{self.path} does not give {key}. Add a line `# {key}: {example}`, or --set {key}=...")


def read_catalogue(path: Path, settings: Mapping[str, Any] | None = None) -> Ratings:
    """The ratings in a file. `settings` replace or complete its notes, such as `# superheat: 10 K`."""
    file, settings = _File(path), dict(settings or {})
    for key in settings.keys() - set(_KEYS):
        raise InputError(f"a catalogue has no setting '{key}'. {nearest(key, _KEYS[1:])}")
    given, envelope = {key: cell.text for key, cell in file.notes.items()} | settings, Envelope()
    if str(given.get("version", VERSION)) != str(VERSION):
        raise InputError(f"{path} has version {given['version']}, and only {VERSION} is known. Update thermofmu.")
    try:
        envelope = envelope.overlaid({key: cell.text for key, cell in file.notes.items() if key in NAMES})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    envelope = envelope.overlaid({key: value for key, value in settings.items() if key in NAMES})
    if "fluid" not in given:
        raise file.missing("fluid", "R134a")
    if envelope.T_suction is None and envelope.superheat is None:
        raise file.missing("superheat", "10 K")
    if "mdot" not in file.series and "capacity" in file.series and not {"T_liquid", "subcooling"} & {*envelope.known}:
        raise file.missing("subcooling", "0 K")
    for key, check in (("fluid", get_fluid), ("standard", standard_named)):
        if key in file.notes and key not in settings:
            try:
                check(file.notes[key].text)
            except InputError as error:
                raise file.notes[key].error(str(error)) from None
    try:
        if file.has_points:
            return _from_points(file, str(given["fluid"]), envelope)
        if "standard" not in given:
            raise file.missing("standard", "EN 12900")
        return _from_coefficients(file, str(given["fluid"]), envelope, str(given["standard"]))
    except SimulationError as error:
        raise InputError(f"{path}: {error}. Check the fluid and the units.") from None


def _effects(fluid: str, envelope: Envelope, S: np.ndarray, D: np.ndarray) -> np.ndarray:
    return np.array([envelope.effect(get_fluid(fluid), *pair) for pair in zip(S.tolist(), D.tolist(), strict=True)])


def _from_points(file: _File, fluid: str, envelope: Envelope) -> Ratings:
    S, D = file.values("T_evap"), file.values("T_cond")
    for row in np.flatnonzero(S >= D)[:1]:
        raise file.series["T_evap"].cells[row].error("T_evap is not below T_cond. Check the columns.")
    spanned = dict(zip(NAMES, map(float, (S.min(), S.max(), D.min(), D.max())), strict=False))
    envelope = Envelope(**(spanned | envelope.known))
    file.check(envelope, fluid)
    by_flow, effects = "mdot" in file.series or "capacity" not in file.series, _effects(fluid, envelope, S, D)
    mdot = file.values("mdot") if by_flow else file.values("capacity") / effects
    by_cop = "cop" in file.series and "power" not in file.series
    power = file.values("capacity") / file.values("cop") if by_cop else file.values("power")
    return fitted(fluid, envelope, S, D, mdot, power)


def _from_coefficients(file: _File, fluid: str, envelope: Envelope, standard_name: str) -> Ratings:
    standard = standard_named(standard_name)
    for name, example in zip(NAMES, ("-35degC", "-5degC", "30degC", "60degC"), strict=False):
        if name not in envelope.known:
            raise file.missing(name, example)
    file.check(envelope, fluid)

    def in_celsius(name: str) -> list[float]:
        # Catalogues to EN 12900 give kg/s or kg/h, and W or kW, so only AHRI's units go without saying.
        written = file.values(name, standard.units[name] if standard.zero else "")
        return substituted(written.tolist(), standard.per_kelvin, (standard.zero, standard.zero))

    (S, D), misfits = grid(envelope), {}
    if "mdot" in file.series or "capacity" not in file.series:
        mdot = in_celsius("mdot")
    else:
        flows = rating_polynomial(in_celsius("capacity"), S, D) / _effects(fluid, envelope, S, D)
        mdot, misfits["mdot"] = fit_polynomial(S, D, flows)
    ratings = Ratings(fluid, envelope, mdot, in_celsius("power"), misfits)
    for name in ("mdot", "power"):
        if np.median(rating_polynomial(getattr(ratings, name), S, D)) <= 0:
            raise InputError(f"{file.path}: {name} is negative over most of the envelope. Check the standard.")
    return ratings
