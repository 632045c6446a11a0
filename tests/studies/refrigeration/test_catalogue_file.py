"""Reading, fitting and writing a compressor's rating polynomials."""

import re
from itertools import product

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, strategies as st
from pytest import approx

import thermofmu
from support import ROOT
from thermofmu.physics.refrigeration.catalogue_compressor_base import rating_polynomial
from thermofmu.studies.refrigeration.catalogue_file import read_catalogue
from thermofmu.studies.refrigeration.ratings import STANDARDS, fit_polynomial, substituted

pytestmark = pytest.mark.xdist_group("catalogue_file")

# An invented compressor, in lb/h and W against degF.
FLOW = [210.0, 4.6, -0.4, 0.04, -0.004, 0.002, 1e-4, -2e-5, 1e-5, -1.2e-5]
POWER = [400.0, -3.0, 12.0, -0.1, 0.15, -0.03, -2e-4, 1e-4, 2e-4, 1.5e-4]
NOTES = "# fluid: R134a\n# superheat: 10 K\n"
ENVELOPE = "# T_evap_min: 0 degF\n# T_evap_max: 50 degF\n# T_cond_min: 80 degF\n# T_cond_max: 140 degF\n"
HEAD = f"# standard: AHRI 540\n{NOTES}{ENVELOPE}"
LABELS = [f"C{k}" for k in range(1, 11)]
LINES = [["quantity", *LABELS], ["Mass flow", *map(str, FLOW)], ["Power (W)", *map(str, POWER)]]
IN_ROWS = HEAD + "".join(",".join(line) + "\n" for line in LINES)
IN_COLUMNS = HEAD + "".join(",".join(line) + "\n" for line in zip(*LINES, strict=True))
POINTS = NOTES + "T_evap [degC],T_cond [degC],mdot [g/s],power [W]\n-10,40,2.5,300\n0,40,3.5,340\n"


def ahri(c, T_evap, T_cond):
    S, D = 1.8 * T_evap - 459.67, 1.8 * T_cond - 459.67
    return np.dot(c, [1, S, D, S**2, S * D, D**2, S**3, D * S**2, S * D**2, D**3])


def read(folder, text, encoding="utf-8", **settings):
    (folder / "data.csv").write_bytes(text.encode(encoding))
    return read_catalogue(folder / "data.csv", settings)


def assert_is_the_invented_one(ratings, share=1e-6):
    for point in ((260.0, 305.0), (278.0, 327.0)):
        assert rating_polynomial(ratings.mdot, *point) == approx(ahri(FLOW, *point) * 0.45359237 / 3600, rel=share)
        assert rating_polynomial(ratings.power, *point) == approx(ahri(POWER, *point), rel=share)


@pytest.mark.parametrize("text", [IN_ROWS, IN_COLUMNS], ids=["rows", "columns"])
@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-8"),
        (lambda text: text.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n"), "utf-8-sig"),
        (lambda text: "Model X\n\n" + text.replace(",", "\t").replace(" deg", " °"), "utf-16"),
    ],
)
def test_coefficients_as_people_save_them(tmp_path, text, change, encoding):
    assert_is_the_invented_one(read(tmp_path, change(text), encoding))


@pytest.mark.parametrize("standard", STANDARDS)
def test_what_is_written_reads_back_also_from_its_capacity(tmp_path, standard):
    text = read(tmp_path, IN_ROWS, subcooling=0).csv_text(STANDARDS[standard])
    assert_is_the_invented_one(read(tmp_path, text))
    assert_is_the_invented_one(read(tmp_path, text.replace("mdot", "unused")), 2e-3)


def test_rating_points_by_capacity_and_cop(tmp_path):
    text = f"{NOTES}# subcooling: 5 K\nTe (°C),Tc (°C),Cooling capacity (kW),COP\n"
    for S, D in product((258.15, 266.15, 274.15, 282.15), (303.15, 313.15, 323.15, 333.15)):
        low, high = (PropsSI("P", "T", T, "Q", 1, "R134a") for T in (S, D))
        effect = PropsSI("H", "P", low, "T", S + 10, "R134a") - PropsSI("H", "P", high, "T", D - 5, "R134a")
        capacity = ahri(FLOW, S, D) * 0.45359237 / 3600 * effect
        text += f"{S - 273.15:.0f},{D - 273.15:.0f},{capacity / 1000},{capacity / ahri(POWER, S, D)}\n"
    ratings = read(tmp_path, text)
    assert_is_the_invented_one(ratings)
    assert ratings.envelope.limits == approx((258.15, 282.15, 303.15, 333.15))


