"""The two-temperature tank against stored cross-checks and the equilibrium volume, and through its regimes."""

import math

import pytest
from hypothesis import given, strategies as st
from pytest import approx

import thermofmu
from support import Fmu
from thermofmu.fluids import get_fluid
from thermofmu.physics.vessels.shapes import lying_cylinder, sphere, upright_cylinder

slow = pytest.mark.slow
pytestmark = pytest.mark.xdist_group("evaporating_tank")
ADIABATIC = dict.fromkeys(("UA_liquid", "UA_vapour", "UA_surface", "UA_outer"), 0.0)


def tank(**values):
    return Fmu("evaporating_tank", ADIABATIC | values)


def assert_in_equilibrium(unit):
    state = get_fluid("R600a").rho_u(unit["m"] / unit["V"], unit["U"] / unit["m"])
    assert unit["p"] == approx(state.p, rel=1e-3)
    assert (unit["T_liquid"], unit["T_vapour"]) == approx((state.T, state.T), abs=0.003)


@slow
def test_the_heated_tank_of_dimethyl_ether():
    runs = {power: thermofmu.run("dme_tank", set={"heater_power": power}) for power in (5000, 5500, 3500)}
    assert runs[5000].metrics["heater_on_time"] == approx(188, abs=1)
    assert runs[5000].metrics["heater_off_time"] == approx(1016, abs=1)
    for power in (5000, 5500):
        assert (runs[power].metrics["lowest_pressure"], runs[power].metrics["highest_pressure"]) == approx(
            (423e3, 509e3), rel=3e-3
        )
        assert max(runs[power].audit["mass_error"], runs[power].audit["energy_error"]) < 1e-10
    assert runs[3500].metrics["lowest_pressure"] < 400e3


@slow
@pytest.mark.parametrize(("xi", "lag"), [(0.0, 1090), (1.0, 18)])
def test_the_adiabatic_tank_of_dimethyl_ether(xi, lag):
    values = ADIABATIC | {"m_liquid_start": 50, "T_start": 293.15, "mdot_draw": 0.01, "xi": xi}
    with Fmu("evaporating_tank", values, fluid="DimethylEther", start_from="mass") as unit:
        unit.step(1.0, 600)
        assert unit["p_pool"] - unit["p"] == approx(lag, rel=0.05)
        if not xi:
            assert (unit["T_liquid"], unit["T_vapour"]) == approx((270.40, 270.02), abs=0.01)
            assert unit["p"] == approx(240.8e3, rel=3e-3)


@slow
def test_a_tank_that_is_drawn_empty_says_so():
    with pytest.raises(thermofmu.SimulationError, match=r"mdot_draw has pumped the tank down.*Check .*draw = 0.4"):
        thermofmu.run("dme_tank", set={"charge": 2, "draw": 0.4})


def test_the_cartridge(tmp_path):
    (tmp_path / "leak.toml").write_text(
        """version = 1
        connections = [["tank.vapour", "orifice.inlet"]]
        run = { stop = 120, step = 1 }
        [units.orifice]
        model = "nozzle"
        build = { fluid = "CO2" }
        set = { area = 1e-9, outlet.p = 1e5, outlet.h = 5e5 }
        [units.tank]
        model = "evaporating_tank"
        build = { fluid = "CO2" }
        [units.tank.set]
        """
        + "V=16.04e-6 fill=0.8 T_start=293 T_amb=293 F_surface=2.405e-4 C_wall=13.8 ".replace(" ", "\n")
        + "UA_outer=0.041 UA_liquid=1.5 UA_vapour=0.05 UA_surface=0.012".replace(" ", "\n"),
        encoding="utf-8",
    )
    result = thermofmu.run(tmp_path / "leak.toml", target="python")
    assert result["tank.m_liquid"][[0, -1]] == approx([9.945e-3, 7.57e-3], rel=0.003)
    assert result["tank.p"][-1] == approx(4.378e6, rel=0.003)
    assert result["tank.T_liquid"][-1] == approx(282.0, abs=0.05)
    assert result["orifice.inlet.mdot"][[0, -1]] == approx([19.7e-6, 14.6e-6], rel=0.003)


