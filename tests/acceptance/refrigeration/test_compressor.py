"""The `compressor` and `crankcase` FMUs on a calorimeter against a catalogue, and the fit of the compressor."""

from dataclasses import replace

import pytest
from pytest import approx

from support import Fmu, table
from thermofmu import InputError, SimulationError
from thermofmu.fluids import get_fluid
from thermofmu.studies.refrigeration.calorimeter import Calorimeter
from thermofmu.studies.refrigeration.compressor_fit import FlowPoint, RatingPoint, fit_compressor

ASHRAE = RatingPoint("-23.3degC", "54.4degC", "32.2degC", "32.2degC")
R134A = {"V_d": 5.2e-6, "e0": 0.86, "c": 0.016, "P0": 25, "eta": 0.68}


def catalogue(model):
    columns = ("T_evap_K", "T_cond_K", "T_liquid_K", "T_suction_K", "capacity_W", "COP")
    rows = table("refrigerator_r600a_compressor_catalogue.csv")
    return [RatingPoint(*(row[name] for name in columns)) for row in rows if row["model"] == model]


def on_the_stand(point, name="R600a", parameters=None):
    """Capacity and power of the two FMUs, fed at constant pressure until steady. Small heat capacities save time."""
    fluid = get_fluid(name)
    p, p_d = fluid.dew_pressure(point.T_evap), fluid.dew_pressure(point.T_cond)
    h, h_liquid = fluid.pT(p, point.T_suction).h, fluid.pT(p_d * (1 + 1e-5), point.T_liquid).h
    light = {"C_shell": 20, "m_oil": 0.005, "p_fill": p, "T_start": 305.15, "T_amb": 305.15, "running": True}
    with (
        Fmu("compressor", {"C_body": 50, "discharge.p": p_d, **(parameters or {})}, fluid=name) as compressor,
        Fmu("crankcase", light, fluid=name) as shell,
    ):
        for _ in range(600):
            compressor.set({"suction.p": shell["p"], "suction.h": shell["outlet.h"], "body.Q": shell["body.Q"]})
            mdot = compressor.step(1.0)["suction.mdot"]
            supply = mdot + 0.5 * (p - shell["p"]) / shell["inlet.compliance"]
            shell.set({"inlet.mdot": supply, "inlet.Hdot": supply * h, "body.T": compressor["body.T"]})
            shell.set({"outlet.mdot": mdot, "outlet.Hdot": compressor["suction.Hdot"]}).step(1.0)
        power = compressor["P_el"]
        assert power == approx(compressor["discharge.Hdot"] - mdot * h + shell["Q_room"], rel=1e-4), "not steady"
        return mdot * (h - h_liquid), power


@pytest.mark.parametrize("point", catalogue("NLE8.8KK.4"), ids=lambda point: f"{point.T_evap}K")
def test_the_default_fmus_meet_their_catalogue_and_the_steady_calorimeter(point):
    capacity, power = on_the_stand(point)
    assert capacity == approx(point.capacity, rel=0.01)
    if point.cop:
        assert power == approx(point.capacity / point.cop, rel=0.005)
        assert capacity / power == approx(point.cop, rel=0.01)
    steady = Calorimeter().run(point)
    assert (capacity, power) == approx((steady.capacity, steady.power), rel=2e-4)


def test_the_r134a_compressor_at_the_ashrae_point():
    capacity, power = on_the_stand(ASHRAE, "R134a", R134A)
    assert capacity == approx(139, abs=0.2)
    assert capacity / power == approx(1.28, abs=0.005)


def test_the_fit_gives_the_units_defaults():
    elsewhere = {"e0": 0.6, "c": 0.005, "eta": 0.5}
    fit = fit_compressor(catalogue("NLE8.8KK.4"), fluid="R600a", V_d="8.8cm3", n=48.5, compressor=elsewhere)
    assert fit.parameters == approx({"V_d": 8.8e-6, "n": 48.5, "e0": 0.882, "c": 0.0129, "eta": 0.715}, rel=4e-3)
    assert fit.largest_error < 0.006
    assert "eta = 0.715" in str(fit)


