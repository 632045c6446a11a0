"""From the resolved compressor to a map, to rating coefficients, and into the refrigerator."""

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from pytest import approx

import thermofmu
from support import Fmu
from support.compressor_rig import between
from support.misses import known_miss
from thermofmu.cli.main import main
from thermofmu.fluids import get_fluid
from thermofmu.model.catalogue import find_unit
from thermofmu.model.loading import load_unit
from thermofmu.studies.refrigeration.compressor_stand import Point, Stand
from thermofmu.studies.refrigeration.make_map import LOW_DELIVERY, check_map, periodic

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("compressor_map")]

HELD = {"T_held": True, "T_start": 348.15}


@pytest.fixture(scope="module")
def stand():
    return Stand("piston_compressor", {"fluid": "R600a"})


def resolved(stand, *point):
    (found,) = stand.run([Point(*point, HELD["T_start"])])
    return found["mdot_mean"], found["P_shaft_mean"] + found["loss_motor"]


def averaged(name, *point, **more):
    with Fmu(name, between("R600a", *point) | HELD | more, target="native") as fmu:
        return fmu.step(1.0).read()


def test_the_stored_map_is_still_that_of_the_resolved_model(stand):
    """If not, run `thermofmu map piston_compressor --fluid R600a`, and copy its values into the unit and its CSV."""
    table = load_unit(find_unit("mapped_compressor")).table
    rows = table.numbers[::37].tolist()
    pressures = [table.pressures[0] * table.pressures[1] ** row[0] for row in rows]
    points = [Point(p, p * table.ratios.value(row[1]), *row[2:5]) for p, row in zip(pressures, rows, strict=True)]
    for row, point, found in zip(rows, points, stand.run(points), strict=True):
        assert periodic(stand, point, found) == approx(row[5:], rel=1e-3, abs=5e-4), point
    assert table.displacement == approx(stand.displacement)
    assert table.defaults == {name: stand.values[name] for name in table.defaults}


@pytest.fixture(scope="module")
def misses(stand):
    return check_map("mapped_compressor", stand, 80, seed=11)


def low_delivery_error(misses):
    return max(abs(miss.mdot) for miss in misses if miss.eta_v <= LOW_DELIVERY)


@known_miss("4.0 % low at a volumetric efficiency of 0.15: a small error is a large share of what is left")
def test_the_flow_where_the_delivery_is_about_to_cease(misses):
    assert low_delivery_error(misses) < 0.03


def test_the_map_holds_between_its_nodes(misses):
    worst = np.abs([miss[2:] for miss in misses if miss.eta_v > LOW_DELIVERY]).max(axis=0)
    assert len(misses) == 80
    assert (worst < [0.024, 0.017, 0.021, 0.003, 0.4]).all(), worst
    assert low_delivery_error(misses) < 0.045  # the known miss does not grow


def test_the_map_flags_its_limits_and_its_flow_ceases():
    inside, beyond = (averaged("mapped_compressor", p, 6e5, 320.0) for p in (6e4, 1e4))
    assert not inside["extrapolated"] and beyond["extrapolated"]
    assert (beyond["discharge.mdot"], beyond["discharge.Hdot"]) == approx((0, 0), abs=1e-6)
    weak = averaged("mapped_compressor", 2e5, 1e6, 320.0, breakdown_torque=0.2)
    assert (weak["stalled"], weak["discharge.mdot"], weak["P_el"]) == approx((1, 0, 400))


def test_data_for_another_fluid_are_refused():
    with Fmu("catalogue_compressor", start=False, target="python", fluid="R134a") as fmu:
        with pytest.raises(FMICallException):
            fmu.slave.exitInitializationMode()
        assert "data are for R600a" in fmu.messages[0]


