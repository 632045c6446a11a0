"""The four-cylinder engine: its published rating, cross-checks with stored values, and a start.

Only the rating is measured. Valves, friction and flame constants are assumed, and were chosen with the rating known.
"""

import math

import numpy as np
import pytest
from pytest import approx

import thermofmu
from support.engine_rig import RPM, last_cycle, periodic
from support.misses import known_miss
from thermofmu import InputError
from thermofmu.model.catalogue import find_scenario

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("engine_cylinder")]

SIMPLE = {"gas": "single", "combustion": "wiebe", "heat_law": "eichelberg", "residual": 1e-3}


def engine(rpm=3000, settings=None, **options):
    return periodic("engine", rpm, settings, **options)


@pytest.fixture(scope="module")
def rated():
    return engine(degrees=1, rows=True)


@pytest.mark.parametrize(
    ("rpm", "combustion", "values", "angles"),
    [
        (1000, "two_zone", (105.9, 0.975e6, 262, 0.819, 5.44e6, 0.059), (11.2, -8.4, 4.2, 22.2)),
        (2000, "two_zone", (119.6, 1.112e6, 239, 0.846, 5.45e6, 0.050), (13.1, -6.9, 6.6, 25.3)),
        (3000, "two_zone", (121.2, 1.147e6, 239, 0.857, 5.42e6, 0.046), (13.8, -6.3, 7.6, 26.6)),
        (5400, "two_zone", (102.8, 1.042e6, 268, 0.813, 5.04e6, 0.050), (14.8, -5.3, 9.1, 28.5)),
        (3000, "wiebe", (123.7, 1.168e6, 234, 0.857, 5.56e6, 0.046), (15.4, -4.9, 8.4, 24.3)),
    ],
)
def test_full_load(rpm, combustion, values, angles):
    wiebe = {"combustion": "wiebe", "residual": 1e-3}
    result = engine(rpm) if combustion == "two_zone" else engine(rpm, wiebe, target="python")
    names = "torque", "imep", "bsfc", "volumetric_efficiency", "peak_pressure"
    assert [result.metrics[name] for name in names] == approx(values[:-1], rel=0.007)
    assert result.metrics["residual_fraction"] == approx(values[-1], abs=0.001)
    found = [math.degrees(result[f"cylinder_1.{name}"][-1]) for name in ("p_max_angle", "CA10", "CA50", "CA90")]
    assert found == approx(angles, abs=0.2)


def test_the_published_rating():
    assert engine(3000).metrics["torque"] == approx(115.7, rel=0.05)
    assert engine(5400).metrics["power"] == approx(56.4e3, rel=0.05)


SIMPLE_CAUSE = "Elagin's one gas gets an assumed 85 % of the fuel's heat"


@pytest.mark.parametrize(
    ("rpm", "metric", "rating"),
    [
        pytest.param(3000, "torque", 115.7, marks=known_miss(f"-5.5 %: {SIMPLE_CAUSE}")),
        pytest.param(5400, "power", 56.4e3, marks=known_miss(f"-7.0 %: {SIMPLE_CAUSE}")),
    ],
)
def test_the_rating_with_the_simplest_laws(rpm, metric, rating):
    assert engine(rpm, SIMPLE, target="python").metrics[metric] == approx(rating, rel=0.05)


@pytest.mark.parametrize(("rpm", "metric", "stored"), [(3000, "torque", 109.2), (5400, "power", 52.5e3)])
def test_one_gas_with_wiebe_and_eichelberg(rpm, metric, stored):
    assert engine(rpm, SIMPLE, target="python").metrics[metric] == approx(stored, rel=0.003)


def test_the_cycle_at_3000_rpm(rated):
    peaks = [last_cycle(rated, f"cylinder_1.{name}").max() for name in ("T_b", "T", "S_T")]
    unburnt = last_cycle(rated, "cylinder_1.T_u")[last_cycle(rated, "cylinder_1.stage") == 1]
    assert [*peaks, unburnt.max()] == approx([2863, 2490, 13.4, 884], rel=0.01)
    fuel = last_cycle(rated, "intake.mdot_fuel").mean() * 44.65e6
    assert 4 * last_cycle(rated, "cylinder_1.Q_wall").mean() / fuel == approx(0.17, abs=0.0005)
    torque = last_cycle(rated, "dynamometer.torque")
    assert (torque.min(), torque.max()) == approx((-43, 319), rel=0.003)


def test_the_cylinders_agree_after_their_phase_shift(rated):
    first = last_cycle(rated, "cylinder_1.p")
    for number, phase in ((2, 540), (3, 180), (4, 360)):
        assert np.roll(last_cycle(rated, f"cylinder_{number}.p"), -phase) == approx(first, rel=1e-3)


def test_every_fraction_stays_between_0_and_1(rated):
    for unit in ("cylinder_1", "intake", "exhaust"):
        m, fuel, burned, burned_fuel = (rated[f"{unit}.m{name}"] for name in ("", "_fuel", "_burned", "_burned_fuel"))
        assert min((part / m).min() for part in (fuel, burned_fuel, burned - burned_fuel, m - fuel - burned)) > -1e-6


