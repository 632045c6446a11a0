"""A base class holds no machine's defaults. By its old import path it still has those of the first release."""

import pytest

from thermofmu import InputError
from thermofmu.fluids import FluidChoice
from thermofmu.model import Parameter, Unit
from thermofmu.model.catalogue import find_unit
from thermofmu.model.loading import load_unit
from thermofmu.physics import (
    chambers,
    chemistry,
    drives,
    engine,
    engines,
    gas_streams,
    piston_engine,
    reed_compressor,
    solute_streams,
    stages,
    unit_default,
)

REEDS = {"suction_port": 0.006, "suction_stop": 0.0015, "discharge_length": 0.015, "discharge_thickness": 0.00025}
PISTON = {"bore": 0.02, "stroke": 0.02, "m_piston": 0.04}
WALL = {"C_wall": 3000, "UA_coolant": 70}
FRICTION = {"fmep_constant": 4e4, "fmep_per_peak": 0.005}
CYLINDER = {k: v for k, v in load_unit(find_unit("engine_cylinder")).defaults.items() if k not in WALL | FRICTION}
PYRITE = {"inlet.S2": 0.0753, "inlet.T": 1350, "elemental_sulphur": None}

#: The old bases and today's, what a unit had to give, and some of what it then had.
CASES = {
    "compressor": (
        (drives.MotorDriven, reed_compressor.HermeticPistons),
        (chambers.MotorDriven, chambers.HermeticPistons),
        PISTON,
        REEDS | {"J": 4e-4, "gap": 8e-6, "bearing_drag": 1.3e-4, "breakdown_torque": 1, "P_locked": 400},
    ),
    "shaft-driven": (
        (drives.ShaftDriven, reed_compressor.ReciprocatingCompressor),
        (chambers.ShaftDriven, chambers.ReciprocatingCompressor),
        PISTON | {"gap": 2e-5},
        REEDS | {"gap": 2e-5, "piston_length": 0.018},
    ),
    "engine": ((engine.Engine,), (engines.Engine,), CYLINDER, WALL),
    "piston engine": ((piston_engine.PistonEngine,), (engines.PistonEngine,), CYLINDER, WALL | FRICTION),
    "drum": ((stages.Drum,), (chemistry.Drum,), {}, {"V_liquid": 0.105, "V_vapour": 2.181}),
    "gas": ((gas_streams.GasUnit,), (chemistry.GasUnit,), {}, PYRITE),
    "steady gas": ((gas_streams.SteadyGasUnit,), (chemistry.SteadyGasUnit,), {}, PYRITE | {"T_set": 1350}),
}


def derived(bases, defaults, **members):
    return type("Mine", bases, {"fluid": FluidChoice("R12"), "typical_volume": 1e-5, "defaults": defaults, **members})()


@pytest.mark.parametrize("case", CASES)
def test_an_old_base_has_its_old_defaults(case):
    old, new, given, expected = CASES[case]
    unit = derived(old, given)
    assert {name: unit.variables[name].start for name in expected} == expected
    assert all(isinstance(unit, base) for base in new)


@pytest.mark.parametrize("case", CASES)
def test_a_new_base_names_the_default_that_is_missing(case):
    _, new, given, _ = CASES[case]
    with pytest.raises(InputError, match=r"Mine gives no default for '(\w+)'.* `defaults = \{'\1': \.\.\.\}`"):
        derived(new, given, species=chemistry.species_list("N2"))


def test_an_old_port_has_its_flow_in_any_unit():
    ports = {"up": solute_streams.RisingIn.inlet("Up"), "down": stages.FallingIn.inlet("Down")}
    variables = derived((Unit,), {}, **ports).variables
    assert (variables["up.water"].start, variables["down.water"].start) == (23.74642, 23.94606)


def test_a_units_own_fallback_comes_before_the_old_default():
    own = Parameter(unit_default("V_liquid", 2.0), "m3", "Liquid held")
    assert derived((stages.Drum,), {}, V_liquid=own).variables["V_liquid"].start == 2


def test_only_a_unit_that_asks_for_them_has_the_sulphur_outputs():
    given, species = {"feed": {"SO2": 2.0}, "T_feed": 700.0}, chemistry.species_list("O2 SO2")
    plain, asking = (derived((base,), given, species=species) for base in (chemistry.GasUnit, chemistry.SulphurOutputs))
    assert asking.variables.keys() - plain.variables.keys() == {"elemental_sulphur", "sulphur_uncertain"}
    assert [plain.variables[f"inlet.{name}"].start for name in ("O2", "SO2", "T")] == [0, 2, 700]
