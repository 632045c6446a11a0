"""Fits the crankcase's solubility law to measured bubble points of a refrigerant in an oil."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...fluids import get_fluid
from ...master.stimuli.csv_table import Table
from ...model.errors import InputError, ThermofmuError
from ...physics.refrigeration.oil import default_fit, fitted_activity
from ..calibration import write_fit
from ..evaluation import StudyVariable
from ..least_squares import Measured, estimate
from ..ranges import Box

_COLUMNS = {"T": "K", "p": "Pa", "w": "1"}
_BOUNDS = {"r": (1e-3, 2.0), "b0": (-5.0, 2.0), "b1": (-10.0, 10.0)}


def fit_solubility(path: Path, fluid_name: str, folder: Path, unit: str = "crankcase") -> dict[str, Any]:
    """The file has the columns T, p and w, the refrigerant's share of the mass. Relative errors in p are minimised."""
    fluid, table = get_fluid(fluid_name), Table(path, _COLUMNS, timed=False)
    columns = {column.name.casefold(): column for column in table.columns}
    for name in (name for name in _COLUMNS if name.casefold() not in columns):
        raise table.columns[0].heading.error(f"there is no column '{name}'. Give T, p and w, like `T [degC]`.")
    T, p, w = (table.values(columns[name.casefold()], si) for name, si in _COLUMNS.items())
    saturation = []
    for row, cell in enumerate(columns["w"].cells):
        try:
            if not (0 < w[row] < 1 and p[row] > 0 and T[row] > 0):
                raise InputError("each row needs T, a positive p, and a share w between 0 and 1 (or in [%]).")
            saturation.append(fluid.bubble_pressure(float(T[row])))
        except ThermofmuError as error:
            raise cell.error(str(error)) from None
    variables = [StudyVariable(f"{unit}.{name}", "1", x) for name, x in zip(_BOUNDS, default_fit(fluid), strict=True)]
    box = Box(variables, *np.array(list(_BOUNDS.values())).T)

    def model(points: Sequence[np.ndarray]) -> list[np.ndarray]:
        return [np.log(fitted_activity(w, T, *box.values(shares).values()) * saturation) for shares in points]

    data = [Measured("ln p", "1", np.arange(1.0, len(p) + 1), np.log(p), np.ones(len(p), bool), False)]
    return write_fit(folder, f"solubility of {fluid.name}", box, data, estimate(model, data, box.start(), 200))
