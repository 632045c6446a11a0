"""What every unit must do. A unit enters by being in fmus/; a few from tests/units cover the rest of the API."""

import json
import math
import random
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from fmpy import simulate_fmu
from fmpy.validation import validate_fmu

import thermofmu
from support import TESTS, Exchanged, Fmu, PythonFmu, built
from thermofmu.export.hosting import host_arguments, run_in_host
from thermofmu.master.fmi.interface import Interface
from thermofmu.model import Unit
from thermofmu.model.catalogue import unit_files
from thermofmu.model.loading import load_unit

UNITS = unit_files() | {name: TESTS / "units" / f"{name}.py" for name in ("bouncing_ball", "scripted_heater")}


TARGETS = ("python", "native")
EVERYDAY = ("condenser", "capillary", "thermostat", "cabinet", "bouncing_ball", "scripted_heater")


def scripted(unit):
    return load_unit(unit).step is not Unit.step


def marked(name):
    slow = [] if name in EVERYDAY else [pytest.mark.slow]
    return pytest.param(name, marks=[pytest.mark.xdist_group(name), *slow])


@pytest.fixture(scope="module", params=map(marked, UNITS))
def unit(request):
    return UNITS[request.param]


@pytest.fixture(params=TARGETS)
def target(request, unit):
    if request.param == "native" and scripted(unit):
        pytest.skip("a unit with step() is a Python FMU only")
    return request.param


@pytest.fixture
def traced(unit):
    if scripted(unit):
        pytest.skip("a unit with step() is a Python FMU only")
    return unit


@pytest.fixture(scope="module")
def signals(unit):
    return Interface(built(unit).unpacked).signals


@pytest.fixture(scope="module")
def inputs(unit, signals):
    """Seeded inputs a little off their defaults, so that something happens."""
    rng, values = random.Random(1), {}
    with PythonFmu(unit) as fmu:
        for name, signal in signals.items():
            port, _, member = name.rpartition(".")
            if signal.causality != "input" or (signal.optional and not signal.carries):
                continue
            if signal.boolean:
                values[name] = True
            elif signal.start:
                values[name] = min(signal.start * rng.uniform(0.99, 1.01), signal.max or math.inf)
            elif member == "Hdot":
                values[name] = values[f"{port}.mdot"] * fmu[f"{port}.h"]
            else:
                values[name] = float(fmu.variables[name].nominal) * rng.uniform(0.5, 1.5) * (1e-3 if port else 1e-2)
    return values


@pytest.fixture(scope="module")
def experiment(unit):
    """The default step, and up to 20 of them."""
    with PythonFmu(unit, start=False) as fmu:
        default = fmu.description.defaultExperiment
    return float(default.stepSize), min(round(float(default.stopTime) / float(default.stepSize)), 20)


def assert_alike(fmu, one, other, share):
    """The drift is left out: it is defined by the last step's length."""
    for name in one:
        if not name.endswith(".drift"):
            floor = 0.01 * float(fmu.variables[name].nominal or 0)
            assert one[name] == pytest.approx(other[name], rel=share, abs=share * floor), name


def test_validates_with_no_remark(unit, target):
    assert validate_fmu(str(built(unit, target).archive)) == []


def test_is_fully_described(unit, target):
    with Fmu(unit, target=target) as fmu:
        description = fmu.description
    assert description.description
    assert all(getattr(description.coSimulation, name) for name in ("canGetAndSetFMUstate", "canSerializeFMUstate"))
    for variable in description.modelVariables:
        assert variable.description, variable.name
        if variable.type == "Real":
            assert variable.unit and float(variable.nominal) > 0, variable.name
            if variable.causality == "parameter" and unit in unit_files().values():
                assert variable.min is not None and variable.max is not None, variable.name
    with zipfile.ZipFile(built(unit, target).archive) as archive:
        page = archive.read("documentation/index.html").decode()
        (source,) = (name for name in archive.namelist() if name.endswith(f"/unit/{unit.name}"))
        assert archive.read(source) == unit.read_bytes()
    assert all(name.partition("[")[0] in page for name in fmu.outputs)


def test_runs_its_default_experiment_in_fmpy(unit, target):
    result = simulate_fmu(str(built(unit, target).archive))
    assert len(result) > 2
    assert all(np.isfinite(result[name]).all() for name in result.dtype.names)


def test_outputs_are_right_in_initialisation_mode(unit, target, inputs):
    with Fmu(unit, inputs, target=target) as started, Fmu(unit, start=False, target=target) as starting:
        starting.read()  # an early read must not freeze anything
        assert starting.set(inputs).read() == started.read()


