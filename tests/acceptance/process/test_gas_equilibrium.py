"""The reacting gas against report CALMOL-PH-41, against Cantera, and against the laws of equilibrium."""

import math
from functools import cache

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, settings, strategies as st
from pytest import approx

import thermofmu
from support import ROOT, Fmu, needs, table
from thermofmu.fluids.gases.mixture import Mixture, dot
from thermofmu.fluids.working_fluid import GAS_CONSTANT
from thermofmu.physics.chemistry.equilibrium import equilibrate

pytestmark = pytest.mark.xdist_group("gas_equilibrium")
ELEVEN = "N2 CO2 H2O SO2 S2 S8 CO COS H2S H2 CS2"
ALL = f"{ELEVEN} O2 SO3 S2O SO SH"
PYRITE_FEED = {"N2": 1.0, "CO2": 0.18334, "H2O": 0.17517, "SO2": 0.00286, "S2": 0.0753}
ROASTER = {"N2": 0.79, "O2": 0.11, "SO2": 0.10}
K1, K2, K4, K5, K6, K7, K8 = 2.368341797, 73.54406782, 251.98, 0.079549, 0.027567, 0.11806, 0.112
quick = settings(max_examples=25, deadline=None, derandomize=True)
amount = st.one_of(st.just(0.0), st.floats(-8, 0).map(lambda exponent: 10**exponent))
feeds = st.fixed_dictionaries(dict.fromkeys(ELEVEN.split(), amount)).filter(lambda feed: any(feed.values()))


def steady(feed=PYRITE_FEED, unit="equilibrium_reactor", T_in=1350.0, structure=None, **values):
    """The outputs, with each species' outflow under its bare name and all of them as `n`."""
    target = "python" if structure else "native"  # a variant runs too briefly to repay the compiler
    with Fmu(unit, start=False, target=target, **structure or {}) as fmu:
        names = [name[2:] for name in fmu.outputs if name.startswith("x_")]
        fmu.set({f"inlet.{name}": feed.get(name, 0.0) for name in names} | {"inlet.T": T_in} | values)
        fmu.slave.exitInitializationMode()
        found = fmu.step(1.0).read()
    n = {name: found[f"outlet.{name}"] for name in names}
    return found | n | {"n": n}


@cache
def cantera_gas(species=ELEVEN):
    known = {entry.name: entry for entry in nasa_species()}
    return needs.module("cantera").Solution(thermo="ideal-gas", species=[known[name] for name in species.split()])


@cache
def nasa_species():
    return needs.module("cantera").Species.list_from_file("nasa_gas.yaml")


def reduced_residuals(H2, N, S2):
    """The report's own form: the oxygen, the sulphur and the total that are left over."""
    z = np.sqrt(S2 / N)
    H2S = H2 * z / K7
    H2O = 0.17517 - H2 - H2S
    SO2, CO2_per_CO = K6 * K7**2 * N * z * (H2O / H2) ** 2, K7 * math.sqrt(K4 * K6) * H2O / H2
    shares = np.array([1, CO2_per_CO, K5 * z, K8 * (K5 * z) ** 2 / CO2_per_CO])
    CO, CO2, COS, CS2 = 0.18334 * shares / shares.sum()
    S6, S8 = S2**3 / (K2**3 * N**2), S2**4 / ((K1 * K2) ** 4 * N**3)
    oxygen, sulphur = 2 * CO2 + H2O + 2 * SO2 + CO + COS, SO2 + 2 * S2 + 6 * S6 + 8 * S8 + COS + H2S + 2 * CS2
    return np.array([0.54757 - oxygen, 0.15346 - sulphur, N - (1 + 0.18334 + 0.17517 + SO2 + S2 + S6 + S8)])


@pytest.mark.slow
def test_the_example_of_the_report():
    result = thermofmu.run("pyrite_gas_report")
    rows = table("gas_equilibrium_example.csv")
    n = {row["species"]: result[f"reactor.outlet.{row['species']}"][-1] for row in rows}
    assert n == approx({row["species"]: row["equilibrium_mol"] for row in rows}, rel=2e-5, abs=0)
    assert sum(n.values()) == approx(1.442492, abs=1e-6)
    assert reduced_residuals(n["H2"], sum(n.values()), n["S2"]) == approx([0, 0, 0], abs=1e-9)
    assert reduced_residuals(9.0807e-3, 1.4425, 0.054233) == approx([1.918782e-4, -1.62369e-4, -2.875e-5], abs=1e-9)
    assert reduced_residuals(1e-3, 1.43667, 0.0753) == approx([-7.485532, -3.747945, -3.745945], abs=1e-6)


