"""report.html, read back as a browser would read it."""

import base64
import json
import re
import subprocess
import sys
import tracemalloc
from html.parser import HTMLParser
from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

from support import TESTS
from support.browser import Browser
from support.rigs import drains, rig
from thermofmu import SimulationError, fit, optimise, run, sweep
from thermofmu.fluids import get_fluid
from thermofmu.master.assembly.machine import Machine
from thermofmu.master.assembly.wiring import Joint
from thermofmu.master.scenario.reader import read_scenario
from thermofmu.report.diagram import KINDS, Diagram
from thermofmu.report.labels import along
from thermofmu.report.page import Page
from thermofmu.report.plots import read_plots
from thermofmu.report.series import Thinned
from thermofmu.report.wording import axis_title, familiar, number_text, time_unit, unit_symbol

MARKUP = "</script><img src=x onerror=\"document.title='run'\"><b>&amp; {{ 7*7 }} <!--"
PLOTS = f"""
[plots.temperature]
title = '''{MARKUP}'''
label = '''{MARKUP}'''
unit = "degC"
lines = {{ {json.dumps(MARKUP)} = "box.T", Limit = "thermostat.T_on" }}
[plots.heat]
kind = "stacked"
unit = "kW"
lines = {{ Out = "cooler.Q", In = "box.inlet.Q" }}
[plots.loop]
kind = "xy"
x = "box.T"
x_unit = "degC"
last = "1min"
lines = {{ Heat = "cooler.Q" }}
"""
CYCLE = """
[plots.cycle]
kind = "log-ph"
fluid = "isobutane"
points.Low = ["1e5", "1000 * box.T"]
points.High = ["5e5", "6e5 * 40 / cooler.Q"]
"""