def test_initial_outputs_are_where_the_first_step_begins(unit, target, inputs, experiment):
    with Fmu(unit, inputs, target=target) as fmu:
        assert_alike(fmu, fmu.read(), fmu.step(experiment[0] * 1e-9).read(), 1e-3)


def test_an_output_moves_only_with_what_it_is_said_to_depend_on(unit, target, inputs):
    with Fmu(unit, inputs, start=False, target=target) as fmu:
        before = fmu.read()
        declared = {unknown.variable.name: unknown.dependencies for unknown in fmu.description.initialUnknowns}
        for name, variable in fmu.variables.items():
            if variable.causality in ("input", "parameter"):
                value = fmu[name]
                after = fmu.set({name: not value if variable.type == "Boolean" else value * 0.999 + 1e-9}).read()
                fmu.set({name: value})
                for moved in (output for output in before if after[output] != before[output]):
                    assert declared[moved] is None or variable in declared[moved], (moved, name)


def test_a_restored_state_continues_exactly(unit, target, inputs, experiment):
    step, count = experiment
    with Fmu(unit, inputs, target=target) as fmu, Fmu(unit, target=target) as other:
        saved_outputs, saved_time = fmu.step(step, 3).read(), fmu.time
        state = fmu.slave.getFMUstate()
        stored = fmu.slave.serializeFMUstate(state)
        expected = fmu.step(step, count).read()
        for instance, restored in ((fmu, state), (other, other.slave.deSerializeFMUstate(stored))):
            instance.slave.setFMUstate(restored)
            instance.slave.freeFMUstate(restored)
            instance.time = saved_time
            assert instance.read() == saved_outputs
            assert instance.step(step, count).read() == expected


def test_a_reset_starts_afresh(unit, target, inputs, experiment):
    with Fmu(unit, target=target) as fresh, Fmu(unit, inputs, target=target) as used:
        used.step(*experiment).slave.reset()
        used.enter().slave.exitInitializationMode()
        assert used.step(*experiment).read() == fresh.step(*experiment).read()


def test_two_instances_share_nothing(unit, target, inputs, experiment):
    step, count = experiment
    with Fmu(unit, inputs, target=target) as alone:
        expected = alone.step(step, count).read()
    with Fmu(unit, inputs, target=target) as one, Fmu(unit, target=target) as other:
        for _ in range(count):
            other.step(step * 0.37)
            one.step(step)
        assert one.read() == expected


def test_results_do_not_depend_on_the_step(unit, target, inputs, signals, experiment):
    """At the end the states must agree, and so must all that each flow has carried."""
    step, count = experiment
    shares = np.random.default_rng(2).uniform(0.05, 1, 3 * count)
    results = []
    for sizes in ([step] * count, [step * count], shares / shares.sum() * step * count):
        with Fmu(unit, inputs, target=target) as fmu:
            means = {name: 0.0 for name in fmu.outputs if signals[name].mean}
            for size in sizes:
                fmu.step(float(size))
                means = {name: mean + fmu[name] * size / (step * count) for name, mean in means.items()}
            results.append(fmu.read() | means)
    for result in results[1:]:
        assert_alike(fmu, result, results[0], 2e-3)


def scenario_of(unit, inputs, experiment, folder):
    step, count = experiment
    settings = "\n".join(f"{json.dumps(name)} = {json.dumps(value)}" for name, value in inputs.items())
    text = (
        f"version = 1\nrun = {{ stop = {step * count}, step = {step} }}\n[units.it]\nmodel = {json.dumps(str(unit))}\n"
    )
    (folder / "alone.toml").write_text(f"{text}[units.it.set]\n{settings}\n", encoding="utf-8")
    return folder / "alone.toml"


def test_conserves_what_it_holds_and_carries(unit, target, inputs, signals, experiment, tmp_path):
    balances = thermofmu.run(scenario_of(unit, inputs, experiment, tmp_path), target=target).audit["balances"]
    assert set(balances) == {quantity for s in signals.values() for quantity in (s.holds, s.carries) if quantity}
    for quantity, balance in balances.items():
        assert balance["throughput"] > 0, quantity
        assert balance["error"] < 1e-11, quantity


