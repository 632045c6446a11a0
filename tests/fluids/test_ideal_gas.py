"""Ideal-gas mixtures against Cantera, and their inversions."""

import pytest
from hypothesis import given, strategies as st

from support import needs
from thermofmu import InputError
from thermofmu.fluids.gases.ideal_gas import moles, species
from thermofmu.fluids.gases.nasa7 import NASA7


def test_species_agree_with_cantera():
    ct = needs.module("cantera")
    theirs = {s.name: s.thermo for s in ct.Species.list_from_file("nasa_gas.yaml")}
    for name in NASA7:
        gas, thermo = species(name), theirs["C8H18,isooctane" if name == "iC8H18" else name]
        for T in (250.0, 999.0, 1001.0, 3000.0):
            expected = [function(T) / 1000 for function in (thermo.cp, thermo.h, thermo.s)]
            assert [gas.cp(T), gas.h(T), gas.s0(T)] == pytest.approx(expected, rel=1e-10)


@given(st.floats(100, 5000), st.floats(0, 0.1), st.floats(0, 0.3))
def test_the_temperature_follows_from_either_energy(T, fuel, water):
    gas = moles(N2=0.79, O2=0.21, iC8H18=fuel, H2O=water, CO2=water)
    assert gas.T_at_u(gas.u(T)) == pytest.approx(T, abs=1e-3)
    assert gas.T_at_h(gas.h(T)) == pytest.approx(T, abs=1e-3)


def test_an_unknown_species_is_refused():
    with pytest.raises(InputError, match="CO2"):
        species("CO22")