@pytest.mark.slow
def test_constants_hold_at_one_temperature_only():
    with Fmu("equilibrium_reactor", constants="report") as reactor, pytest.raises(FMICallException):
        reactor.set({"T_set": 1200.0}).step(1.0)
    assert "the constants hold at 1350 K only" in "".join(reactor.messages)
    with pytest.raises(thermofmu.InputError, match="no energy balance"):
        Fmu("equilibrium_reactor", constants="report", mode="heat")


def test_the_table_from_nasa_data():
    for row in table("gas_equilibrium_nasa.csv"):
        found = steady(T_set=row["T_K"])
        assert found["n"] == approx({name: row[f"{name}_mol"] for name in ELEVEN.split()}, rel=5e-3, abs=0)
        assert found["sulphur_uncertain"] == (row["T_K"] < 900)


def test_heat_and_heat_capacities():
    found = steady()
    assert [found["Q"], found["cp"], found["cp_equilibrium"]] == approx([2791, 1262, 1610], rel=0.003)
    slope = (steady(T_set=1350.1)["Q"] - steady(T_set=1349.9)["Q"]) / 0.2 / found["mdot"]
    assert found["cp_equilibrium"] == approx(slope, rel=1e-6)


@pytest.mark.slow
def test_the_adiabatic_reactor():
    found = steady(structure={"mode": "heat"})
    assert found["T"] == approx(1310.5, abs=0.1)
    assert found["s"] > steady(unit="gas_mixture_heater")["s"]
    assert steady(structure={"mode": "heat"}, Q_set=steady()["Q"])["T"] == approx(1350, abs=1e-6)
    assert steady({}, structure={"mode": "heat"}, Q_set=100.0)["T"] == approx(1350)


@pytest.mark.slow
def test_sulphur_trioxide():
    species = {"species": "N2 O2 SO2 SO3"}
    found = [steady(ROASTER, structure=species, T_set=T)["SO3"] for T in (700.0, 900.0)]
    assert found == approx([0.09864, 0.06537], rel=0.003)
    assert steady(ROASTER, T_in=700.0, structure=species | {"mode": "heat"})["T"] == approx(894.7, abs=0.3)


@pytest.mark.slow
def test_the_heater():
    def heat(T0, T1):
        return steady(unit="gas_mixture_heater", T_in=T0, T_set=T1)

    whole, moles = heat(298.15, 1350.0), sum(PYRITE_FEED.values())
    assert whole["Q"] / moles == approx(37000, rel=2e-3)
    assert whole["cp_mean"] == approx(whole["Q"] / moles / (1350 - 298.15))
    assert heat(298.15, 800.0)["Q"] + heat(800.0, 1350.0)["Q"] == approx(whole["Q"], rel=1e-12)
    assert heat(1350.0, 298.15)["Q"] == approx(-whole["Q"], rel=1e-12)
    level = heat(900.0, 900.0)
    assert level["cp_mean"] == approx(level["cp"] * level["molar_mass"])


@pytest.mark.slow
def test_the_heater_as_a_mixer():
    found = steady(unit="gas_mixture_heater", structure={"mode": "heat"}, **{"side.N2": 1.0, "side.T": 300.0})
    gas, enthalpy = cantera_gas(), 0.0
    for T, feed in ((1350, PYRITE_FEED), (300, {"N2": 1.0})):
        gas.TPX = T, 101325, feed
        enthalpy += gas.enthalpy_mole / 1000 * sum(feed.values())
    gas.HPX = enthalpy / found["mdot"], 101325, PYRITE_FEED | {"N2": 2.0}
    assert found["T"] == found["T_mix"] == approx(gas.T, abs=0.1)


@pytest.mark.parametrize("unit", ["equilibrium_reactor", pytest.param("gas_mixture_heater", marks=pytest.mark.slow)])
def test_no_flow_gives_finite_outputs(unit):
    found = steady({}, unit)
    assert not any(found.pop("n").values()) and found["Q"] == 0
    assert np.isfinite(list(found.values())).all()


