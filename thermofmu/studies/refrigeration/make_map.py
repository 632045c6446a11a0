"""Makes the map of a resolved compressor, writes it as a unit file, and checks that against the resolved model."""

import math
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.variables import declarations
from ...physics.chambers.induction_motor import Motor
from ...physics.refrigeration.compressor_map import VERSION, CompressorMap, Periodic, RatioAxis
from .calorimeter import OnFloats
from .compressor_stand import Point, Stand
from .envelope import Envelope

MAPPED_RANGE = Envelope(T_evap_min=233.15, T_evap_max=303.15, T_cond_max=343.15)
#: Below this volumetric efficiency the delivery is about to cease, and relative errors lose their meaning.
LOW_DELIVERY = 0.2
_PRESSURE_FACTOR, _RATIOS = 1.7, RatioAxis(1.45, 2.0)

_UNIT = '''"""Hermetic compressor averaged over its cycle, from the map of a resolved one.

Equations
---------

The table holds periodic states against suction pressure, pressure ratio, T_suction, T_body and speed. With the
displacement D per radian:

    mdot = eta_v rho_s D w,    P_indicated = work p_s D w,    motor's torque(w) = work p_s D + friction
    Hdot_discharge = mdot h_s + P_indicated - Q_wall - Q_returned,    Hdot_suction = mdot h_s - Q_returned
    C_body dT_body/dt = P_el + Hdot_suction - Hdot_discharge - body.Q

Assumptions
-----------

The speed is that of the steady motor, so there is no run-up. While it is off or stalled, the valves are tight.

Typical use
-----------

In the place of `compressor`, for runs of hours, as in `refrigerator_mapped`. Written by `thermofmu map`.

Validation
----------

Comparative: `thermofmu map` compares each map with its resolved model, at random points off the grid.

References
----------

Those of the resolved model.
"""

from thermofmu.fluids import FluidChoice
from thermofmu.physics.refrigeration import CompressorMap, MappedCompressor, RatioAxis

# fmt: off
MODEL = {model!r}
SETTINGS = {{
{settings}}}
TABLE = CompressorMap(
    version={table.version},
    fluid={table.fluid!r},
    displacement={table.displacement!r},
    pressures={table.pressures!r},
    ratios={table.ratios!r},
    p_discharge_max={table.p_discharge_max!r},
    defaults={{
{defaults}    }},
    # places of pressure and ratio, T_suction, T_wall, w, eta_v, work, wall, returned, friction
    rows="""
{table.rows}
""",
)
# fmt: on


class Compressor(MappedCompressor):
    fluid = FluidChoice(TABLE.fluid)
    table = TABLE
'''


class Levels(NamedTuple):
    """A map's two speeds, suction temperatures and wall temperatures, between which it is linear."""

    #: Shares of the motor's breakdown slip.
    slips: tuple[float, float]
    #: K above the highest dew point at the suction, or above `T_room` if that is higher.
    suction_rises: tuple[float, float]
    wall_rises: tuple[float, float]
    T_room: float


#: A hermetic compressor in a room, whose shell warms the suction gas.
HERMETIC_LEVELS = Levels(slips=(0.3, 0.06), suction_rises=(2, 52), wall_rises=(12, 72), T_room=303.0)


class Miss(NamedTuple):
    """A point where the averaged unit is held to the resolved one: its eta_v, four relative errors, one in K."""

    point: Point
    eta_v: float
    mdot: float
    power: float
    indicated: float
    speed: float
    T_discharge: float


def periodic(stand: Stand, point: Point, found: dict[str, float]) -> Periodic:
    """A row's values, from a stand's result at a held speed."""
    scale = point.p_suction * stand.displacement * point.w
    returned = found["suction.mdot"] * found["suction.h"] - found["suction.Hdot"]
    work, wall = found["P_indicated"] / scale, found["Q_wall"] / scale
    return Periodic(found["eta_v"], work, wall, returned / scale, found["P_friction"] / point.w)


