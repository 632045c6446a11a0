"""A unit swapped for a vendor's FMU through a map, or for another of our own."""

import re
import tomllib

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, strategies as st

import thermofmu
from support import ROOT
from support.probes import VENDOR, probe, vendor
from support.rigs import RIGS, archive, rig
from thermofmu import InputError, SimulationError, run
from thermofmu.cli.main import main
from thermofmu.master.monitors.audit import leaking_unit
from thermofmu.master.run import cosimulation
from thermofmu.master.swap.formulas import Formulas, Term

pytestmark = pytest.mark.xdist_group("refrigerator")
MAP = (VENDOR / "vendor.toml").read_text(encoding="utf-8")
BENCH = """version = 1
run = { stop = 2, step = 1 }
[units.compressor]
model = "compressor"
set = { suction = { p = 6e4, h = 6e5 }, discharge = { p = 6e5, h = 6e5 }, body.Q = 0, on = true, T_start = 310 }
"""


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    return vendor(tmp_path_factory.mktemp("Vendor's ä"))


def edited(folder, changes, text=MAP):
    for old, new in changes.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "map.toml").write_text(text, encoding="utf-8")
    return folder / "map.toml"


def bench(folder, fmu, changes=None, text=MAP, **options):
    (folder / "bench.toml").write_text(BENCH)
    mapped = edited(folder, changes or {}, text)
    result = run(folder / "bench.toml", swap={"compressor": fmu}, map=mapped, target="native", **options)
    return {name.removeprefix("compressor."): result[name][-1] for name in result}


def fridge(fmu, map, **options):
    return run("refrigerator", swap={"compressor": fmu}, map=map, target="native", **{"stop": 600, **options})


def test_the_vendor_s_numbers_arrive_in_si(tmp_path, fmu):
    """Analytical: the polynomial and the enthalpies, worked out here in the vendor's units."""
    got, source = bench(tmp_path, fmu), (VENDOR / "vendor.c").read_text()
    c = [float(x) for x in re.search(r"FLOW\[10\] = \{(.*?)\}", source, re.DOTALL)[1].split(",")]
    s, d = (2149.367 / (9.185574 - np.log(bar)) - 246.0366 for bar in (0.6, 6))
    grams = np.dot(c, [1, s, d, s * s, s * d, d * d, s**3, d * s * s, s * d * d, d**3])
    mdot = 1e-3 * grams * 305.35 / PropsSI("T", "P", 6e4, "H", 6e5, "R600a")
    assert got["suction.mdot"] == got["discharge.mdot"] == pytest.approx(mdot, rel=1e-5)
    assert got["suction.Hdot"] == pytest.approx(6e5 * mdot, rel=1e-5)
    h = PropsSI("H", "P", 6e5, "T", got["T_discharge"], "R600a")
    assert got["discharge.Hdot"] == pytest.approx(h * mdot, rel=1e-4)
    assert 310 < got["body.T"] < 310.1 and got["E"] == pytest.approx(3200 * got["body.T"])


def test_constants_parameters_and_rates(tmp_path, fmu):
    flow = bench(tmp_path, fmu)["m_flow"]
    for changes, settings, factor in [
        ({'"2900rpm"': "1450"}, {}, 0.5),
        ({'"2900rpm"': '"n"'}, {"compressor.n": 29}, 0.6),
        ({'"2900rpm"': "\"on * '29Hz'\""}, {}, 0.6),
        ({"[parameters]": "[parameters]\nsize = 2"}, {}, 2),
        ({"[parameters]": "[parameters]\nsize = 2"}, {"compressor.size": 3, "compressor.speed": "1450rpm"}, 1.5),
    ]:
        assert bench(tmp_path, fmu, changes, set=settings)["m_flow"] == pytest.approx(factor * flow)


def test_a_formula_of_bare_numbers_is_in_si_and_says_so(tmp_path, fmu, caplog):
    assert bench(tmp_path, fmu, {'"2900rpm"': '"2 * 150"'})["m_flow"] > 0
    assert "speed = '2 * 150' is a formula, and so in rad/s, which is 2864.79 in the FMU's own unit" in caplog.text


