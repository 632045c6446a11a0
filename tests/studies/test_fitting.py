"""Optimising and calibrating, against answers that are known."""

import numpy as np
import pytest

import thermofmu
from support import TESTS
from thermofmu.cli.main import main
from thermofmu.fluids import get_fluid
from thermofmu.physics.refrigeration.oil import fitted_activity
from thermofmu.studies.least_squares import Measured, estimate

BOX = TESTS / "units" / "master" / "chain.toml"
BOUNDS = {"load": "5:20", "cooler.capacity": "30:70"}


def test_finds_a_free_optimum_and_writes_what_run_takes(tmp_path):
    study = thermofmu.optimise(BOX, BOUNDS, minimise="cost", out=tmp_path)
    assert study.values == pytest.approx({"load": 12, "cooler.capacity": 50}, rel=0.01) and study.summary["converged"]
    result = thermofmu.run(BOX, parameters=tmp_path / "parameters.toml", set={"load": 12}, target="native")
    assert result.summary["units"]["cooler"]["parameters"]["capacity"] == study.values["cooler.capacity"]
    assert result.summary["parameters"]["load"] == 12


def test_keeps_a_limit_on_another_metric(tmp_path):
    """On load = 0.2 capacity, the least cost is at a capacity of 58."""
    study = thermofmu.optimise(BOX, BOUNDS, minimise="cost", subject_to="share <= 20%", step=0.05, out=tmp_path)
    assert study.values == pytest.approx({"load": 11.6, "cooler.capacity": 58}, rel=0.02)
    assert study.summary["metrics"]["share"]["value"] < 20.1


def test_runs_that_have_not_settled_do_not_count(tmp_path):
    """A small load is the cheapest, but its cycles are too long for the run to show that they repeat."""
    options = {"minimise": "share", "stop": 200, "max_runs": 20}
    study = thermofmu.optimise(BOX, {"load": "3:20"}, **options, out=tmp_path)
    trials = study.to_dataframe()
    unsettled = trials[trials["reason"].fillna("").str.contains("not settled")]
    assert unsettled["share"].min() < study.summary["metrics"]["share"]["value"] and not study.summary["remark"]
    assert f"{len(unsettled)} of the runs had not settled" in study.text


def test_a_limit_that_cannot_be_kept_is_status_1(tmp_path, capsys):
    words = ["--vary", "load=5:20", "--maximise", "cost", "--subject-to", "share>=90", "--max-runs", "12"]
    assert main(["optimise", str(BOX), *words, "--out", str(tmp_path)]) == 1
    assert "No run kept share>=90" in capsys.readouterr().err and not (tmp_path / "parameters.toml").exists()


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """The box with a leak under a recorded load, and noise of 0.05 K. It stays above the thermostat's band."""
    folder, times = tmp_path_factory.mktemp("measured"), np.arange(0.0, 30.1, 0.25)
    load = 10 + 20 * (times > 15)
    (folder / "load.csv").write_text("time,load\n" + "".join(f"{t},{q}\n" for t, q in zip(times, load, strict=True)))
    truth = thermofmu.run(BOX, set={"box.C": 130, "box.leak": 3}, inputs=folder / "load.csv", stop=30, interval=0.25)
    celsius = truth["box.T"] - 273.15 + np.random.default_rng(5).normal(0, 0.05, len(times))
    lines = (f"{t};{T:.3f};{q}\n".replace(".", ",") for t, T, q in zip(times, celsius, load, strict=True))
    (folder / "log.csv").write_text("Time [s];box.T [°C];load\n" + "".join(lines), encoding="utf-8")
    return folder / "log.csv"


def test_recovers_known_values_from_a_noisy_series(measured, tmp_path):
    study = thermofmu.fit(BOX, {"box.C": "50:300", "box.leak": "-10:10"}, data=measured, out=tmp_path)
    for name, true, finest in (("box.C", 130, 3), ("box.leak", 3, 0.6)):
        found = study.summary["parameters"][name]
        assert abs(found["value"] - true) < found["margin_95"] < finest
    assert study.summary["quantities"]["box.T"]["fitted"]["rms"] == pytest.approx(0.05, rel=0.15)
    assert not study.summary["alike"] and "Residuals of box.T" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_names_what_the_data_cannot_tell_apart(measured, tmp_path):
    vary = {"box.C": "50:300", "box.leak": "-10:10", "cooler.capacity": "30:50", "thermostat.T_on": "281:284"}
    study = thermofmu.fit(BOX, vary, data=measured, out=tmp_path)
    assert study.summary["alike"] == [["box.leak", "cooler.capacity"]]
    assert [found["determined"] for found in study.summary["parameters"].values()] == [True, False, False, False]
    assert "can hardly tell box.leak and cooler.capacity apart" in str(study)