def make_map(
    stand: Stand, envelope: Envelope, progress: bool | None = False, levels: Levels = HERMETIC_LEVELS
) -> CompressorMap:
    """Run the compressor at every corner of a cell that the envelope touches."""
    fluid, unit = stand.fluid, stand.unit
    envelope = replace(envelope, T_cond_min=envelope.T_evap_min)
    envelope.check(fluid)
    low, high, _, top = (fluid.dew_pressure(T) for T in envelope.limits)
    if high < 1.01 * low or top < 1.01 * low:
        raise InputError("a map needs a range. Set T_evap_max and T_cond_max above T_evap_min.")
    cells = math.ceil(math.log(high / low, _PRESSURE_FACTOR))
    factor, T_base = (high / low) ** (1 / cells), round(max(envelope.limits[1], levels.T_room))
    T_suctions = [T_base + rise for rise in levels.suction_rises]
    T_walls = [T_base + rise for rise in levels.wall_rises]
    speeds = [round(unit.w_sync * (1 - share * unit.breakdown_slip), 1) for share in levels.slips]
    places: list[tuple[int, int, float, float, float]] = []
    for i in range(cells + 1):
        highest_ratio = top / (low * factor ** max(i - 1, 0))  # in the cell below this pressure
        ratio_cells = max(math.ceil(_RATIOS.place(highest_ratio)), 1)
        places += product([i], range(ratio_cells + 1), T_suctions, T_walls, speeds)
    points = [Point(low * factor**i, low * factor**i * _RATIOS.value(j), *rest) for i, j, *rest in places]
    rows = []
    for place, point, found in zip(places, points, stand.run(points, progress), strict=True):
        *shares, friction = periodic(stand, point, found or {})
        rounded = [round(share, 4) + 0.0 for share in shares]  # the sum turns -0 into 0
        rows.append(" ".join(f"{x:g}" for x in (*place, *rounded)) + f" {friction:.4g}")
    motor = {name: stand.values[name] for name in (*declarations(Motor), "C_body") if name in stand.values}
    name = str(stand.structure.get("fluid", fluid))
    return CompressorMap(VERSION, name, stand.displacement, (low, factor), _RATIOS, top, motor, "\n".join(rows))


def unit_text(table: CompressorMap, stand: Stand) -> str:
    """The unit file of a map. It also keeps what the map was made from."""
    settings = {name: str(value) for name, value in stand.structure.items()} | {
        name: value for name, value in stand.values.items() if value != stand.unit.variables[name].start
    }
    return _UNIT.format(
        table=table,
        model=stand.source.stem,
        settings="".join(f"    {name!r}: {value!r},\n" for name, value in settings.items()),
        defaults="".join(f"        {name!r}: {value!r},\n" for name, value in table.defaults.items()),
    )


def check_map(unit_file: Path | str, stand: Stand, count: int, seed: int = 0) -> list[Miss]:
    """Compare with the resolved model on its motor, at random points all over the map. Stalls are left out."""
    mapped, rng, points = OnFloats(unit_file, stand.fluid), np.random.default_rng(seed), []
    table = mapped.unit.table
    for _ in range(count):
        p = table.pressures[0] * table.pressures[1] ** rng.uniform(0, table.axes[0][-1])
        p_discharge = p * max(table.p_discharge_max / p, 1.0) ** rng.uniform()
        points.append(Point(p, p_discharge, rng.uniform(*table.axes[2]), rng.uniform(*table.axes[3])))
    misses = []
    for point, found in zip(points, stand.run(points) if points else [], strict=True):
        if found is not None:
            given = {"suction.p": point.p_suction, "suction.h": found["suction.h"], "discharge.p": point.p_discharge}
            own = mapped(given | {"T_body": point.T_wall}).results
            pairs = (
                (own["discharge.mdot"], found["mdot_mean"]),
                (own["P_el"], found["P_shaft_mean"] + found["loss_motor"]),
                (own["P_indicated"], found["P_indicated_mean"]),
                (own["w"], found["w_mean"]),
            )
            mdot, power, indicated, speed = (ours / exact - 1 if exact else 0.0 for ours, exact in pairs)
            warmer = own["T_discharge"] - found["T_discharge"]
            misses.append(Miss(point, found["eta_v"], mdot, power, indicated, speed, warmer))
    return misses
