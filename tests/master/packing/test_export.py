"""A machine as one FMU, and as an SSP."""

import re
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from lxml import etree

import thermofmu
from support import TESTS, Fmu, needs
from thermofmu.cli.main import main

MASTER = TESTS / "units" / "master"
SCHEMAS = Path(fmpy.__file__).parent / "ssp" / "schema"
fridge = pytest.mark.xdist_group("refrigerator")


def assert_as_the_master(archive, result, values=None):
    rows = np.flatnonzero(result.time % 10 == 0)
    with Fmu(archive, values) as fmu:
        assert set(fmu.outputs) == set(result.summary["columns"]) - {"time"}
        for row in rows:
            fmu.step(result.summary["step"], round((result.time[row] - fmu.time) / result.summary["step"]))
            if row in (rows[0], rows[len(rows) // 3], rows[-1]):
                expected = {name: result[name][row] for name in fmu.outputs}
                assert fmu.read() == pytest.approx(expected, rel=1e-9, abs=1e-13), fmu.time


@pytest.fixture(scope="module")
def refrigerator(tmp_path_factory):
    return thermofmu.export_scenario("refrigerator", tmp_path_factory.mktemp("whole") / "fridge 1.fmu")


@pytest.mark.parametrize("name", ["box.toml", "pair.toml"])
def test_a_small_machine_steps_as_the_master_does(name, tmp_path):
    archive = thermofmu.export_scenario(MASTER / name, tmp_path / "it.fmu")
    assert validate_fmu(str(archive)) == []
    assert_as_the_master(archive, thermofmu.run(MASTER / name, target="native", stop=60))


def test_a_slow_unit_gets_the_mean_of_what_arrived(tmp_path):
    scenario = tmp_path / "slow.toml"
    scenario.write_text(f"version = 1\nextends = '{MASTER / 'box.toml'}'\nunits.box.every = 5\n")
    python, native = (thermofmu.run(scenario, target=target, stop=600) for target in ("python", "native"))
    assert all(np.array_equal(python[name], native[name]) for name in python.summary["columns"])
    assert_as_the_master(thermofmu.export_scenario(scenario, tmp_path / "it.fmu"), native)


@fridge
def test_the_refrigerator_steps_as_the_master_does_with_other_parameters(refrigerator):
    assert validate_fmu(str(refrigerator)) == []
    values = {"T_amb": 305.15, "charge": 0.05, "capillary.length": 2.5, "condenser.V": 1.5e-4}
    assert_as_the_master(refrigerator, thermofmu.run("refrigerator", set=values, stop="3h", target="native"), values)


@fridge
def test_any_host_step_is_cut_to_the_scenarios_and_flows_are_its_means(refrigerator):
    with Fmu(refrigerator) as fine, Fmu(refrigerator) as coarse, Fmu(refrigerator) as odd:
        mean = np.mean([fine.step(1)["compressor.P_el"] for _ in range(60)])
        assert coarse.step(60)["compressor.P_el"] == pytest.approx(mean, rel=1e-12)
        assert coarse["condenser.p"] == fine["condenser.p"]
        assert odd.step(2.5, 24)["condenser.p"] == pytest.approx(fine["condenser.p"], rel=5e-3)


@fridge
def test_the_machine_restores_resets_and_tunes(refrigerator):
    with Fmu(refrigerator) as fmu, Fmu(refrigerator, {"charge": 0.04}, start=False) as other:
        other.read()  # an early read must leave no trace
        assert other.set({"charge": 0.055}).read() == fmu.read()
        stored = fmu.slave.serializeFMUstate(fmu.step(100).slave.getFMUstate())
        other.slave.setFMUstate(other.slave.deSerializeFMUstate(stored))
        other.time = fmu.time
        assert other.step(100).read() == fmu.step(100).read()
        assert other.set({"T_amb": 310.0}).step(100)["cabinet.Q_leak"] > fmu.step(100)["cabinet.Q_leak"] + 5
        with pytest.raises(FMICallException):
            other.set({"charge": 0.05})
        assert "charge is a fixed parameter" in other.messages[0]


@fridge
def test_a_failure_names_the_unit(refrigerator):
    with pytest.raises(thermofmu.SimulationError) as expected:
        thermofmu.run("refrigerator", set={"charge": 1.0}, target="native")
    with Fmu(refrigerator, {"charge": 1.0}) as fmu, pytest.raises(FMICallException):
        fmu.step(1000)
    unit, problem = re.fullmatch(r"(\w+) at t = \S+ s: (.*) Check charge .*", str(expected.value)).groups()
    assert fmu.messages[0].endswith(f" s: {unit}: {problem}")


@fridge
def test_a_controller_outside_takes_the_thermostats_place(tmp_path):
    out = tmp_path / "plant.fmu"
    options = ["--without", "thermostat", "--inputs", "T_amb,cabinet.load_f", "--outputs", "cabinet.T_*"]
    assert main(["export", "refrigerator", "--target", "native", "--out", str(out), *options]) == 0
    assert validate_fmu(str(out)) == []
    variables = read_model_description(out).modelVariables
    assert {v.name for v in variables if v.causality == "input"} == {"thermostat.on", "T_amb", "cabinet.load_f"}
    assert {v.name for v in variables if v.causality == "output"} == {"cabinet.T_f", "cabinet.T_z"}
    with Fmu(out) as plant:
        while plant["cabinet.T_f"] > 276.65:
            plant.step(1)
        stopped = plant.time
        stock = thermofmu.run("refrigerator", stop=stopped + 300, target="native")
        assert stopped == stock.metrics["pull_down_time"]
        assert plant.set({"thermostat.on": False}).step(300)["condenser.p"] == pytest.approx(stock["condenser.p"][-1])
    assert len(simulate_fmu(str(out), stop_time=10)) > 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"out": "x.zip"}, r"ends in \.ssp"),
        ({"target": "python"}, "--target native"),
        ({"target": "reference"}, "no target 'reference'"),
        ({"out": "x.ssp", "without": "box"}, r"shape an \.fmu"),
        ({"without": "bx"}, "no such unit.*'box'"),
        ({"inputs": "thermostat.T"}, "drives it.*--without box"),
        ({"inputs": "box.T_start"}, "cannot be set during a run"),
        ({"outputs": "box.zz*"}, "no such output"),
    ],
)
def test_refusals_leave_no_file(options, message, tmp_path):
    with pytest.raises(thermofmu.InputError, match=message):
        thermofmu.export_scenario(MASTER / "box.toml", tmp_path / options.pop("out", "x.fmu"), **options)
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return thermofmu.export_scenario("refrigerator", tmp_path_factory.mktemp("ssp") / "fridge.ssp", set={"T_amb": 300})