@pytest.mark.slow
def test_the_rounding_of_switches_is_not_taken_for_a_slope(tmp_path):
    """The running share is load/capacity whatever the heat capacity. The period is in proportion to that."""
    (tmp_path / "share.csv").write_text("load,share\n5,12.4\n10,25.1\n20,49.9\n")
    vary = {"box.C": "50:160", "cooler.capacity": "30:60"}
    study = thermofmu.fit(BOX, vary, points=tmp_path / "share.csv", out=tmp_path)
    assert [found["determined"] for found in study.summary["parameters"].values()] == [False, True]
    (tmp_path / "period.csv").write_text("load,period\n5,76.5\n10,45\n20,33.5\n")
    found = thermofmu.fit(BOX, {"box.C": "90:130"}, points=tmp_path / "period.csv", out=tmp_path).summary["parameters"]
    assert found["box.C"]["value"] == pytest.approx(110, abs=1.5) and 0.1 < found["box.C"]["margin_95"] < 5


def test_a_parameter_with_no_effect_is_refused(measured, tmp_path):
    with pytest.raises(thermofmu.InputError, match="No measured quantity changes"):
        thermofmu.fit(BOX, {"box.T_max": "500:900"}, data=measured, out=tmp_path)


@pytest.mark.parametrize("memory", [0, 0.8])
def test_the_intervals_hold_the_truth_about_95_times_in_100(memory):
    """Also where each error carries most of the one before."""
    x, rng, held = np.linspace(0, 1, 200), np.random.default_rng(1), 0
    for _ in range(200):
        noise = rng.normal(0, 0.02, 240)
        for i in range(1, len(noise)):
            noise[i] += memory * noise[i - 1]
        data = Measured("y", "1", x, 0.3 + 0.6 * x + noise[40:], np.ones(200, bool), True)
        found = estimate(lambda points: [a + b * x for a, b in points], [data], np.array([0.5, 0.5]))
        held += abs(found.shares[1] - 0.6) < found.margins[1]
    assert 178 <= held <= 198


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("data", "time,box.TT\n0,290\n9,289", "line 1: the scenario has no variable 'box.TT'. Did you mean 'box.T'"),
        ("data", "time,load\n0,1\n9,2", "line 1: no column names an output"),
        ("data", "time,box.T\n9,289", "1 measured values cannot determine 1 parameters"),
        ("points", "load,shares\n1,2", "line 1: the scenario has no parameter or metric 'shares'"),
        ("points", "box.C,share\n1,2\n2,3", "box.C is both fitted and given"),
    ],
)
def test_refusals(option, text, message, tmp_path):
    (tmp_path / "in.csv").write_text(text)
    with pytest.raises(thermofmu.InputError, match=message):
        thermofmu.fit(BOX, {"box.C": "50:300"}, out=tmp_path, **{option: tmp_path / "in.csv"})


def test_fits_a_solubility(tmp_path):
    rng, fluid = np.random.default_rng(3), get_fluid("R600a")
    T, w = rng.uniform(290, 350, 40), rng.uniform(0.03, 0.6, 40)
    p = (
        fitted_activity(w, T, 0.18, -0.2, 0.9)
        * [fluid.bubble_pressure(x) for x in T.tolist()]
        * rng.normal(1, 0.005, 40)
    )
    lines = (f"{a - 273.15},{b / 1e5},{100 * c}\n" for a, b, c in zip(T, p, w, strict=True))
    (tmp_path / "oil.csv").write_text("T [degC],p [bar],w [%]\n" + "".join(lines))
    words = ["--points", str(tmp_path / "oil.csv"), "--set", "fluid=isobutane", "--out", str(tmp_path)]
    assert main(["fit", "solubility", *words]) == 0
    study = thermofmu.fit_solubility(tmp_path / "oil.csv", "R600a", out=tmp_path)
    for found, true in zip(study.summary["parameters"].values(), (0.18, -0.2, 0.9), strict=True):
        assert abs(found["value"] - true) < 1.5 * found["margin_95"] < 0.5 * abs(true)
