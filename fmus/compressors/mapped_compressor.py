"""Hermetic compressor averaged over its cycle, from the map of a resolved one.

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

In the place of `compressor`, for runs of hours, as in `refrigerator_mapped`. Made by `thermofmu map`; the
rows are in `mapped_compressor.csv`, beside this file.

Validation
----------

Comparative: `thermofmu map` compares each map with its resolved model, at random points off the grid.

References
----------

Those of the resolved model.
"""

from pathlib import Path

from thermofmu.fluids import FluidChoice
from thermofmu.physics.refrigeration import CompressorMap, MappedCompressor, RatioAxis

MODEL = "piston_compressor"
SETTINGS = {
    "fluid": "R600a",
}
_, _, ROWS = Path(__file__).with_suffix(".csv").read_text(encoding="ascii").partition("\n")
TABLE = CompressorMap(
    version=1,
    fluid="R600a",
    displacement=1.2762125e-06,
    pressures=(28702.47406936139, 1.697647835153794),
    ratios=RatioAxis(factor=1.45, step=2.0),
    p_discharge_max=1087537.6673352888,
    defaults={
        "w_sync": 314.1592653589793,
        "breakdown_torque": 1.0,
        "breakdown_slip": 0.2,
        "eta_motor": 0.68,
        "P_locked": 400.0,
        "C_body": 3000.0,
    },
    rows=ROWS.replace(",", " "),
)


class Compressor(MappedCompressor):
    fluid = FluidChoice(TABLE.fluid)
    table = TABLE
