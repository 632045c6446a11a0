"""The printed runs of Elagin (2020), ch. 13, and the way from them to the converged model that the unit uses."""

import pytest
from pytest import approx
from scipy.optimize import brentq

from support import table
from support.capillary_listing import BORE, coolprop_r12, listing, printed_r12

#: Each printed column: its name in a row of the listing, and its last digit.
COLUMNS = {
    "p_Pa": ("p", 10), "T_K": ("T", 0.01), "v_m3_per_kg": ("v", 1e-5), "h_J_per_kg": ("h", 100),
    "velocity_m_per_s": ("velocity", 0.01), "dp_accel_Pa": ("dp_accel", 100), "dp_friction_Pa": ("dp_friction", 100),
    "l_m": ("l", 1e-3), "x": ("x", 1e-4), "f_darcy": ("f", 1e-5),
}  # fmt: skip


def flow_for(length, **options):
    return brentq(lambda flow: listing(flow, **options)[0] - length, 4, 6, xtol=1e-5)


@pytest.mark.parametrize("flow", [5.202, 8])
def test_every_printed_row(flow):
    printed = [row for row in table("capillary_tube_printed_profiles.csv") if row["mdot_kg_per_h"] == flow]
    for row, computed in zip(printed, listing(flow)[1], strict=True):
        for column, (name, digit) in COLUMNS.items():
            assert computed[name] == approx(row[column], abs=2 * digit), f"{column} at {row['p_Pa']} Pa"


@pytest.mark.parametrize(("flow", "length", "p_last"), [(5.202, 2.767, 2.6e5), (8, 1.201, 3.5e5)])
def test_printed_lengths(flow, length, p_last):
    computed, rows = listing(flow)
    assert computed == approx(length, abs=0.002)
    assert rows[-1]["p"] == approx(p_last)
    assert listing(flow, coolprop_r12)[0] == approx(length, rel=0.005)


def test_printed_length_in_bores():
    assert listing(5.202)[0] / BORE == approx(3459.0, abs=0.002 / BORE)


def test_exact_root_of_the_listing():
    assert flow_for(2.8) == approx(5.169, abs=0.002)


@pytest.mark.parametrize(
    ("properties", "lengths", "flow"), [(printed_r12, (2.526, 1.087), 4.925), (coolprop_r12, (2.529, 1.089), 4.928)]
)
def test_without_its_slips_the_scheme_converges_a_tenth_shorter(properties, lengths, flow):
    options = {"properties": properties, "steps": 100, "slips": False}
    assert [listing(printed, **options)[0] for printed in (5.202, 8)] == approx(lengths, rel=0.005)
    assert flow_for(2.8, **options) == approx(flow, rel=0.005)