class Report(HTMLParser):
    """The visible text, the tags and the plots of a page."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.text, self.figures, self._hidden = [], "", [], None
        self.feed((folder / "report.html").read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._hidden = dict(attributes).get("type", tag) if tag in ("script", "style", "title") else None

    def handle_endtag(self, tag):
        self._hidden = None

    def handle_data(self, data):
        if self._hidden == "application/json":
            self.figures.append(json.loads(data, object_hook=self._unpacked))
        elif not self._hidden:
            self.text += f" {data}"

    @staticmethod
    def _unpacked(entry):
        if "bdata" in entry:
            return np.frombuffer(base64.b64decode(entry["bdata"]), entry["dtype"])
        return SimpleNamespace(**entry)


def reported(scenario, **options):
    result = run(scenario, out=scenario.parent / "out", **options)
    return result, Report(result.folder)


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    changes = {'"Length of a cycle"': json.dumps(MARKUP)}
    return reported(rig(tmp_path_factory.mktemp("report"), "box", changes, PLOTS + CYCLE), stop=900)


def test_the_page_shows_metrics_audit_and_parameters(box):
    result, page = box
    for text in ("period 41 s", "share 25 %", "start 291 K 17.85 °C", "box.inlet.Q energy 9000 J", "T_on 282.01 K"):
        assert text in page.text
    assert f"energy {number_text(result.audit['energy_error'], 2)}" in page.text
    assert result.summary["units"]["box"]["guid"] in page.text
    assert "settled" not in page.text and "does not close" not in page.text


def test_the_page_refers_to_nothing_outside_itself(box):
    tags = box[1].tags
    links = [value for _, attributes in tags for key, value in attributes.items() if key in ("src", "href")]
    assert links and all(link.startswith(("#", "data:")) for link in links)
    assert any(attributes.get("content", "").startswith("default-src 'none'") for _, attributes in tags)


def test_users_text_stays_text(box):
    page = box[1]
    assert page.text.count(MARKUP) == 2  # the metric's description and the plot's title
    assert not {"img", "b"} & {tag for tag, _ in page.tags}
    for label in (page.figures[0].traces[0].name, page.figures[0].layout.yaxis.title.text):
        assert label.startswith("&lt;/script&gt;&lt;img") and "&amp;amp;" in label


def test_plots_hold_the_result_in_their_units(box):
    result, (temperature, heat, loop, _) = box[0], box[1].figures
    assert temperature.layout.xaxis.title.text == "Time (min)"
    assert temperature.traces[0].y == approx(
        np.interp(temperature.traces[0].x * 60.0, result.time, result["box.T"]) - 273.15, abs=1e-4
    )
    assert temperature.traces[1].y == approx(8.86)
    assert heat.layout.yaxis.title.text == "Power (kW)"
    assert sorted(set(heat.traces[0].y + heat.traces[1].y)) == approx([0.01, 0.05])
    assert loop.layout.xaxis.title.text == "Temperature (°C)"
    assert loop.traces[0].x == approx(result["box.T"][result.time >= 840] - 273.15, abs=1e-4)
    assert loop.layout.xaxis.range[0] < loop.traces[0].x.min() < loop.traces[0].x.max() < loop.layout.xaxis.range[1]
    assert [figure.againstTime for figure in box[1].figures] == [True, True, False, False]


def test_the_log_ph_diagram_shows_two_running_moments_on_the_fluids_chart(box):
    result, figure, fluid = box[0], box[1].figures[-1], get_fluid("R600a")
    *isotherms, dome, early, late = figure.traces
    assert early.name == "Early in the first on-period, at 0 s"
    assert (early.x, early.y) == (approx([291, 600, 291]), approx([1, 5, 1]))
    time, cycles = float(late.name.split()[-2]) * 60, result.summary["cycles"]
    assert cycles["falls"][-1] - 6 < time < cycles["falls"][-1]
    assert late.x[0] == approx(np.interp(time, result.time, result["box.T"]), abs=0.1)
    assert {"Low", "High", "20 °C"} <= {note.text for note in figure.layout.annotations}
    # CoolProp's datum for isobutane is 200 kJ/kg for the boiling liquid at 0 degC.
    assert np.interp(fluid.bubble_pressure(273.15) / 1e5, dome.y[:60], dome.x[:60]) == approx(200, abs=0.5)
    assert dome.y.max() == approx(fluid.p_crit / 1e5)
    assert any(np.isclose(curve.x[59], 200, atol=0.01) and curve.y[59] == curve.y[60] for curve in isotherms)


def test_a_cached_chart_needs_no_coolprop(box):
    code = "import sys, thermofmu.report.chart as c; c.fluid_chart('isobutane'); print('CoolProp' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_missing_metrics_unsettled_cycles_and_leaks_are_pointed_out(tmp_path):
    assert "has not gone through a whole cycle yet" in reported(rig(tmp_path, "box"), stop=50)[1].text
    text = reported(rig(tmp_path, "box"), stop=120, set={"box.leak": 1})[1].text
    assert "The cycles may not have settled" in text
    assert "The largest residual is in box" in text


@pytest.mark.parametrize("T_max", [310, 300.01], ids=["midway", "in the first step"])
def test_a_failure_stands_on_top(tmp_path, T_max):
    with pytest.raises(SimulationError) as caught:
        run(rig(tmp_path, "pair"), set={"cold.T_max": T_max}, out=tmp_path)
    page = Report(tmp_path)
    assert page.text.startswith(f"The run failed. {caught.value}")
    assert page.figures[0].traces[0].y[0] == approx(340 - 273.15)


def test_a_scenario_without_plots_gets_one_for_each_kind_of_output(tmp_path):
    figures = reported(rig(tmp_path, "box"), stop=50)[1].figures
    assert {figure.layout.yaxis.title.text: [trace.name for trace in figure.traces] for figure in figures} == {
        "Temperature (°C)": ["box.T"],
        "Power (W)": ["cooler.inlet.Q", "cooler.Q"],
        "State": ["thermostat.on"],
        "Time (s)": ["thermostat.stopped_at"],
        "Energy (J)": ["box.E"],
        "Temperature difference (K)": ["box.rise"],
    }


@given(st.integers(0, 1000), st.integers(1, 400), st.integers(1, 30))
def test_thinning_keeps_each_buckets_extremes_however_the_rows_arrive(seed, count, pieces):
    rows = np.column_stack([np.arange(count), np.random.default_rng(seed).normal(size=count)])
    thinned = Thinned(0, 400, buckets=10)
    for piece in np.array_split(rows, pieces):
        thinned.add(piece)
    kept = thinned.rows
    assert (kept == rows[kept[:, 0].astype(int)]).all() and (np.diff(kept[:, 0]) > 0).all()
    assert (kept[0, 0], kept[-1, 0]) == (0, count - 1) and len(kept) <= 4 * 10 + 1
    for values in np.split(rows[:, 1], range(40, count, 40)):
        assert {values.min(), values.max()} <= set(kept[:, 1])


def test_a_day_at_ten_seconds_is_not_thinned():
    time = np.union1d(np.arange(0, 86401.0, 10), np.arange(5000, 5100))
    thinned = Thinned(0, 86400)
    thinned.add(np.column_stack([time, np.sin(time)]))
    assert thinned.rows[:, 0].tolist() == time.tolist()


def test_thinning_keeps_jumps_upright_and_gaps_open():
    time = np.arange(86401.0)
    square = np.where((time > 50_000) & (time < 50_500), np.nan, time % 2700 < 1000)
    thinned = Thinned(0, 86400)
    thinned.add(np.column_stack([time, square]))
    t, y = thinned.rows.T
    assert np.isnan(y).any() and len(t) < 7000
    assert np.median(np.diff(t)[np.abs(np.diff(y)) == 1]) == np.diff(t)[np.abs(np.diff(y)) == 1].max() == 1


@pytest.mark.slow
def test_neither_memory_nor_the_page_grows_with_the_run(tmp_path):
    scenario = rig(tmp_path, "box")
    result, machine, sizes = run(scenario, out=tmp_path, stop=1), Machine(read_scenario(scenario)), []
    page = Page(machine, read_plots(machine))
    for count in (30_000, 300_000):
        noise = np.random.default_rng(0).random((count, len(machine.columns)))
        np.savetxt(
            tmp_path / "result.csv", np.column_stack([np.arange(count), noise]), "%.7g", ",", header=",".join(result)
        )
        tracemalloc.start()
        page.write(tmp_path, result.summary | {"simulated_time": count})
        sizes.append((tracemalloc.get_traced_memory()[1], (tmp_path / "report.html").stat().st_size))
        tracemalloc.stop()
    assert sizes[1] == approx(sizes[0], rel=0.05)


def check_drawing(diagram):
    """Wires run square from the edge of one box to the edge of the other, and through no box."""
    centres, half = np.array(list(diagram.boxes.values())), np.array(diagram.box) / 2
    assert all((np.abs(a - b) > 2 * half).any() for a, b in combinations(centres, 2))
    for wire in diagram.wires:
        for end, corner in ((wire.joint.source, wire.corners[0]), (wire.joint.target, wire.corners[-1])):
            assert (np.abs(np.subtract(corner, diagram.boxes[end.partition(".")[0]])) / half).max() == 1
        assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(wire.corners))
        assert not (np.abs(np.array(along(wire.corners))[:, None] - centres) < half).all(axis=2).any()


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6), st.sampled_from(KINDS)), max_size=10))
def test_any_machine_can_be_drawn(links):
    diagram = Diagram([f"u{i}" for i in range(7)], [Joint(f"u{a}.out", f"u{b}.in", kind) for a, b, kind in links])
    assert (len(diagram.boxes), len(diagram.wires)) == (7, len(links))
    check_drawing(diagram)


@pytest.mark.parametrize(("count", "ring"), [(5, True), (22, False)])
def test_a_loop_and_a_long_chain_are_drawn_with_straight_wires(tmp_path, count, ring):
    machine = Machine(read_scenario(drains(tmp_path, count, ring=ring)))
    diagram = Diagram(list(machine.units), machine.wiring.joints)
    check_drawing(diagram)
    assert all(len(wire.corners) == 2 for wire in diagram.wires)
    assert diagram.view[2] < 1120


def test_wording():
    assert [number_text(x) for x in (201307.2, 0.123456, 1.5e-14, -0.0)] == ["201307", "0.12346", "1.5\xd710⁻¹⁴", "0"]
    assert [unit_symbol(unit) for unit in ("degC", "kg/m3", "J/(kg.K)", "1")] == ["°C", "kg/m³", "J/(kg·K)", ""]
    assert [axis_title("Flow", unit) for unit in ("umol/s", "1")] == ["Flow (µmol/s)", "Flow (\N{EN DASH})"]
    assert familiar(314.16, "rad/s") == "3000 rpm"
    assert [time_unit(t)[0] for t in (0.04, 60, 3600, 86400, 864000)] == ["ms", "s", "min", "h", "d"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.mark.slow
def test_a_browser_draws_the_plots_and_links_their_time_axes(box, browser):
    assert browser.flaws(box[0].folder / "report.html") == []
    x_range, y_range, legend, title = browser.evaluate("""(async () => {
      const [first, second] = document.querySelectorAll(".plot");
      await Plotly.relayout(second, {"xaxis.range[0]": 5, "xaxis.range[1]": 7});
      while (linking) await new Promise(requestAnimationFrame);
      const {xaxis, yaxis} = first.layout;
      return [xaxis.range, yaxis.range, first.querySelector(".legendtext").textContent, document.title];
    })()""")
    assert (x_range, legend, title) == ([5, 7], MARKUP, "box: thermofmu report")
    assert y_range == approx([5.8, 8.9], abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "flaw"),
    [
        ("</body>", "<script>missing()</script>", "Console: .*missing is not defined"),
        ("</body>", "<img src=picture.png>", "Console: .*picture.png"),
        ("Power (kW)", "Power", "heat: .*'Power'"),
    ],
)
def test_the_browser_notices_a_flaw(box, browser, tmp_path, old, new, flaw):
    (tmp_path / "page.html").write_bytes(
        (box[0].folder / "report.html").read_bytes().replace(old.encode(), new.encode())
    )
    assert any(re.match(flaw, found) for found in browser.flaws(tmp_path / "page.html"))


@pytest.mark.slow
def test_a_browser_draws_the_pages_of_the_studies(browser, tmp_path):
    chain, bounds = TESTS / "units" / "master" / "chain.toml", {"load": "5:20", "cooler.capacity": "30:70"}
    (points := tmp_path / "points.csv").write_text("load,share\n5,12.4\n10,25.1\n20,49.9\n", encoding="utf-8")
    studies = [
        sweep(chain, {"load": "5:20:3"}, out=tmp_path / "line"),
        sweep(chain, {name: f"{span}:3" for name, span in bounds.items()}, out=tmp_path / "contours"),
        sweep(chain, bounds, samples=4, out=tmp_path / "samples"),
        optimise(chain, bounds, minimise="cost", max_runs=12, out=tmp_path / "optimum"),
        fit(chain, {"cooler.capacity": "30:60"}, points=points, out=tmp_path / "fit"),
    ]
    assert [flaw for study in studies for flaw in browser.flaws(study.folder / "report.html")] == []
