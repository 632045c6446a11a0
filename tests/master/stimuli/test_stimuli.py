"""Recorded inputs, events, faults and assertions."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

import thermofmu
from support import TESTS
from thermofmu.cli.main import main

MASTER = TESTS / "units" / "master"
TARGETS = ["python", "native", "reference"]


@pytest.fixture
def scenario(tmp_path):
    def write(base, text=""):
        (tmp_path / "it.toml").write_text(f"version = 1\nextends = '{MASTER / base}.toml'\n{text}\n", encoding="utf-8")
        return tmp_path / "it.toml"

    return write


@pytest.fixture
def csv(tmp_path):
    def write(text, name="in.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("target", TARGETS)
def test_a_file_drives_a_parameter_an_input_a_tunable_and_a_switch(target, csv):
    file = csv("time,t amb [degC],it.Q,it.gain,IT.ON\n0,16.85,0,1,0\n40,26.85,,,1\n40,46.85,,,\n60,,12,1,0\n60,,,2,\n")
    result = thermofmu.run(MASTER / "tap.toml", inputs=file, target=target, tolerance=1e-9)
    assert result["it.first"][0] == 290  # the machine starts from the file's first value
    assert result["it.area"][-1] == pytest.approx(40 * 295 + 20 * 320 + 40 * 640)
    assert (result["it.E"][-1], result["it.on_time"][-1]) == pytest.approx((60 * 6 + 40 * 12, 20))
    assert result["T_amb"][-1] == result["it.T"][-1] == 320
    assert result.audit["energy_error"] < 1e-8
    assert result.audit["balances"]["energy"]["inflows"] == {"it.Q": pytest.approx(840)}


def test_a_scenario_names_a_file_and_its_columns(scenario, csv):
    csv("t,Room (°C),Humidity\n0,26.85,40\n50,36.85,41\n")
    text = "[inputs.log]\nfile = 'in.csv'\nbetween = 'hold'\ncolumns = { room = 'it.T' }\n[units.it]\nevery = 5"
    assert thermofmu.run(scenario("tap", text), target="native")["it.area"][-1] == pytest.approx(50 * 610)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,T_abm\n0,300", "line 1: there is no input or parameter 'T_abm'. Did you mean 'T_amb'"),
        ("time,T_amb\n0,300\n9,25", r"line 3: T_amb = 25 K is out of range.*`T_amb \[unit\]`"),
        ("time,it.T_start\n0,300", "line 1: it.T_start is fixed once the run has started"),
        ("time,T_first\n0,1", "line 1: T_first acts only at the start"),
        ("time,it.onn\n0,true", "line 1: there is no input or parameter 'it.onn'"),
        ("time,it.E\n0,1", "line 1: it.E is computed by its unit"),
        ("time,it.Q,it.q\n0,1,2", "line 1: it.Q is driven already"),
        ("time,it.Q\n1.8e9,1\n1.9e9,2", "line 2: the first time, 1.8e.09 s, is not before the run's end"),
    ],
)
def test_a_wrong_file_is_status_2(text, message, csv, tmp_path, capsys):
    assert main(["run", str(MASTER / "tap.toml"), "--input", str(csv(text)), "--out", str(tmp_path)]) == 2
    with pytest.raises(SystemExit, match=f"in.csv, {message}"):
        raise SystemExit(capsys.readouterr().err)


EVENTS = """
[events.warm]
at = 10
ramp = 20
until = "1min"
set = { T_amb = "46.85degC" }
[events.pulses]
at = 5
until = 7
every = 25
set = { it.Q = 10, it.on = true }
[events.raised]
at = 31
until = 81
set = { it.Q = 1 }
"""


@pytest.mark.parametrize("target", TARGETS)
def test_events_step_ramp_repeat_and_overlap(target, scenario):
    result = thermofmu.run(scenario("tap", EVENTS), target=target, tolerance=1e-9)
    assert result["it.area"][-1] == pytest.approx(100 * 300 + 20 * (10 + 30 + 10))
    assert result["it.on_time"][-1] == pytest.approx(8)
    assert result["it.E"][-1] == pytest.approx(10 * (2 + 1 + 2 + 2) + (24 + 23))


def test_a_formula_follows_a_driven_parameter_with_its_other_values_as_at_the_start(scenario):
    text = "events.warm = { at = 50, set.T_amb = 320 }\n"
    text += f"units.other = {{ model = '{MASTER / 'tap.py'}', set.T = 'T_amb + it.gain + it.area' }}"
    assert thermofmu.run(scenario("tap", text), target="native")["other.area"][-1] == pytest.approx(50 * (301 + 321))


def fault(*lines):
    return "[run]\ninterval = 0.25\n[faults.it]\n" + "\n".join(lines)


@pytest.mark.parametrize("target", TARGETS)
def test_a_sensor_with_an_offset_or_stuck(target, scenario):
    text = fault("signal = 'box.T'", "kind = 'offset'", "value = '3degC'", "until = 100")
    text += "\n[faults.stuck]\nsignal = 'thermostat.T'\nkind = 'stuck'\nat = 20\nuntil = 30"
    result = thermofmu.run(scenario("box", text), target=target)
    assert result.metrics["pull_down"] == pytest.approx((291 - 276.01) / 0.3, abs=0.3)
    assert result["thermostat.T"][(result.time > 20.3) & (result.time < 30)] == pytest.approx(288, abs=0.08)


@pytest.mark.parametrize("target", TARGETS)
def test_a_power_cut(target, scenario):
    text = fault("signal = 'thermostat.on'", "kind = 'stuck'", "value = false", "at = 10", "until = 30")
    result = thermofmu.run(scenario("box", text), target=target)
    assert result.metrics["pull_down"] == pytest.approx(30 + (290 - 279.01) / 0.3, abs=0.3)
    assert result.audit["energy_error"] < 1e-8


def test_noise_is_seeded_and_the_same_on_both_targets(scenario):
    def noise(seed, target):
        text = fault("signal = 'thermostat.T'", "kind = 'noise'", "value = 0.5", f"seed = {seed}", "hold = 0.5")
        result = thermofmu.run(scenario("box", text), target=target)
        return result["thermostat.T"][1:] - result["box.T"][:-1]

    one = noise(1, "native")
    assert one[::2] == pytest.approx(one[1::2], abs=1e-8) and one.std() == pytest.approx(0.5, rel=0.1)
    assert np.array_equal(one, noise(1, "python")) and not np.allclose(one, noise(2, "native"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[events.a]\nat = 1\nset = { thermostat.T = 1 }", r"line 5: thermostat.T is driven by box.T.*\[faults\]"),
        ("[events.a]\nat = 5\nuntil = 2\nset = { box.inlet.Q = 1 }", "line 5: 'at' must be 0 or later"),
        ("[events.a]\nat = 1\nset = { thermostat.T_on = 1 }", "line 5: thermostat.T_on = 1 K is out of range"),
        ("[events.a]\nat = 1\nevery = 5\nset = { box.inlet.Q = 1 }", "line 5: 'every' must be longer"),
        ("[faults.a]\nsignal = 'box.outlet.Q'\nkind = 'stuck'", "line 4: box.outlet.Q carries energy"),
        ("[faults.a]\nsignal = 'box.T'\nkind = 'noisy'", "line 5: there is no fault 'noisy'. Did you mean 'noise'"),
        ("[faults.a]\nsignal = 'box.T'\nkind = 'offset'", "line 3: 'a' needs an entry `value"),
        ("[faults.a]\nsignal = 'cooler.on'\nkind = 'gain'", "line 5: cooler.on is a switch"),
        ("[assertions.a]\nvalue = 'box.T'", "line 3: 'a' needs `min"),
        ("[assertions.a]\nvalue = 'box.T'\nmax = '3bar'", "line 5: '3bar' cannot be converted to K"),
        ("[assertions.a]\nvalue = 'box.T'\nmax = 1\nfrom = 5.1\nuntil = 5.2", "line 3: .* a step before 'until'"),
        ("[assertions.a]\nvalue = 'period'\nmax = 1\nfrom = 5", "line 6: period is a metric"),
    ],
)
def test_refusals(text, message, scenario):
    with pytest.raises(thermofmu.InputError, match=message):
        thermofmu.run(scenario("box", text), target="native")


ASSERTIONS = """
[assertions]
cold = { value = "box.T", max = "9.1degC", from = 70 }
dips = { value = "box.T", max = 280, when = "ever" }
mean = { value = "mean", min = "280K", max = 8 }
"a <brief> peak" = { value = "box.T", max = 282, from = 70, description = "between & rows \\u0001" }
never = { value = "box.T - 1", unit = "degC", max = 0, when = "ever" }
end = { value = "thermostat.on", min = true, when = "finally", until = 90 }
later = { value = "box.T", max = 0, from = "1h" }
"""


def test_failed_assertions_are_status_3_and_junit(scenario, tmp_path, capsys):
    junit = tmp_path / "reports" / "it.xml"
    options = ["--out", str(tmp_path), "--junit", str(junit), "--target", "native"]
    assert main(["run", str(scenario("box", ASSERTIONS)), *options]) == 3
    assert "box.T must be at most 282 K, but was not from t = 70.25 s and reached 282.025 K" in capsys.readouterr().out
    verdicts = json.loads((tmp_path / "summary.json").read_bytes())["assertions"]
    assert [a["status"] for a in verdicts.values()] == [*["passed"] * 3, *["failed"] * 3, "skipped"]
    suite = ElementTree.parse(junit).find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["8", "3", "0", "1"]
    assert suite.find("testcase[@name='a <brief> peak']/failure").text.startswith("between & rows")
    assert "a &lt;brief&gt; peak" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_failed_simulation_is_an_error_in_junit_and_passes_nothing(scenario, tmp_path):
    text = "[units.box.set]\ninlet.Q = 300\nT_max = 400\n[assertions.a]\nvalue = 'box.T'\nmin = 0"
    with pytest.raises(thermofmu.SimulationError):
        thermofmu.run(scenario("box", text), junit=tmp_path / "it.xml", target="native")
    suite = ElementTree.parse(tmp_path / "it.xml").find("testsuite")
    assert (suite.get("errors"), suite.get("skipped")) == ("1", "1")


@pytest.mark.xdist_group("refrigerator")
def test_the_refrigerator_lives_through_its_faults_with_the_audit_closed():
    result = thermofmu.run("refrigerator_faults", target="native")

    def during(name, begin, end):
        return result[name][(result.time > 3600 * begin) & (result.time < 3600 * end)]

    assert {a["status"] for a in result.summary["assertions"].values()} == {"passed"}
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-10
    assert not during("compressor.P_el", 6, 7).any()
    assert during("capillary.inlet.mdot", 15.2, 16).max() < 0.4 * during("capillary.inlet.mdot", 12, 15).max()
    lost = -result.audit["balances"]["mass"]["inventory_change"]
    assert 1 < 1e3 * lost == pytest.approx(result.metrics["charge_lost"], rel=1e-2)