def test_units_may_stand_in_a_row_and_names_in_any_column(tmp_path):
    apart = POINTS.replace(" [degC],T_cond [degC],mdot [g/s],power [W]", ",T_cond,mdot,power\n°C,°C,g/s,W")
    assert read(tmp_path, apart) == read(tmp_path, POINTS)
    assert_is_the_invented_one(read(tmp_path, HEAD + "".join(",".join(line[::-1]) + "\n" for line in LINES)))


def test_points_at_one_condensing_temperature_give_no_slope_along_it():
    S, D = np.array([240.0, 250, 255, 263, 249.85]), np.array([328.15] * 4 + [327.55])
    coefficients, misfit = fit_polynomial(S, D, np.exp(S / 25))
    assert misfit < 2e-3
    assert rating_polynomial(coefficients, 250, 300) == approx(rating_polynomial(coefficients, 250, 330))


@given(st.lists(st.floats(-10, 10), min_size=10, max_size=10), st.floats(230, 290), st.floats(290, 340))
def test_a_change_of_scale_keeps_the_values(c, S, D):
    assert rating_polynomial(substituted(c, 1.8, (32, 32)), S, D) == approx(ahri(c, S, D), rel=1e-9, abs=1e-5)


@given(st.sampled_from([IN_ROWS, IN_COLUMNS, POINTS]), st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, text, data):
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 12))
    try:
        ratings = read(
            tmp_path_factory.mktemp("damaged"),
            text[:at] + data.draw(st.text(',;"\n#x1 [', max_size=3)) + text[at + cut :],
        )
    except thermofmu.InputError as error:
        assert "data.csv" in str(error)
    else:
        assert np.isfinite([ratings.mdot, ratings.power]).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (IN_ROWS.replace("# standard: AHRI 540\n", ""), "does not give standard"),
        (IN_ROWS.replace("AHRI 540", "EN 12900"), "line 9: 'Mass flow' has no unit"),
        (IN_ROWS.replace("# T_cond_max: 140 degF\n", ""), "does not give T_cond_max"),
        (IN_ROWS.replace("4.6", "4.6x"), "line 9: for 'Mass flow'"),
        (IN_COLUMNS.replace("C7,", "C17,"), "neither the coefficients"),
        ("# version: 2\n" + IN_ROWS, "has version 2"),
        (POINTS.replace("# superheat: 10 K\n", ""), "does not give superheat"),
        (POINTS.replace("mdot [g/s]", "capacity [W]"), "does not give subcooling"),
        (POINTS.replace("[g/s]", "[W]"), "line 4: .* cannot be converted"),
        (POINTS.replace("\n0,40", "\n50,40"), "line 5: T_evap is not below"),
        (POINTS.replace("\n0,40", "\n#DIV/0!,40"), "line 5: .* not a number"),
        (POINTS.replace("2.5", "2,5"), "line 4: more cells than headings"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(thermofmu.InputError, match=message):
        read(tmp_path, text)


def test_a_file_that_someone_wrote_is_not_replaced(tmp_path):
    read(tmp_path, POINTS)
    (tmp_path / "mine.py").write_text("# my own unit\n", encoding="utf-8")
    for out in ("mine.fmu", "data.csv"):
        with pytest.raises(thermofmu.InputError, match="would replace"):
            thermofmu.map_compressor(tmp_path / "data.csv", tmp_path / out)
    for _ in range(2):
        assert thermofmu.map_compressor(tmp_path / "data.csv", tmp_path / "new.py").files == [tmp_path / "new.py"]


def test_the_examples_of_the_manual(tmp_path):
    page = (ROOT / "docs" / "machines" / "compressor-maps.md").read_text(encoding="utf-8")
    coefficients, points = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    assert_is_the_invented_one(read(tmp_path, coefficients))
    assert rating_polynomial(read(tmp_path, points).power, 263.15, 313.15) == approx(1350 / 2.11, rel=0.01)