@pytest.mark.parametrize(("model", "V_d"), [("TLES5.7KK.3", 5.7e-6), ("TLES8.7KK.3", 8.7e-6)])
def test_a_fit_to_the_cecomaf_ratings_predicts_the_ashrae_rating(model, V_d):
    *cecomaf, ashrae = catalogue(model)
    fit = fit_compressor(cecomaf, fluid="R600a", V_d=V_d, n=48.5)
    assert fit.largest_error < 0.01
    assert not fit.at_bound
    expected = (ashrae.capacity, ashrae.capacity / ashrae.cop)
    assert on_the_stand(ashrae, parameters=fit.parameters) == approx(expected, rel=0.011)


def simulated(known, shell, crankcase=None):
    stand = Calorimeter("R134a", compressor=known, crankcase=crankcase)
    points = [FlowPoint(p, p_d, 300, shell=shell) for p, p_d in ((0.8e5, 14e5), (1.5e5, 12e5), (3e5, 10e5))]
    return [replace(point, mdot=run.mdot, power=run.power) for point in points for run in [stand.run(point)]]


@pytest.mark.parametrize("shell", [True, False])
def test_known_values_are_recovered_from_flows_and_powers(shell):
    known, case = {"V_d": 12e-6, "n": 50, "e0": 0.78, "c": 0.03, "eta": 0.62, "P0": 45}, {"UA_sa": 6}
    fit = fit_compressor(simulated(known, shell, case), fluid="R134a", V_d=12e-6, n=50, fit_P0=True, crankcase=case)
    assert fit.parameters == approx(known, rel=1e-4)


def test_without_a_shell_the_cylinder_draws_the_given_gas():
    run = Calorimeter().run(FlowPoint("1bar", "1bar", 300, shell=False))
    assert run.mdot == approx(get_fluid("R600a").pT(1e5, 300.0).rho * 8.8e-6 * 48.5 * 0.882)
    assert run.power == approx(20)


def test_without_powers_eta_is_left_alone():
    points = [replace(point, power=None) for point in simulated(R134A, shell=False)[:2]]
    fit = fit_compressor(points, fluid="R134a", V_d=5.2e-6, n=48.5)
    assert fit.standard_errors == {"e0": None, "c": None}
    assert "eta" not in fit.parameters


def test_a_swept_volume_that_is_too_small_shows():
    fit = fit_compressor(simulated(R134A, shell=False), fluid="R134a", V_d=4e-6, n=48.5)
    assert "e0" in fit.at_bound
    assert "on its bound" in str(fit)


NLE = catalogue("NLE8.8KK.4")


@pytest.mark.parametrize(
    ("points", "options", "words"),
    [
        ([], {}, "two pressure ratios"),
        (NLE[:1] * 3, {}, "two pressure ratios"),
        (NLE[:3], {"fit_P0": True}, "two different loads"),
        ([ASHRAE], {}, "Point 1 has nothing to fit to"),
        ([(250, 320)], {}, "RatingPoint or a FlowPoint"),
        (NLE, {"V_d": 8.8}, "compressor.V_d = 8.8 m3 is out of range"),
        (NLE, {"n": 0}, "do not determine"),
        (NLE, {"crankcase": {"UA_as": 3}}, "no parameter 'UA_as'"),
        ([RatingPoint(250, 420, 300, 300, 100)], {}, "no saturation state at T = 420"),
        ([FlowPoint(5e5, 9e5, 280, 1e-3)], {}, "below the dew point"),
    ],
)
def test_a_fit_that_cannot_work_is_refused(points, options, words):
    with pytest.raises(InputError, match=words):
        fit_compressor(points, **{"fluid": "R600a", "V_d": 8.8e-6, "n": 48.5, **options})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"T_evap": -25}, "write degC"),
        ({"T_suction": 32}, "above T_suction"),
        ({"T_liquid": 340}, "above T_cond"),
        ({"cop": 1.5}, "goes with a capacity"),
        ({"capacity": "3bar"}, "capacity: '3bar' cannot be converted"),
    ],
)
def test_a_wrong_point_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        replace(ASHRAE, **change)


def test_a_compressor_that_cannot_shed_its_heat_has_no_steady_state():
    with pytest.raises(SimulationError, match="no steady state"):
        Calorimeter(compressor={"P0": 5000}).run(ASHRAE)