@pytest.mark.parametrize(
    ("datum", "offset"),
    [
        ('enthalpy_offset = "-100kJ/kg"', -1e5),
        ('enthalpy_datum = "ASHRAE"', -PropsSI("H", "T", 233.15, "Q", 0, "R600a")),
    ],
)
def test_a_datum_a_sign_and_a_unit_from_the_map(tmp_path, datum, offset):
    """The probe doubles the enthalpy that it is given, on its own datum."""
    text = f"""{datum}
        inputs.u = "suction.h"
        units = {{ u = "kJ/kg", y = "kJ/kg", gain = "g/s", x = "W" }}
        [outputs]
        discharge = {{ mdot = "-gain", h = "y" }}
        suction.Hdot = "x"
        h_discharge = "y"
    """
    got = bench(tmp_path, probe(tmp_path / "probe.fmu"), text=text, stop=40)
    h = 2 * (6e5 + offset) - offset
    assert (got["h_discharge"], got["discharge.Hdot"]) == pytest.approx((h, -2e-3 * h))
    assert got["suction.Hdot"] == pytest.approx((6e5 + offset) / 1e3 + 2e-3 * offset)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('p_suc = "suction.p"', 'p_suc = "suction.h"', "p_suc is in Pa and 'suction.h' in J/kg, which are unlike"),
        ('"power"', '"m_flow"', "P_el is in W and 'm_flow' in kg/s"),
        ('"power"', '"power + T_dis"', "W and K are unlike dimensions"),
        ('"2900rpm"', '"2900kg"', "unlike dimensions"),
        ('"2900rpm"', '"2900,5 rpm"', "neither a name"),
        ('"power"', '"powr"', "Did you mean 'power'"),
        ('"power"', "\"open('x')\"", "is no function"),
        ('"power"', "\"power * 'x'\"", "not a number with a unit"),
        ("P_el =", "Pel =", "Did you mean 'P_el'"),
        ("p_dis =", "T_dis =", "the FMU computes T_dis"),
        ("h(discharge.p, T_dis)", "h(T_dis, discharge.p)", "takes values in Pa and K, in that order"),
        ('T_init = "T_start"', 'T_init = "suction.T"', "T_init is fixed once the run has started"),
        ('T_init = "T_start"', 'size = "1 - 1"', "size = 0 is out of range"),
        ('"2900rpm"', '"1 / (2 - 2)"', "has no value"),
        ('T_init = "T_start"', "size = 0", "size = 0 is out of range"),
        ('E = "C_shell * T_shell"', 'E = "2 * E"', "follow from one another"),
        ('fluid = "R600a"', 'fluid = "r-134a"', "the FMU is for R134a, but the machine has R600a"),
        ("version = 1", "version = 2", "Upgrade thermofmu"),
        ("[outputs]", "[output]", "Did you mean 'outputs'"),
    ],
)
def test_a_wrong_map_is_refused_at_its_line(tmp_path, fmu, old, new, expected):
    line = MAP[: MAP.index(old)].count("\n") + 1
    with pytest.raises(InputError, match=rf"map\.toml, line {line}: .*{re.escape(expected)}"):
        bench(tmp_path, fmu, {old: new})


@given(st.text("ab`'.+-*/()1e, ", max_size=10))
def test_any_formula_is_compiled_or_refused(text):
    try:
        term = Formulas(None).compile(text, dict.fromkeys("ab", lambda: Term(lambda values: 2.0, None)))
        assert isinstance(term.value({}), float)
    except (InputError, ZeroDivisionError):
        pass


def test_the_vendor_s_own_message_ends_a_run(tmp_path, fmu):
    with pytest.raises(SimulationError, match=r"compressor at t = 0 s: High-pressure trip at 26\.0 bar"):
        bench(tmp_path, fmu, {'h_discharge = "h(discharge.p, T_dis)"': ""}, set={"compressor.discharge.p": "26bar"})


@pytest.mark.slow
def test_the_report_compares_and_the_audit_names_the_unit(tmp_path, fmu, capsys):
    words = ["--swap", f"compressor={fmu}", "--map", VENDOR / "vendor.toml", "--set", "compressor.size=1.2"]
    assert main(["run", "refrigerator", "--target=native", "--stop=1h", f"--out={tmp_path}", *map(str, words)]) == 0
    assert "The largest residual is in compressor." in capsys.readouterr().out
    result, stock = thermofmu.Result(tmp_path), run("refrigerator", target="native", stop="1h")
    assert result.audit["mass_error"] < 1e-12 and 1e-6 < result.audit["energy_error"] < 0.02
    assert thermofmu.Result(tmp_path / "stock").to_dataframe().equals(stock.to_dataframe())
    assert result.summary["comparison"]["metrics"]["standing_pressure"]["change"] == 0
    assert result["cabinet.T_z"][-1] < stock["cabinet.T_z"][-1]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Against the stock unit" in page and page.count('"name": "Stock"') == 6


@pytest.mark.slow
def test_the_audit_tells_a_sound_map_from_one_that_loses_mass(tmp_path, fmu):
    balanced = {'discharge.T = "T_dis"': 'discharge.Hdot = "suction.Hdot + 0.3 * power"', 'E = "C_shell * T_shell"': ""}
    losses = {"[parameters]": '[losses]\nenergy = "0.7 * power - body.Q"\n[parameters]'}
    assert fridge(fmu, edited(tmp_path, balanced | losses)).audit["energy_error"] < 1e-12
    leaky = edited(tmp_path, {"[outputs]": '[outputs]\ndischarge.mdot = "0.999 * m_flow"'})
    assert leaking_unit(fridge(fmu, leaky).audit["balances"]["mass"]) == "compressor"


