"""The rotating-cylinder-valve engine against stored cross-checks. No measurement is compared."""

import math

import numpy as np
import pytest
from pytest import approx

from support import Fmu
from support.engine_rig import periodic

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("rcv_engine")]


def rcv(rpm=6000, gap=26, settings=None, degrees=30):
    """The reservoirs and the speed are fixed, so the step only sets the rows."""
    return periodic(
        "rcv_engine", rpm, {"gap": gap * 1e-6, "residual": 0.01, **(settings or {})}, degrees=degrees
    ).metrics


@pytest.mark.parametrize(
    ("rpm", "gap", "values", "blow_by"),
    [
        (6000, 12, (5320, 325, 1048, 0.761), 0.0058),
        (6000, 16, (5520, 313, 786, 0.796), 0.0122),
        (6000, 20, (5610, 308, 629, 0.817), 0.0206),
        (6000, 26, (5630, 307, 484, 0.836), 0.0353),
        (6000, 32, (5590, 309, 393, 0.846), 0.0511),
        (6000, 50, (5340, 324, 252, 0.860), 0.1007),
        (3000, 26, (2670, 320, 121, 0.875), 0.0659),
        (9000, 26, (7870, 323, 1088, 0.785), 0.0241),
        (11000, 26, (8720, 344, 1626, 0.742), 0.0198),
    ],
)
def test_speeds_and_gaps(rpm, gap, values, blow_by):
    metrics = rcv(rpm, gap)
    assert [metrics[name] for name in ("power", "bsfc", "film_power", "mechanical_efficiency")] == approx(
        values, rel=0.003
    )
    assert metrics["blow_by_fraction"] == approx(blow_by, rel=0.003)
    assert metrics["film_power"] * gap / rpm**2 == approx(rcv()["film_power"] * 26 / 6000**2, rel=1e-4)


def test_the_cycle_at_6000_rpm():
    names = "peak_pressure", "peak_temperature", "volumetric_efficiency", "residual_fraction"
    assert [rcv(degrees=2)[name] for name in names] == approx([6.09e6, 2591, 0.857, 0.041], rel=0.02)


def test_with_the_mixture():
    assert [rcv(rpm, 26, {"gas": "mixture"})["power"] for rpm in (6000, 9000)] == approx([6620, 9260], rel=0.003)


@pytest.mark.parametrize(
    ("share", "gaps", "best"), [(0.2, (20, 26, 32), 25), (1, (11, 14, 17), 14), (0.1, (27, 33, 39), 33)]
)
def test_the_best_gap(share, gaps, best):
    settings = None if share == 0.2 else {"cylinder.open_share": share}
    a, b, _ = np.polyfit(np.log(gaps), [rcv(6000, gap, settings)["power"] for gap in gaps], 2)
    assert a < 0 and math.exp(-b / (2 * a)) == approx(best, rel=0.05)


def test_what_enters_leaves_by_the_exhaust_or_past_the_piston():
    with Fmu("rcv_engine") as fmu:
        fmu.step(0.04, 7)
        assert fmu["inlet.mdot"] == approx(fmu["exhaust.mdot"] + fmu["mdot_blow_by"], rel=1e-5)
        lost = sum(fmu[name] for name in ("exhaust.Hdot", "Hdot_blow_by", "Q_wall", "P_indicated"))
        assert fmu["inlet.Hdot"] == approx(lost, abs=1e-4 * fmu["P_indicated"])
        assert fmu["mdot_blow_by"] > 0.05 * fmu["inlet.mdot"]


def test_with_no_open_share_the_cylinder_is_sealed():
    with Fmu("rcv_engine", {"open_share": 0, "theta_start": -2.2}) as fmu:
        trapped = fmu["m"]
        assert fmu.step(0.012)["x_burned"] > 0.9 and fmu["m"] == trapped and fmu["mdot_blow_by"] == 0