@fridge
def test_the_ssp_is_valid_and_whole(package, tmp_path):
    zipfile.ZipFile(package).extractall(tmp_path)
    root = etree.parse(tmp_path / "SystemStructure.ssd")
    etree.XMLSchema(file=SCHEMAS / "SystemStructureDescription.xsd").assertValid(root)
    units = {unit.get("name") for unit in root.iterfind("{*}Units/*")}
    kinds, places = {}, set()
    for component in root.iterfind(".//{*}Component"):
        variables = {v.name: v for v in read_model_description(tmp_path / component.get("source")).modelVariables}
        for connector in component.iterfind(".//{*}Connector"):
            variable = variables[connector.get("name")]
            assert (connector.get("kind"), connector[0].get("unit")) == (variable.causality, variable.unit)
            assert variable.unit in {*units, None}
            kinds[component.get("name"), variable.name] = variable.causality
        values = component.find(".//{*}ParameterSet")
        etree.XMLSchema(file=SCHEMAS / "SystemStructureParameterValues.xsd").assertValid(values)
        assert {value.get("name") for value in values[0]} == {n for n, v in variables.items() if v.start is not None}
        places.add(tuple(component.find("{*}ElementGeometry").values()))
    assert len(places) == 7
    connections = list(root.iterfind(".//{*}Connection"))
    ends = {tuple(kinds[c.get(f"{e}Element"), c.get(f"{e}Connector")] for e in ("start", "end")) for c in connections}
    assert ends == {("output", "input")} and len(connections) == 33

    def value(unit, name):
        return float(root.find(f".//{{*}}ParameterSet[@name='{unit}']/*/*[@name='{name}']")[0].get("value"))

    assert value("cabinet", "T_amb") == value("thermostat", "T") == 300
    assert value("condenser", "p_start") == pytest.approx(value("capillary", "inlet.p"), rel=1e-4)
    assert root.find(".//{*}FixedStepMaster").get("stepSize") == "0.2"


@fridge
@pytest.mark.slow
def test_libcosim_runs_the_ssp_through_pull_down_and_two_cycles(package):
    """That master steps all units in parallel, at the step that the package asks for."""
    needs.module("libcosimpy")
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver

    ours = thermofmu.run("refrigerator", set={"T_amb": 300}, stop="3.5h", target="native", interval=1)
    expected = ours.time[np.flatnonzero(np.diff(ours["thermostat.on"]))][:5]
    execution, observer = CosimExecution.from_ssp_file(str(package)), CosimObserver.create_last_value()
    execution.add_observer(observer)
    compressor = execution.slave_index_from_instance_name("compressor")
    references = {variable.name.decode(): variable.reference for variable in execution.slave_variables(compressor)}
    power = []
    for _ in range(len(ours.time) - 1):
        assert execution.step(5)
        power += observer.last_real_values(compressor, [references["P_el"]])
    assert execution.status().current_time == ours.time[-1] * 1e9
    switches = np.flatnonzero(np.diff(np.array(power) > 0))[:5] + 1
    assert len(expected) == 5 and switches == pytest.approx(expected, rel=0.02)
    assert np.diff(switches) == pytest.approx(np.diff(expected), rel=0.02)
    energy = ours["compressor.P_el"][1 : int(expected[-1]) + 1].sum()
    assert sum(power[: switches[-1]]) == pytest.approx(energy, rel=0.02)
