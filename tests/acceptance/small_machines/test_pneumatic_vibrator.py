"""The impact vibrator against its one printed result, stored cross-checks, and its invariants."""

import numpy as np
import pytest
from pytest import approx

import thermofmu
from support import Fmu, table

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("impact_vibrator")]
AT = 98066.5
VARIANTS = {int(row["variant"]): row for row in table("pneumatic_vibrator_variants.csv")}


def run(variant=1, step=None, **changes):
    row = VARIANTS[variant]
    own = {"spring": "spring_N_m", "preload": "preload_N", "x_cover": "X_m", "d_A": "d1_m", "d_B": "d2_m"}
    settings = {"mass": row["mass_kg"], "p_gauge": AT * row["supply_at"], "angle": np.radians(row["axis_angle_deg"])}
    settings |= {f"vibrator.{name}": row[column] for name, column in own.items()} | changes
    result = thermofmu.run("pneumatic_vibrator", set=settings, step=step, target="native")
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
    assert result["vibrator.x"].min() >= 0
    return result


@pytest.fixture(scope="module")
def first():
    return run()


def test_the_printed_result_to_which_the_geometry_was_fitted(first):
    assert first.metrics["blow_energy"] == approx(41.67, rel=0.02)
    assert first.metrics["frequency"] == approx(58.8, rel=0.003)
    third = first["vibrator.blow_energy"][first["vibrator.blows"] == 3][0]
    assert third == approx(first.metrics["blow_energy"], rel=0.003)
    assert (first.metrics["peak_pressure"], first.metrics["lowest_pressure"]) == approx((403e3, 103e3), rel=0.003)


@pytest.mark.parametrize(
    ("variant", "changes", "energy", "frequency", "stroke", "air"),
    [
        (1, {}, 41.27, 58.75, 13.08, 0.0965),
        (2, {}, 45.51, 44.29, 13.72, 0.0837),
        (5, {}, 157.1, 86.13, 13.78, 0.2963),
        (8, {}, 141.9, 83.89, 16.23, 0.4430),
        (9, {}, 40.70, 58.65, 13.06, 0.0965),
        (21, {}, 41.27, 58.75, 13.06, 0.0966),
        (1, {"p_gauge": 3 * AT}, 96.9, 71.07, 13.64, 0.1708),
        (1, {"p_gauge": 6 * AT}, 174.4, 92.17, 13.81, 0.3494),
        (1, {"vibrator.restitution": 0.1}, 39.28, 55.65, 12.99, 0.0946),
        (1, {"vibrator.restitution": 0.5}, 46.60, 62.34, 13.38, 0.0955),
    ],
)
def test_other_points(variant, changes, energy, frequency, stroke, air):
    metrics = run(variant, **changes).metrics
    assert (metrics["blow_energy"], metrics["air_flow"]) == approx((energy, air), rel=0.02)
    assert (metrics["frequency"], metrics["stroke"]) == approx((frequency, stroke), rel=0.005)
    assert metrics["regime"] == 2


def test_every_printed_variant_runs_and_reports_its_regime():
    metrics = {variant: run(variant).metrics for variant in VARIANTS}
    assert {one["regime"] for one in metrics.values()} <= {1, 2, 3}
    assert max(metrics[3]["blow_energy"], metrics[17]["blow_energy"]) < 1
    assert metrics[10]["regime"] != 2 and metrics[13]["regime"] == 3
    assert (metrics[7]["blow_energy"], metrics[7]["frequency"]) == approx((20, 35), rel=0.1)


def test_the_work_of_the_gas_goes_into_blows_friction_and_motion(first):
    x, v = first["vibrator.x"], first["vibrator.v"]
    assert first["vibrator.E_striker"] == approx(10 * v**2 + 20 * 9.81 * x + 7407 / 2 * x**2, abs=2e-3)
    tops = np.flatnonzero(np.diff(first["vibrator.stroke_time"]))[-11::10] + 1
    gas, friction, supplied, vented = (
        first[f"vibrator.{name}"][slice(*tops)].sum() * 1e-4 / 10
        for name in ("P_gas", "P_friction", "inlet.mdot", "outlet.mdot")
    )
    assert gas == approx((1 - 0.3**2) * first.metrics["blow_energy"] + friction, rel=1e-3)
    assert friction == approx(0.52, rel=0.01) and supplied == approx(vented, rel=2e-3)


def test_the_sealed_air_spring_is_adiabatic():
    result = run(**{"vibrator.wall_heat": 0})
    sealed = (result["vibrator.x"] > 0.012) & (result.time > 0.4 - 1 / 58.7)
    p, T = result["vibrator.p_A"][sealed], result["vibrator.T_A"][sealed]
    assert np.ptp(p) > 0.02 * p.mean() and np.ptp(T / p ** (2 / 7)) < 1e-4 * np.mean(T / p ** (2 / 7))


def test_no_blow_is_lost_in_a_step_of_several_periods(first):
    coarse = run(step=0.05)
    for name in ("blows", "impulse", "blow_energy"):
        assert coarse[f"vibrator.{name}"][-1] == approx(first[f"vibrator.{name}"][-1], rel=1e-4)


def test_it_comes_to_rest_when_the_air_is_shut_off():
    with Fmu("impact_vibrator", target="native") as vibrator:
        assert vibrator.step(0.1)["regime"] == 2
        vibrator.set({"inlet.p": vibrator["outlet.p"]}).step(1.5)
        assert [vibrator[name] for name in ("seated", "x", "v", "regime", "frequency")] == [True, 0, 0, 0, 0]


def test_over_travel_is_reported():
    with pytest.raises(thermofmu.SimulationError, match="over-travelled"):
        run(**{"vibrator.x_cover": 0.05, "vibrator.x_exhaust": 0.06})