@pytest.mark.slow
@quick
@given(feeds, st.floats(300, 1800), st.floats(3, 7))
def test_the_laws_of_equilibrium(feed, T, log_p):
    gas, p = Mixture(ELEVEN), 10**log_p
    found = steady(feed, T_in=T, T_set=T, p=p)
    fed, n = np.array([feed[name] for name in gas.names]), np.array(list(found["n"].values()))
    assert gas.elements(n) == approx(gas.elements(fed), rel=1e-10, abs=0)
    assert n.min() >= 0
    # Every law of mass action holds if the chemical potentials are sums of element potentials.
    present = n > 0
    potentials = np.array(gas.potentials(T))[present] + np.log(n[present] / n.sum() * p / 101325)
    atoms = np.array(list(gas.atoms.values()), float).T[present]
    assert atoms @ np.linalg.lstsq(atoms, potentials)[0] == approx(potentials, abs=1e-8)
    before, after = (gas.enthalpy(x, T) - T * gas.entropy(x, T, p) for x in (fed, n))
    assert after <= before + 1e-7 * GAS_CONSTANT * T * n.sum()  # the entropy of traces is approximate
    assert steady(found["n"], T_set=T, p=p)["n"] == approx(found["n"], rel=1e-8, abs=1e-11 * n.sum())
    assert sum(steady(feed, T_set=T, p=2 * p)["n"].values()) <= n.sum() * (1 + 1e-11)


@quick
@given(st.lists(st.sampled_from(ALL.split()), min_size=1, unique=True), st.floats(300, 1800), st.randoms())
def test_any_list_of_species_in_every_mode(names, T, rng):
    gas, x = Mixture(" ".join(names)), [1.0] + [rng.choice([0.0, 1e-9, 1.0]) for _ in names[1:]]
    x = [share / sum(x) for share in x]
    n = equilibrate(gas, x, T, p=1e5).n
    assert gas.elements(n) == approx(gas.elements(x), rel=1e-10, abs=0)
    assert approx(T) == equilibrate(gas, x, 1000.0, p=1e5, energy=gas.enthalpy(n, T)).T
    assert approx(T) == equilibrate(gas, x, 1000.0, v=sum(n) * GAS_CONSTANT * T / 1e5, energy=gas.energy(n, T)).T


@pytest.mark.slow
def test_cantera_away_from_the_example():
    rng, gas = np.random.default_rng(0), cantera_gas(ALL)
    for _ in range(40):
        feed = {name: rng.uniform(0, 1) for name in ("N2", "CO2", "H2O", "S2", "O2", "H2")}
        gas.TPX = rng.uniform(700, 1700), 10 ** rng.uniform(4, 6.5), feed
        found = steady(feed, structure={"species": ALL}, T_set=gas.T, p=gas.P)
        gas.equilibrate("TP")
        assert [found[f"x_{name}"] for name in gas.species_names] == approx(gas.X, rel=0.01, abs=1e-6)


@pytest.mark.slow
def test_a_species_of_ones_own():
    gas = cantera_gas("CH4 H2O CO CO2 H2")
    methane, T = gas.species("CH4").thermo, np.linspace(298.15, 1500, 50)
    fit = np.linalg.lstsq(np.transpose([T**0, T, T**2, T**-2]), [methane.cp(t) / 1000 for t in T], rcond=1e-20)[0]
    data = " ".join(map(str, ["CH4", methane.h(298.15) / 1000, methane.s(298.15) / 1000, *fit]))
    feed, structure = {"CH4": 1.0, "H2O": 3.0}, {"species": "CH4 H2O CO CO2 H2", "species_data": data}
    found = steady(feed, structure=structure, T_set=1100.0, p=2e6)
    gas.TPX = 1100, 2e6, feed
    gas.equilibrate("TP")
    assert [found[f"x_{name}"] for name in gas.species_names] == approx(gas.X, rel=0.003)


@pytest.mark.slow
def test_constants_of_ones_own_as_the_manual_has_them(tmp_path):
    page = (ROOT / "docs" / "machines" / "gas-equilibrium.md").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(page.split("```toml")[1].split("```")[0], encoding="utf-8")
    found = thermofmu.run(tmp_path / "own.toml", target="python").metrics["dissociated"]
    assert found == approx(math.sqrt(0.15 / (0.15 + 4 * 2)), rel=1e-10)