def test_agrees_with_reference(unit, inputs, signals, experiment, tmp_path):
    scenario = scenario_of(unit, inputs, experiment, tmp_path)
    if scripted(unit):
        with pytest.raises(thermofmu.InputError, match="needs equations"):
            thermofmu.run(scenario, target="reference")
        return
    runs = [thermofmu.run(scenario, target=target, tolerance=1e-8) for target in ("native", "reference")]
    with PythonFmu(unit) as fmu:
        for row, names in ((0, fmu.outputs), (-1, [name for name in fmu.outputs if not signals[name].mean])):
            assert_alike(fmu, *({name: run[f"it.{name}"][row] for name in names} for run in runs), 5e-4)
    for quantity, balance in runs[0].audit["balances"].items():
        expected = runs[1].audit["balances"][quantity]
        assert balance["inflows"] == pytest.approx(expected["inflows"], rel=5e-4, abs=5e-4 * expected["throughput"])


def test_native_has_the_same_variables_as_python(traced):
    trees = [ElementTree.parse(built(traced, target).unpacked / "modelDescription.xml") for target in TARGETS]
    for section in ("ModelVariables", "ModelStructure", "VendorAnnotations"):
        python, native = ([(element.tag, element.attrib) for element in tree.find(section).iter()] for tree in trees)
        assert python == native


def test_native_agrees_with_python_and_takes_its_saved_state(traced, inputs, experiment):
    step, count = experiment
    with PythonFmu(traced, inputs) as python, Fmu(traced, inputs, target="native") as native:
        for _ in range(count):
            assert_alike(python, native.read(), python.read(), 1e-6)
            python.step(step), native.step(step)
        for giver, taker in ((python, native), (native, python)):
            state = giver.step(step).slave.getFMUstate()
            copy = taker.slave.deSerializeFMUstate(giver.slave.serializeFMUstate(state))
            taker.slave.setFMUstate(copy)
            giver.slave.freeFMUstate(state), taker.slave.freeFMUstate(copy)
            assert taker.read() == giver.read()


def test_a_c_host_with_an_empty_environment_gets_the_same_results(traced, inputs, experiment):
    step, count = experiment
    with Fmu(traced, inputs, target="native") as fmu:
        expected = {name: value for name, value in fmu.step(step, count).read().items() if isinstance(value, float)}
    references = {name: variable.valueReference for name, variable in fmu.variables.items()}
    words = [f"{'b' * (value is True)}{references[name]}={float(value)!r}" for name, value in inputs.items()]
    words += [str(references[name]) for name in expected]
    rounds = run_in_host([*host_arguments(built(traced, "native").unpacked, 20, step, count), *words], {})
    assert rounds == rounds[:1] * 20
    assert_alike(fmu, dict(zip(expected, rounds[0], strict=True)), expected, 1e-9)


def test_model_exchange_under_cvode_agrees_with_co_simulation(traced, inputs, signals, experiment):
    step, count = experiment
    archive, stop = str(built(traced, "native").unpacked), step * count
    with Fmu(traced, inputs, tolerance=1e-8, target="native") as fmu:
        names = [name for name in fmu.outputs if not signals[name].mean]
        options = {"start_values": inputs, "output": names, "relative_tolerance": 1e-9, "output_interval": step}
        result = simulate_fmu(archive, False, stop_time=stop, fmi_type="ModelExchange", solver="CVode", **options)
        assert result["time"][-1] == pytest.approx(stop)
        assert_alike(fmu, {name: float(result[name][-1]) for name in names}, fmu.step(step, count).read(), 5e-4)


def test_directional_derivatives_agree_with_differences(traced, inputs, experiment):
    """Along one seeded direction. At a kink the slope of either side is right."""
    with Exchanged(traced, inputs) as fmu:
        knowns, unknowns = fmu.knowns(), fmu.unknowns()
        x, rng = fmu.get(knowns), np.random.default_rng(3)
        seed = np.where(x == 0, fmu.nominals(knowns) * 1e-3, abs(x)) * rng.uniform(0.5, 1, len(x))
        slopes, y, h = fmu.slopes(unknowns, knowns, seed), fmu.get(unknowns), 1e-7
        sides = np.array([(fmu.put(knowns, x + s * seed).get(unknowns) - y) / s for s in (h, -h)])
        allowed = 2e-3 * abs(sides).max(axis=0) + 1e-5 * np.maximum(abs(y), fmu.nominals(unknowns))
        right = (slopes >= sides.min(axis=0) - allowed) & (slopes <= sides.max(axis=0) + allowed)
    assert [variable.name for variable, agrees in zip(unknowns, right, strict=True) if not agrees] == []