@pytest.mark.slow
def test_every_way_to_run_gives_the_same_numbers(tmp_path, fmu, monkeypatch):
    expected = fridge(fmu, VENDOR / "vendor.toml").to_dataframe()
    text = f"version = 1\nextends = 'refrigerator'\n[units.compressor]\nmodel = '''{fmu}'''\nmap = 'map.toml'"
    (tmp_path / "swapped.toml").write_text(text, encoding="utf-8")
    unversioned = edited(tmp_path, {"version = 1": "", 'replaces = "compressor"': ""})
    assert run(tmp_path / "swapped.toml", target="native", stop=600).to_dataframe().equals(expected)
    assert fridge(fmu, unversioned, isolate=True).to_dataframe().equals(expected)
    assert fridge(fmu, unversioned, realtime=1e5).to_dataframe().equals(expected)
    monkeypatch.setattr(cosimulation, "has_compiler", lambda: False)
    assert fridge(fmu, unversioned).to_dataframe().equals(expected)


@pytest.mark.slow
def test_events_and_faults_reach_a_swapped_unit(tmp_path, fmu):
    (tmp_path / "events.toml").write_text(
        "version = 1\nextends = 'refrigerator'\nevents.slow = { at = 100, set.compressor.speed = '1450rpm' }\n"
        "faults.cut = { kind = 'stuck', signal = 'compressor.on', value = false, at = 200 }"
    )
    options = {"swap": f"compressor={fmu}", "map": VENDOR / "vendor.toml", "target": "native", "stop": 210}
    power = run(tmp_path / "events.toml", interval=1, **options)["compressor.P_el"]
    assert power[101] / power[100] == pytest.approx(0.5, abs=0.01) and power[200] > 0 == power[201]
    with pytest.raises(InputError, match="compressor cannot save its state"):
        run("refrigerator", checkpoint=True, out=tmp_path, **options)


def test_check_drafts_a_map_that_runs(tmp_path, fmu, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vendor.toml").write_text("# mine")
    assert main(["check", str(fmu), "--as", "compressor"]) == 0
    said = capsys.readouterr().out
    assert all(words in said for words in ("Valid: yes", "Runs here: yes", "Missing: h_discharge, eta_v, E"))
    assert (tmp_path / "vendor.toml").read_text() == "# mine"
    draft, written = tomllib.loads((tmp_path / "vendor_2.toml").read_text()), tomllib.loads(MAP)
    assert draft["inputs"] | {"speed": "2900rpm"} == written["inputs"]
    result, expected = fridge(fmu, "vendor_2.toml"), fridge(fmu, VENDOR / "vendor.toml")
    assert result["cabinet.T_z"] == pytest.approx(expected["cabinet.T_z"])
    assert "no compressor.h_discharge" in result.summary["notes"][-1]


def test_a_missing_signal_and_a_wrong_option(fmu):
    for options, expected in [
        ({"swap": {"compressor": fmu}}, "gives no discharge.mdot or discharge.Hdot. Name each under"),
        ({"swap": {"compresor": fmu}}, "Did you mean 'compressor'"),
        ({"swap": fmu}, "write UNIT=FILE.fmu"),
        ({"map": "vendor.toml"}, "Each --map belongs to one --swap"),
        ({"swap": {"compressor": fmu}, "map": "lost.toml"}, "--map lost.toml: .*No such file"),
    ]:
        with pytest.raises(InputError, match=expected):
            run("refrigerator", target="native", **options)


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.slow
def test_one_of_our_own_keeps_the_settings_that_it_has(tmp_path, finished):
    source = (RIGS / "block.py").read_text().replace("Parameter(100.0", "Parameter(1e9").replace("leak", "loss")
    (tmp_path / "big.py").write_text(source)
    newcomer = thermofmu.build(tmp_path / "big.py", out=tmp_path)[0] if finished else tmp_path / "big.py"
    scenario = rig(tmp_path, "pair", {'T_start = "T_hot"': 'T_start = "T_hot", leak = 1'})
    result = run(scenario, swap={"hot": newcomer})
    assert result["hot.T"] == pytest.approx(340) and "no leak" in result.summary["notes"][0]
    with pytest.raises(InputError, match="hot has no parameter or input 'leak'"):
        run(scenario, swap={"hot": newcomer}, set={"hot.leak": 1})
    assert run(scenario, swap={"hot": archive("block")}).metrics == run(scenario).metrics


def test_a_built_in_unit_by_its_name():
    options = {"target": "native", "stop": 100}
    swapped, stock = run("refrigerator", swap="capillary=capillary", **options), run("refrigerator", **options)
    assert swapped.summary["units"]["capillary"]["replaces"] == "capillary"
    assert swapped.to_dataframe().equals(stock.to_dataframe())


def test_the_manual_shows_the_example_s_map():
    shown = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "vendor-fmus.md").read_text(encoding="utf-8"), re.DOTALL)
    assert tomllib.loads(shown[1]) == tomllib.loads(MAP)
