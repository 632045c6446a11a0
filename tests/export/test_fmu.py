"""The Python FMU as a file and as a citizen of its host's process."""

import gc
import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from fmpy import read_model_description
from fmpy.fmi1 import FMICallException
from hypothesis import given, strategies as st

import thermofmu
from support import ROOT, TESTS, PythonFmu, built
from support.environments import install, new_environment
from thermofmu.export.building import cached_fmu
from thermofmu.fluids import get_fluid
from thermofmu.master.fmi.interface import Interface
from thermofmu.model.catalogue import find_unit

LAG = """
    tau = Parameter(2.0, "s", "Time constant <b> & 100 %", min=0.1, max=10)
    gain = Parameter({gain}, "1", "Gain", min=0, max=5, tunable=True)
    u = Input(1.0, "1", "Input")
    idle = Input(0.0, "1", "Unused input")
    x = State("1", "State", start=0.0, nominal=1)
    y = Output("1", "Direct output")

    def equations(self):
        self.der.x = (self.gain * self.u - self.x) / self.tau
        self.y = where(self.u > 0, 1.0, 0.0)
"""


@pytest.fixture
def lag(write_unit):
    return write_unit(LAG.format(gain=1.0), "lag")


def python(code, *arguments, interpreter=sys.executable, **options):
    done = subprocess.run([interpreter, "-c", code, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def test_the_guid_follows_the_content(write_unit, tmp_path):
    def guid(source, out, **options):
        return read_model_description(thermofmu.build(source, out=tmp_path / out, **options)[0]).guid

    first = guid(write_unit(LAG.format(gain=1.0)), "a")
    assert guid(write_unit(LAG.format(gain=2.0)), "b") != first
    assert guid(write_unit(LAG.format(gain=1.0)), "c") == first
    assert guid("compressor", "d", fluid="isobutane") == guid("compressor", "e", fluid="r-600a")
    assert guid("compressor", "f", fluid="R134a") != guid("compressor", "d")


def test_another_process_builds_the_same_guid_into_an_empty_cache(tmp_path):
    source = TESTS / "units" / "stage_section.py"
    environment = os.environ | {"THERMOFMU_CACHE": str(tmp_path / "cache")}
    python("import sys, thermofmu; thermofmu.build(sys.argv[1], out=sys.argv[2])", source, tmp_path, env=environment)
    assert (
        read_model_description(tmp_path / "stage_section.fmu").guid
        == read_model_description(built(source).archive).guid
    )


def test_a_choice_that_repeats_its_default_builds_nothing_new(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("THERMOFMU_CACHE", str(tmp_path))
    with caplog.at_level("INFO", "thermofmu.build"):
        fmus = [
            cached_fmu(find_unit("shaft"), choices) for choices in ({"loads": "1"}, {}, {"drives": 1}, {"loads": 2})
        ]
    guids = [read_model_description(fmu.unpacked).guid for fmu in fmus]
    assert guids[0] == guids[1] == guids[2] != guids[3]
    assert caplog.text.count("Building") == 2


def test_dependencies_are_the_true_ones(lag):
    def dependencies(unit, section):
        unknowns = getattr(read_model_description(built(unit).archive), section)
        return {unknown.variable.name: {known.name for known in unknown.dependencies} for unknown in unknowns}

    assert dependencies(lag, "outputs") == {"x": {"x"}, "y": {"u"}}
    assert dependencies(lag, "initialUnknowns") == {"x": set(), "y": {"u"}, "der(x)": {"u", "gain", "tau"}}
    assert dependencies("thermostat", "outputs")["on"] == {"T", "shift"}
    assert dependencies("condenser", "outputs")["inlet.p"] == {"m", "U"}
    assert dependencies("capillary", "outputs")["inlet.mdot"] == {"inlet.p", "inlet.h", "outlet.p", "outlet.h"}


def test_text_stays_text(lag):
    with zipfile.ZipFile(built(lag).archive) as archive:
        assert "Time constant &lt;b&gt; &amp; 100 %" in archive.read("documentation/index.html").decode()
    assert read_model_description(built(lag).archive).modelVariables[0].description == "Time constant <b> & 100 %"


def test_a_tunable_parameter_changes_between_steps(lag):
    with PythonFmu(lag) as fmu:
        assert fmu.step(40.0).set({"gain": 3}).step(40.0)["x"] == pytest.approx(3, rel=1e-4)


MISUSES = {
    "fixed parameter": (lambda fmu: fmu.set({"tau": 3}), "tau is a fixed parameter"),
    "out of bounds": (lambda fmu: fmu.set({"gain": 6}), "gain = 6 is out of range"),
    "output": (lambda fmu: fmu.set({"y": 3}), "y is computed by the unit"),
    "nan": (lambda fmu: fmu.set({"u": float("nan")}).step(1.0), "u = nan is not finite"),
    "unused nan": (lambda fmu: fmu.set({"idle": float("nan")}).step(1.0), "idle = nan is not finite"),
    "zero step": (lambda fmu: fmu.step(0.0), "must be positive"),
    "reference": (lambda fmu: fmu.slave.getReal([999]), "value reference 999"),
    "type": (lambda fmu: fmu.slave.getBoolean([0]), "no Boolean variable"),
    "order": (lambda fmu: fmu.slave.enterInitializationMode(), "not allowed while the FMU is stepping"),
}


@pytest.mark.parametrize("name", MISUSES)
def test_a_wrong_call_fails_with_a_message_and_a_reset_recovers(name, lag):
    call, message = MISUSES[name]
    with PythonFmu(lag) as fmu:
        with pytest.raises(FMICallException):
            call(fmu)
        assert message in fmu.messages[0]
        fmu.slave.reset()
        fmu.enter().slave.exitInitializationMode()
        assert fmu.step(2.0)["x"] == pytest.approx(0.63212, rel=1e-3)


def test_a_parameter_out_of_bounds_stops_initialisation(lag):
    with PythonFmu(lag, {"tau": 0}, start=False) as fmu, pytest.raises(FMICallException):
        fmu.slave.exitInitializationMode()
    assert "tau = 0 s is out of range: it must be at least 0.1 s and at most 10 s" in fmu.messages[0]


def test_a_scripted_units_exception_names_its_line():
    with PythonFmu(TESTS / "units" / "scripted_heater.py") as fmu, pytest.raises(FMICallException):
        fmu.step(1.0).set({"Q": -1}).step(1.0)
    assert "at t = 1 s: scripted_heater.py, line 22: ValueError: a heater cannot cool" in fmu.messages[0]


def restore(fmu, stored):
    state = fmu.slave.deSerializeFMUstate(stored)
    fmu.slave.setFMUstate(state)
    fmu.slave.freeFMUstate(state)


@given(st.integers(0, 10_000), st.booleans())
def test_a_damaged_state_is_refused(place, cut):
    with PythonFmu("thermostat") as fmu:
        stored = bytearray(fmu.slave.serializeFMUstate(fmu.slave.getFMUstate()))
        stored[place % len(stored)] ^= 0x10
        with pytest.raises(FMICallException):
            restore(fmu, bytes(stored[: place % len(stored)] if cut else stored))
        assert "the saved state" in fmu.messages[0]


def test_a_state_of_another_unit_is_refused():
    with PythonFmu("thermostat") as thermostat, PythonFmu("cabinet") as cabinet, pytest.raises(FMICallException):
        restore(cabinet, thermostat.slave.serializeFMUstate(thermostat.slave.getFMUstate()))
    assert "is of thermostat(), but this FMU is cabinet()" in cabinet.messages[0]


def test_a_state_of_format_version_1_still_opens():
    """The file holds a cabinet after 600 s with 50 W taken from its freezer. It must never be made anew."""
    with PythonFmu("cabinet") as old, PythonFmu("cabinet", {"freezer.Q": 50}) as new:
        restore(old, (TESTS / "data" / "cabinet_state_v1.bin").read_bytes())
        old.time = 600.0
        assert old.step(600.0).read() == pytest.approx(new.step(600.0, 2).read(), rel=1e-4)


def test_hundreds_of_instances_come_and_go(lag):
    before = list(sys.path)
    for _ in range(3):
        instances = [PythonFmu(lag if i == 0 else "cabinet", {"T_amb": 290 + i / 10} if i else {}) for i in range(100)]
        temperatures = [fmu.step(100.0)["T_z"] for fmu in instances[1:]]
        assert temperatures == sorted(set(temperatures))
        for fmu in instances:
            fmu.slave.freeInstance()
        gc.collect()
    assert sys.path == before


def test_the_cache_may_lie_under_any_name(lag, tmp_path):
    (tmp_path / "it.toml").write_text(
        'version = 1\nrun = { stop = 2, step = 1 }\nunits.it = { model = "lag.py", set = { u = 1, idle = 0 } }'
    )
    environment = os.environ | {"THERMOFMU_CACHE": str(tmp_path / "Jürgen #1 100%")}
    python("import sys, thermofmu; thermofmu.run(sys.argv[1])", tmp_path / "it.toml", env=environment)


def test_each_port_carries_its_own_fluid(write_unit):
    unit = write_unit("""
        from thermofmu.fluids import FluidChoice

        fluid, other = FluidChoice("R600a"), FluidChoice("R134a")
        one, two = FlowPort.inlet("One"), FlowPort.inlet("Two", fluid="other")
        never = FlowPort.inlet("Absent", exists=lambda unit: False)

        def equations(self):
            self.one.carry(1.0, self.one.h)
            self.two.carry(1.0, self.two.h)
    """)
    interface = Interface(built(unit).unpacked)
    assert {name: port.fluid for name, port in interface.ports.items()} == {"one": "R600a", "two": "R134a"}
    assert interface.signals["two.h"].start == get_fluid("R134a").room.h


def test_a_host_with_logging_off_still_sees_why_a_call_failed(lag):
    code = "import fmpy, sys\ntry: fmpy.simulate_fmu(sys.argv[1], start_values={'tau': 99})\nexcept Exception: pass"
    assert "tau = 99 s is out of range" in python(code, built(lag).archive).stderr


def test_a_process_that_ran_an_fmu_first_can_still_build(lag, tmp_path):
    code = "import fmpy, sys; fmpy.simulate_fmu(sys.argv[1])\n"
    code += "import thermofmu; thermofmu.build(sys.argv[2], out=sys.argv[3])"
    python(code, built(lag).archive, lag, tmp_path, env=os.environ | {"THERMOFMU_CACHE": str(tmp_path / "cache")})
    assert any(name.startswith("binaries/linux64") for name in zipfile.ZipFile(tmp_path / "lag.fmu").namelist())


def test_runs_beside_the_same_unit_from_another_version_of_the_library(lag, tmp_path):
    shutil.copytree(ROOT / "thermofmu", tmp_path / "other" / "thermofmu")
    slave = tmp_path / "other" / "thermofmu" / "export" / "slave.py"
    reads = "return [*self._pick_reals(self._memory)]"
    assert reads in slave.read_text()
    slave.write_text(slave.read_text().replace(reads, "return [-x for x in self._pick_reals(self._memory)]"))
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "other")}
    python("import sys, thermofmu; thermofmu.build(sys.argv[1], out='.')", lag, cwd=tmp_path / "other", env=environment)
    (tmp_path / "both.toml").write_text(
        'version = 1\nrun = { stop = 20, step = 1 }\nunits.ours = { model = "lag.py", set = { u = 1, idle = 0 } }\n'
        'units.theirs = { model = "other/lag.fmu", set = { u = 1, idle = 0 } }\n'
    )
    result = thermofmu.run(tmp_path / "both.toml")
    assert result["ours.x"][-1] == -result["theirs.x"][-1] == pytest.approx(1, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "unit", ["evaporator", "capillary", TESTS / "units" / "scripted_heater.py"], ids=lambda u: str(u)[-10:]
)
def test_runs_in_a_venv_with_only_its_own_requirements(unit, tmp_path):
    """The host is a few lines of ctypes, so that not even FMPy's dependencies are there."""
    interpreter, folder = new_environment(tmp_path / "venv"), tmp_path / "fmu"
    zipfile.ZipFile(built(unit).archive).extractall(folder)
    install(interpreter, "-r", folder / "resources" / "requirements.txt")
    with PythonFmu(unit) as fmu:
        expected = fmu.step(1.0, 5).read()
        references = {
            name: fmu.variables[name].valueReference for name in expected if fmu.variables[name].type == "Real"
        }
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    printed = python(BARE_HOST, folder, json.dumps(references), interpreter=interpreter, cwd=tmp_path, env=environment)
    assert json.loads(printed.stdout) == {name: expected[name] for name in references}


BARE_HOST = """
import ctypes as c, importlib.util, json, pathlib, sys
assert importlib.util.find_spec("thermofmu") is None and importlib.util.find_spec("pythonfmu") is None
folder, references = pathlib.Path(sys.argv[1]), json.loads(sys.argv[2])
fmi = c.CDLL(str(next(folder.glob("binaries/linux64/*.so"))))
fmi.fmi2Instantiate.restype = c.c_void_p
callbacks, zero = (c.c_void_p * 5)(), c.c_double(0)
it = c.c_void_p(fmi.fmi2Instantiate(b"it", 1, b"", (folder / "resources").as_uri().encode(), callbacks, 0, 0))
assert not (fmi.fmi2SetupExperiment(it, 0, zero, zero, 0, zero) or fmi.fmi2EnterInitializationMode(it))
assert not fmi.fmi2ExitInitializationMode(it)
assert not any(fmi.fmi2DoStep(it, c.c_double(t), c.c_double(1), 1) for t in range(5))
values = (c.c_double * len(references))()
assert not fmi.fmi2GetReal(it, (c.c_uint * len(values))(*references.values()), c.c_size_t(len(values)), values)
fmi.fmi2FreeInstance(it)
print(json.dumps(dict(zip(references, values))))
"""


def test_an_event_that_is_always_far_off_hides_no_dependency_of_another(write_unit):
    unit = write_unit("""
        x = Input(0.0, "1", "x")
        y = Discrete("1", "y", start=0.0)
        def equations(self):
            self.when(self.x, above=1.0, provided=self.y < 1).then(y=1.0)
            self.when(self.elapsed, above=5.0, provided=True).then(y=2.0)
    """)
    with PythonFmu(unit, start=False) as fmu:
        assert [variable.name for variable in fmu.description.initialUnknowns[0].dependencies] == ["x"]