@pytest.mark.slow
def test_the_closed_vessel_against_cantera():
    values = {f"inlet.{name}": 0.0 for name in PYRITE_FEED} | {f"x_start_{name}": x for name, x in PYRITE_FEED.items()}
    gas = cantera_gas()
    gas.TPX = 1350, 101325, PYRITE_FEED
    gas.equilibrate("TP")
    with Fmu("equilibrium_vessel", values | {"conductance": 0.0, "heat.Q": -1e4}) as vessel:
        assert [vessel["p"], vessel["T"], vessel["m"]] == approx([101325, 1350, gas.density], rel=1e-4)
        gas.UV = gas.u - 1e5 / gas.density, gas.v
        gas.equilibrate("UV")
        assert vessel.step(10.0)["T"] == approx(gas.T, abs=0.1)
        assert vessel["p"] == approx(gas.P, rel=1e-3)
        assert [vessel[f"x_{name}"] for name in gas.species_names] == approx(gas.X, rel=0.01, abs=1e-6)


@pytest.mark.slow
def test_a_frozen_vessel_is_purged_exponentially():
    gas = Mixture(ELEVEN)
    mdot = dot(gas.molar_masses, (PYRITE_FEED.get(name, 0.0) for name in gas.names))
    with Fmu(
        "equilibrium_vessel", {"conductance": 0.0, "mdot_draw": mdot}, target="python", chemistry="frozen"
    ) as vessel:
        held = 0.0753 * vessel["m"] / mdot
        vessel.step(vessel["m"] / mdot)
        assert vessel["fed_S2"] == approx(held * (1 - math.exp(-1)), rel=1e-4)
        assert vessel["x_H2S"] == 0


@pytest.mark.slow
def test_the_scenario():
    result = thermofmu.run("pyrite_gas", target="native")
    assert [result.metrics[name] for name in ("S2", "H2S", "reaction_heat")] == approx(
        [0.0526374, 0.0173864, 2791], 0.01
    )
    assert set(result.audit["balances"]) == {"mass", "energy", *"NCOHS"}
    assert max(balance["error"] for balance in result.audit["balances"].values()) < 1e-10
    assert result["vessel.outlet.H2S"][-1] == approx(result.metrics["H2S"], rel=2e-3)
    assert result["sample.T"][-1] == approx(700, abs=5)
    with pytest.raises(thermofmu.InputError, match="Give both one fluid"):
        thermofmu.run("pyrite_gas", set={"cooler.species": "N2 CO2 H2O SO2 S2"}, target="python")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("",), "is empty"),
        (("N2 co2",), "not a formula"),
        (("N2 Qq",), "unknown element"),
        (("N2 CH4",), "no data for 'CH4'"),
        (("CH4", "CH4 1 2 3"), "six numbers"),
        (("CH4", "CH4 -17.8 44.5 5.6 0 0 0"), "Use J, mol and K"),
        (("Ar", "Ar 0 154.8 20.8 0 0 0; Ar 0 154.8 20.8 0 0 0"), "given twice"),
        (("N2", "", "reprot"), "is not nasa, report"),
        (("N2", "", "T = 300; N2O4 = NO2 : 1"), "does not balance"),
        (("N2", "", "T = 300; N2O4 = 2 NO2 : -1"), "positive number"),
        (("N2", "", "T = 300; N2O4 = 2 NO2"), "a reaction and its K"),
        (("N2 O2", "", "T = 300; N2O4 = 2 NO2 : 1"), "2 independent ways"),
        (("Ar", "", "T = 300; N2O4 = 2 NO2 : 1; 2 NO2 = N2O4 : 2"), "with another K"),
    ],
)
def test_bad_data_are_refused(arguments, message):
    with pytest.raises(thermofmu.InputError, match=message):
        Mixture(*arguments)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from(["T", "=", ":", ";", "+", " ", "\n", "O2", "O3", "2", "1/0", "1e999", "nan", "é", "#"]))
)
def test_any_text_is_read_or_refused(words):
    text = "".join(words)
    for arguments in ((text,), ("O2", text), ("O2", "", text), ("O2", "", f"T = 300; {text}")):
        try:
            assert Mixture(*arguments).names
        except thermofmu.InputError as error:
            assert str(error)