def test_a_map_of_another_machine_goes_into_the_refrigerator(tmp_path, capsys):
    design = {"bore": "25mm", "clearance": 0.025}
    narrow = ["T_evap_min=-25degC", "T_evap_max=-16degC", "T_cond_max=32degC"]
    given = [*(f"{name}={value}" for name, value in design.items()), *narrow]
    out = tmp_path / "larger.fmu"
    assert (
        main(["map", "piston_compressor", "--fluid", "R600a", "--out", str(out), "--check", "5", "--set", *given]) == 0
    )
    assert "at 5 points off the grid" in capsys.readouterr().out
    found = averaged(out, 7e4, 4e5, 325.0)
    expected = resolved(Stand("piston_compressor", design | {"fluid": "R600a"}), 7e4, 4e5, 325.0)
    assert (found["discharge.mdot"], found["P_el"]) == approx(expected, rel=0.01)

    result = thermofmu.run("refrigerator", swap={"compressor": out}, compare=False, stop=900, target="native")
    assert result["evaporator.T_wall_1"][-1] < 273 and not result.summary["notes"]
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-11


def test_a_day_of_the_mapped_refrigerator():
    result = thermofmu.run("refrigerator_mapped", target="native", stop="8h")
    found = result.metrics
    assert found["time_off_the_map"] == 0 and result.summary["cycles"]["settled"]
    assert 0.6 < found["energy_per_day"] < 1.1 and 0.3 < found["run_fraction"] < 0.6
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-11


def test_the_resolved_compressor_runs_the_first_minute_as_its_map_does():
    options = {"stop": 60, "interval": 1, "target": "native"}
    exact = thermofmu.run("refrigerator", swap={"compressor": "piston_compressor"}, compare=False, **options)
    mapped = thermofmu.run("refrigerator_mapped", **options)
    assert max(exact.audit["mass_error"], exact.audit["energy_error"]) < 1e-11 and not exact.summary["notes"]
    for name in ("condenser.p", "crankcase.p", "compressor.P_el", "compressor.discharge.mdot"):
        assert exact[name][-20:].mean() == approx(mapped[name][-20:].mean(), rel=0.003), name


def test_exported_coefficients_give_the_resolved_model_back(stand, tmp_path):
    """They are also the defaults of the built-in catalogue compressor."""
    made = thermofmu.map_compressor("piston_compressor", tmp_path / "a.csv", fluid="R600a", standard="AHRI 540")
    assert max(made.errors.values()) < 0.01
    thermofmu.map_compressor(tmp_path / "a.csv", tmp_path / "a.py")
    own, stored = (load_unit(file).defaults for file in (tmp_path / "a.py", find_unit("catalogue_compressor")))
    coefficients = {f"{name}[{k}]": c for name in own if "coeff" in name for k, c in enumerate(own[name], 1)}
    assert {name: own[name] for name in own if "coeff" not in name}.items() <= stored.items()
    fluid = get_fluid("R600a")
    for T_evap, T_cond, T_suction, allowed in ((249.85, 327.55, 305.35, 0.01), (261.0, 311.0, 325.0, 0.03)):
        point = fluid.dew_pressure(T_evap), fluid.dew_pressure(T_cond), T_suction
        for values in ({}, coefficients):
            found = averaged("catalogue_compressor", *point, **values)
            assert (found["discharge.mdot"], found["P_el"]) == approx(resolved(stand, *point), rel=allowed)
            assert not found["extrapolated"]


def test_the_catalogue_compressor_pulls_the_refrigerator_down_from_outside_its_envelope():
    options = {"stop": "3h", "target": "native"}
    result = thermofmu.run("refrigerator", swap={"compressor": "catalogue_compressor"}, compare=False, **options)
    assert (
        result["compressor.extrapolated"][1] and max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-11
    )
    expected = thermofmu.run("refrigerator_mapped", **options).metrics["pull_down_time"]
    assert result.metrics["pull_down_time"] == approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        ("axial_compressor", {}, "no resolved compressor with a motor"),
        ("piston_compressor", {"boar": 0.02}, "Did you mean 'bore'"),
        ("piston_compressor", {"T_evap_min": -30}, "For Celsius"),
        ("piston_compressor", {"T_cond_max": "150degC"}, "T_cond_max: .* no saturation state"),
        ("piston_compressor", {"superheat": 10}, "a map covers every superheat"),
        ("piston_compressor", {"w_held": 300}, "changes from point to point"),
    ],
)
def test_refusals(tmp_path, source, settings, message):
    with pytest.raises(thermofmu.InputError, match=message):
        thermofmu.map_compressor(source, tmp_path / "a.py", fluid="R600a", set=settings)
    assert not list(tmp_path.iterdir())