@slow
def test_it_tends_to_the_equilibrium_volume():
    with tank(xi=1.0, UA_surface=1e5, mdot_draw=0.01, **{"heat.Q": 1000.0}) as unit:
        start = {"V_start": 0.1, "m_start": unit["m"], "T_start": 293.15, "mdot_draw": 0.01, "heat.Q": 1000.0}
        with Fmu("volume", start, target="python", start_from="mT", outlet_phase="vapour") as volume:
            unit.step(10.0, 60), volume.step(10.0, 60)
            assert unit["T_liquid"] == approx(volume["T"], abs=0.001)
            assert unit["p"] == approx(volume["p"], rel=3e-4)


@pytest.mark.parametrize(("fill", "end"), [(0.02, 0.0), (0.9, 1.0), (0.4, None)], ids=["dry", "full", "critical"])
def test_the_phases_merge_on_heating_and_part_again(fill, end):
    with tank(fill=fill, UA_surface=30.0) as unit:
        m, U = unit["m"], unit["U"]
        unit.set({"heat.Q": 200 * m})
        while not unit["merged"] or (unit["p"] < 4e6 if end is None else abs(unit["f"] - end) > 1e-9):
            assert unit.step(5.0).time < 3000
        assert_in_equilibrium(unit)
        unit.set({"heat.Q": -200 * m}).step(5.0, round(unit.time / 5))
        assert not unit["merged"]
        assert (unit["m"], unit["U"]) == approx((m, U), rel=1e-10)
        assert unit.set({"heat.Q": 0.0}).step(100.0, 10)["f"] == approx(fill, rel=1e-3)
        assert_in_equilibrium(unit)


def test_an_empty_tank_is_filled_and_drained():
    liquid = get_fluid("R600a").Tx(290.0, 0.0)
    with tank(fill=0.0) as unit:
        assert unit["merged"]
        unit.set({"inlet.mdot": 0.1, "inlet.Hdot": 0.1 * liquid.h}).step(1.0, 100)
        assert not unit["merged"]
        assert 10 < unit["m_liquid"] < 10.3  # the colder liquid condenses some of the vapour
        unit.set({"inlet.mdot": 0.0, "inlet.Hdot": 0.0})
        for _ in range(1010):
            unit.set({"liquid.mdot": 0.01, "liquid.Hdot": 0.01 * unit["liquid.h"]}).step(1.0)
        assert unit["merged"]
        assert unit["liquid.h"] > liquid.h + 2e5  # the liquid outlet now gives vapour


@given(st.floats(0.01, 0.99))
def test_the_surface_is_the_slope_of_the_volume_by_the_level(f):
    V, d = 0.1, 0.36
    laws = {
        V / (math.pi / 4 * d**2): lambda f: upright_cylinder(f, V, d),
        d: lambda f: lying_cylinder(f, V, d),
        (6 * V / math.pi) ** (1 / 3): lambda f: sphere(f, V),
    }
    for height, law in laws.items():
        assert law(f).surface * height * (law(f + 1e-5).level - law(f - 1e-5).level) == approx(2e-5 * V, rel=1e-4)
        assert law(f).wet + law(1 - f).wet == approx(law(f).wall)


@slow
def test_a_half_full_lying_tank_has_the_conductances_of_its_areas():
    wetting, values = lying_cylinder(0.5, 0.1, 0.36), {"fill": 0.5, "T_amb": 330.0}
    same = {
        "F_surface": wetting.surface,
        "UA_liquid": 150 * wetting.wall,
        "UA_vapour": 5 * wetting.wall,
        "UA_surface": 10 * wetting.surface,
    }
    with (
        Fmu("evaporating_tank", values, target="python", shape="lying") as lying,
        Fmu("evaporating_tank", values | same) as plain,
    ):
        assert lying["level"] == approx(0.5)
        assert lying.step(60.0)["heat_in"] == approx(plain.step(60.0)["heat_in"], rel=1e-3)