def test_the_spark_sweep():
    runs = [engine(3000, {"spark_advance": f"{degrees}deg"}).metrics for degrees in (10, 15, 20, 25, 30)]
    assert [run["torque"] for run in runs] == approx([118, 121, 121, 120, 116], rel=0.005)
    for name in ("knock_integral", "NO", "peak_pressure"):
        assert (np.diff([run[name] for run in runs]) > 0).all(), name


def test_nitric_oxide_peaks_on_the_lean_side():
    rich, lean, leaner = (engine(3000, {"air_ratio": ratio}).metrics["NO"] for ratio in (0.8, 1.1, 1.5))
    assert lean > engine(3000).metrics["NO"] > 5 * rich > 0 and lean > 5 * leaner


def test_unfired():
    assert engine(3000, {"ignition": 0}).metrics["torque"] == approx(-17.7, rel=0.003)


def test_a_choked_throttle_passes_what_its_area_allows():
    result = engine(3000, {"throttle_area": 5e-5})
    choked = 5e-5 * 101325 * math.sqrt(1.354 / (274.7 * 298.15)) * (2 / 2.354) ** (2.354 / 0.708)
    assert result.metrics["intake_pressure"] < 5e4
    assert result["intake.mdot_throttle"][-1] == approx(choked, rel=2e-3)


@pytest.mark.parametrize(("degrees", "error"), [(2, 1e-3), (5, 2e-3), (20, 6e-3)])
def test_a_longer_step_moves_the_torque_little(rated, degrees, error):
    """Self-convergence."""
    assert engine(degrees=degrees).metrics["torque"] == approx(rated.metrics["torque"], rel=error)


def test_the_targets_agree_through_a_firing():
    """The reference has no coupling error, so the FMUs take a short step."""
    settings = {"cylinder.theta_start": "-25deg", "cylinder_1.p_start": "10bar", "cylinder_1.T_start": 600}
    options = {"set": settings, "stop": 0.004, "step": 5e-6, "interval": 1e-3}
    runs = [thermofmu.run("engine", target=target, **options) for target in ("reference", "python", "native")]
    assert runs[0]["cylinder_1.x_burned"][-1] > 0.9
    names = "cylinder_1.p", "cylinder_1.p_peak", "cylinder_1.m_NO", "cylinder_1.knock_cycle", "intake.p", "exhaust.T"
    reference, python, native = ([run[name][-1] for name in names] for run in runs)
    assert python == approx(reference, rel=3e-3) and native == approx(python, rel=1e-6)


def test_the_two_gases_cannot_be_joined():
    with pytest.raises(InputError, match=r"built for (single|mixture), but"):
        thermofmu.run("engine", set={"intake.gas": "single"}, target="python")


def test_a_free_shaft_settles_against_a_fan(tmp_path):
    text = find_scenario("engine_start").read_text(encoding="utf-8")
    ungoverned = [line for line in text.partition("[plots")[0].splitlines() if '["governor.' not in line]
    (tmp_path / "fan.toml").write_text("\n".join(ungoverned), encoding="utf-8")
    settings = {"load.k": 1e-3, "load_step": 0, "crankshaft.w_start": 3000 * RPM}
    result = thermofmu.run(tmp_path / "fan.toml", set=settings, stop=1.5, step=1e-4, interval=1, target="native")
    assert result.metrics["final_speed"] / RPM == approx(3313, rel=0.003)
    assert result.metrics["speed_ripple"] / RPM == approx(18, abs=0.3)


def test_a_start_from_rest_and_a_load_step():
    result = thermofmu.run("engine_start", target="native", interval=0.02)
    metrics, time, w = result.metrics, result.time, result["crankshaft.w"]
    assert w[0] == 0 and 0 < metrics["first_firing"] < metrics["start_time"] < metrics["run_up_time"] < 0.5
    assert w[(time > 2) & (time < 3)].min() < 0.9 * 2000 * RPM
    assert metrics["final_speed"] == approx(2000 * RPM, rel=0.02)
    assert metrics["torque"] == approx(25 + 4e-4 * metrics["final_speed"] ** 2, rel=0.03)
    assert max(result.audit[f"{quantity}_error"] for quantity in ("mass", "energy", "fuel")) < 1e-11

    # What the units have booked as motion is the kinetic energy, with the work on the crankcase's gas.
    volume = sum(result[f"cylinder_{i}.V"][-1] - result[f"cylinder_{i}.V"][0] for i in range(1, 5))
    booked = result["crankshaft.E"][-1] + sum(result[f"cylinder_{i}.E_motion"][-1] for i in range(1, 5))
    assert booked - 101325 * volume == approx(result["crankshaft.J_total"][-1] * w[-1] ** 2 / 2, rel=0.003)
    inflows = result.audit["balances"]["energy"]["inflows"]
    assert abs(inflows["crankshaft.P_coupling"]) < 0.01 * abs(inflows["load.P"])
