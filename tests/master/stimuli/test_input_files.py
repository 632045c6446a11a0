"""Files as people save them give the same series as a clean one, or a message with file, line and cause."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from thermofmu import InputError
from thermofmu.master.stimuli.csv_table import Table

TIMES, KELVINS = [0, 1800, 1800, 3600], [298.15, 298.65, 305.15, 1273.4]


def read(tmp_path, content, unit="K"):
    (tmp_path / "in.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    table = Table(tmp_path / "in.csv", ["T_amb"])
    (column,) = (column for column in table.columns if column.name.lower() == "t_amb")
    return table.times.tolist(), table.values(column, unit).tolist()


CLEAN = "time,T_amb\n0,298.15\n1800,298.65\n1800,305.15\n3600,1273.4\n"
GERMAN = "Zeit [h];T_amb [°C]\r\n0;25\r\n0,5;25,5\r\n0,5;32\r\n1;1.000,25\r\n"


def stamped(header, *stamps):
    return "".join(f"{a},{b}\n" for a, b in zip([header, *stamps], ["T_amb", *KELVINS], strict=True))


SAME = {
    "clean": CLEAN,
    **{
        code: GERMAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1251", "cp850")
    },
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "titled": "Climate chamber, run 4\nOperator:,shift 2\n\n" + CLEAN,
    "titled by a spreadsheet": "Run 4;\n;\n" + GERMAN + ";\n;\n",
    "commented": "# logger 1\n# " + CLEAN + "# end\n",
    "shouted": "TIME (MIN), T_AMB (DEGC)\n0, 25\n30, 25.5\n30, 32\n60, 1000.25\n",
    "quoted": '"time","T_amb"\n"0","298,15"\n"1 800","298,65"\n"1 800","305,15"\n"3 600","1 273,4"\n',
    "thousands": 'time,T_amb\n0,298.15\n"1,800",298.65\n"1,800",305.15\n"3,600","1,273.4"',
    "a row of units": "time,T_amb\nmin,°C\n0,25\n30,25.5\n30,32\n60,1000.25\n",
    "units in cells": "t,T_amb\n0 s,25 degC\n30 min,25.5 degC\n30 min,32 degC\n1 h,1273.4\n",
    "index, remark": ",T_amb,time,note,\n0,298.15,0,start,\n1,298.65,1800,,\n2,305.15,1800,door,\n3,1273.4,3600,,\n",
    "empty rows, old Mac": CLEAN.replace("\n", "\r\r,\r"),
    "the header again": CLEAN.replace("1800,305", "time,T_amb\n1800,305"),
    "another name for the time": "Sample,Elapsed [s],T_amb\n1,0,298.15\n2,1800,298.65\n3,1800,305.15\n4,3600,1273.4",
    "units below, header again": "Dauer;T_amb\n(h);(°C)\n0;25\n0,5;25,5\nDauer;T_amb\n0,5;32\n1;1000,25",
    "iso": stamped("Timestamp", "2026-02-01T23:30:00Z", *["2026-02-02T00:00:00Z"] * 2, "2026-02-02T01:30:00+01:00"),
    "dotted": stamped("Datum", "01.02.2026 23:30", *["02.02.2026 00:00"] * 2, "02.02.2026 00:30"),
    "one day, either way": stamped("time", "1/2/2026 11:30 AM", *["1/2/2026 12:00 PM"] * 2, "1/2/2026 12:30:00 PM"),
    "month first": stamped("time", "1/31/26 23:30", *["2/1/26 0:00"] * 2, "2/1/26 0:30"),
    "named month": stamped("date", "1 Feb 2026 23:30", *["2 Feb 2026 00:00"] * 2, "2 Feb 2026 00:30"),
    "two columns": stamped("Date,Time", "2026-02-01,23:30:00", *["2026-02-02,00:00:00"] * 2, "2026-02-02,00:30:00"),
    "past midnight": stamped("time", "23:30:00", *["00:00:00"] * 2, "00:30:00"),
    "hours and minutes": stamped("time [h:mm]", "0:00", *["0:30"] * 2, "1:00"),
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_same_series(name, tmp_path):
    assert read(tmp_path, SAME[name]) == (TIMES, KELVINS)


def test_one_row_and_switches(tmp_path):
    assert read(tmp_path, "time;T_amb\n0;298,150") == ([0], [298.15])
    assert read(tmp_path, "time,T_amb\n0,TRUE\n1,off\n2,1\n3,No", "bool")[1] == [1, 0, 1, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,T_amb\n0,298,15\n", "line 2: 3 cells under 2 headings. Use a decimal point"),
        ("time\tT_amb\n0\t101,325\n", "line 2: in '101,325' the ',' may mark decimals or thousands"),
        ("time;T_amb\n0;300\n1.200;300\n", "line 3: in '1.200' the '.' may mark decimals or thousands"),
        ("time;T_amb\n0;298,15\n1;298.15\n", "line 2: '298,15' has a decimal comma, but '298.15' .*line 3"),
        ("time,T_amb\n01/02/2026,300\n01/03/2026,301\n", "line 3: '01/03/2026' may have the day or the month first"),
        ("time,T_amb\n00:00,300\n00:10,301\n", r"line 2: '00:00' may be hours or minutes. Put \[h:mm\]"),
        ("time,T_amb\n0,300\n9,300\n\n5,300\n", "line 5: the time '5' lies before '9'"),
        ("time,T_amb\n0,300\n1,#N/A\n", "line 3: under 'T_amb', '#N/A' is not a number"),
        ("time,T_amb\n0,300\n1,nan\n", "line 3: under 'T_amb', 'nan' is not a number"),
        ("time,T_amb\n0,300\n,301\n", "line 3: this row has no time"),
        ("time,T_amb\n0,300\nsoon,301\n", "line 3: under 'time', 'soon' is not a number"),
        ("time,T_amb\n46066.5,300\n46066.75,301\n", "line 2: '46066.5' may be seconds, or a spreadsheet's number"),
        ("time,T_amb [bar]\n0,300\n", "line 1: 'T_amb' takes K, to which 'bar' cannot be converted"),
        ("T_amb,load\n300,1\n", "line 1: no column holds the time"),
        ("Sample,T_amb\n1,300\n2,301\n", "line 1: no column holds the time"),
        ("time;T_amb\n0;1.500\n60;2.000\n", "line 2: in '1.500' the '.' may mark"),
        ("time,T_amb\n26-02-01 23:59,300\n26-02-02 00:01,300\n", "line 2: .* may have the year or the day first"),
        ("0,300\n1,301\n", "has no header"),
        ("time,T_amb\n", "has no header with rows"),
        ("", "has no header"),
        (b"PK\x03\x04\x14\0\0\0", "not a text file"),
    ],
)
def test_refusals(content, message, tmp_path):
    with pytest.raises(InputError, match=rf"in\.csv.*{message}"):
        read(tmp_path, content)


@given(
    values=st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8),
    delimiter=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_numbers_are_read_exactly_or_refused(values, delimiter, comma, encoding, tmp_path):
    cells = [f'"{value!r}"'.replace(".", ",") if comma else repr(value) for value in values]
    text = "".join(f"{a}{delimiter}{b}\r\n" for a, b in [("time", "T_amb"), *enumerate(cells)])
    try:
        assert read(tmp_path, text.encode(encoding)) == (list(range(len(values))), values)
    except InputError as error:
        assert "may mark decimals or thousands" in str(error)


@given(
    st.lists(st.sampled_from([*'\n\n,,;\t" 0019.-:/e#[]°', "time", "T_amb", "2026-02-01 ", "PM", "\0"]), max_size=30)
)
def test_any_text_is_read_or_refused(tmp_path, pieces):
    (tmp_path / "in.csv").write_text("time,T_amb\n0," + "".join(pieces), encoding="utf-8")
    try:
        table = Table(tmp_path / "in.csv", ["T_amb"])
        assert np.isfinite(table.times).all() and len(table.values(table.columns[0], "K")) == len(table.times)
    except InputError as error:
        assert "in.csv" in str(error)
