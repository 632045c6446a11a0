"""SSP packages of other tools, and our own exports."""

import math
import zipfile

import pytest

import thermofmu
from support.probes import probe
from support.rigs import rig
from thermofmu import InputError, run
from thermofmu.cli.main import main

pytestmark = pytest.mark.usefixtures("either_target")
HEAD = 'xmlns:ssd="d" xmlns:ssc="c" xmlns:ssv="v" xmlns:ssm="m" version="1.0"'
UNITS = """<ssd:Units><ssc:Unit name="kPa"><ssc:BaseUnit kg="1" m="-1" s="-2" factor="1e3"/></ssc:Unit></ssd:Units>"""


def component(name, inside="", source="probe.fmu"):
    return f'<ssd:Component name="{name}" source="resources/{source}">{inside}</ssd:Component>'


def connection(start, end, inside="", more=""):
    ends = ""
    for side, (element, _, connector) in (("start", start.rpartition(".")), ("end", end.rpartition("."))):
        ends += f' {side}Connector="{connector}"' + (f' {side}Element="{element}"' if element else "")
    return f"<ssd:Connection{ends} {more}>{inside}</ssd:Connection>"


def system(name, elements, connections=(), more=""):
    parts = f"<ssd:Elements>{''.join(elements)}</ssd:Elements><ssd:Connections>{''.join(connections)}</ssd:Connections>"
    return f'<ssd:System name="{name}">{more}\n{parts}</ssd:System>'


def connectors(**kinds):
    listed = (
        f'<ssd:Connector name="{n}" kind="{kind}"><ssc:Real unit="kPa"/></ssd:Connector>' for n, kind in kinds.items()
    )
    return f"<ssd:Connectors>{''.join(listed)}</ssd:Connectors>"


def parameter_set(values):
    listed = "".join(f'<ssv:Parameter name="{name}"><ssv:{value}/></ssv:Parameter>' for name, value in values.items())
    return f"<ssv:ParameterSet {HEAD}><ssv:Parameters>{listed}</ssv:Parameters></ssv:ParameterSet>"


def binding(values=None, attributes="", more=""):
    inline = f"<ssd:ParameterValues>{parameter_set(values)}</ssd:ParameterValues>" if values else ""
    inside = f"<ssd:ParameterBinding {attributes}>{inline}{more}</ssd:ParameterBinding>"
    return f"<ssd:ParameterBindings>{inside}</ssd:ParameterBindings>"


ONE_BAR = binding({"u": 'Real value="1"'})
LINEAR = '<ssc:LinearTransformation factor="3" offset="10"/>'


def package(folder, top, files=None, experiment='stopTime="1"'):
    with zipfile.ZipFile(folder / "plant.ssp", "w") as archive:
        text = f"{top}{UNITS}<ssd:DefaultExperiment {experiment}/>"
        root = f"<ssd:SystemStructureDescription {HEAD}>{text}</ssd:SystemStructureDescription>"
        archive.writestr("SystemStructure.ssd", root)
        archive.write(probe(folder / "probe.fmu"), "resources/probe.fmu")
        archive.write(probe(folder / "3.fmu", "cs3", changes={'unit="bar"': 'unit="Pa"'}), "resources/in Pa.fmu")
        archive.write(probe(folder / "hot.fmu", changes={'unit="bar"': 'unit="degC"'}), "resources/hot.fmu")
        for name, content in (files or {}).items():
            archive.writestr(name, content)
    return folder / "plant.ssp"


def last(path, **options):
    result = run(path, step=0.1, **options)
    return {name: result[name][-1] for name in result}


def test_nested_systems_units_and_transformations(tmp_path):
    inner = system(
        "inner loop",
        [component("b", source="in%20Pa.fmu")],
        [connection("in", "b.u"), connection("b.y", "out")],
        connectors(**{"in": "input", "out": "output"}),
    )
    wires = [
        connection("a.y", "inner loop.in", LINEAR),
        connection("c.u", "inner loop.out"),  # which end is the start means nothing
        connection("a.y", "d.u", more='suppressUnitConversion="true"'),
        connection("a.twice", "c.n"),
        connection("a.flipped", "c.flip"),
        connection("c.y", "result"),
    ]
    first = component("a", binding({"u": 'Real value="1"', "n": 'Integer value="3"'}))
    elements = [component("c"), inner, component("d", source="hot.fmu"), first]
    result = run(package(tmp_path, system("top", elements, wires, connectors(result="output"))), step=0.1)
    # 2 bar is 200 kPa, which becomes 610 kPa. No row is late, though the file lists the chain backwards.
    assert result["inner_loop_b.y"] == pytest.approx(2 * 610e3) and result["c.y"] == pytest.approx(24.4)
    assert [result[name][-1] for name in ("d.y", "c.twice", "c.flipped")] == [4, 12, 0]
    assert result.metrics["result"] == pytest.approx(2440)


def test_parameter_sets_and_mappings(tmp_path):
    entries = f"""<ssm:MappingEntry source="x_k" target="sub.a.gain">{LINEAR}</ssm:MappingEntry>
        <ssm:MappingEntry source="x_k" target="sub.b.gain"/><ssm:MappingEntry source="x_p" target="sub.a.u"/>"""
    files = {
        "resources/set.ssv": parameter_set({"k": 'Real value="4"', "p": 'Real value="50" unit="kPa"'}),
        "resources/map.ssm": f"<ssm:ParameterMapping {HEAD}>{entries}</ssm:ParameterMapping>",
    }
    own = {"gain": 'Real value="99"', "u": 'Real value="1"', "label": 'String value="x"'}
    others = binding(own | {"trouble": 'Enumeration value="none"', "flip": 'Boolean value="true"'})
    mapping = '<ssd:ParameterMapping source="resources/map.ssm"/>'
    above = binding(None, 'source="resources/set.ssv" prefix="x_"', mapping)
    top = system("top", [system("sub", [component("a"), component("b", others)])], more=above)
    got = last(package(tmp_path, top, files))
    assert (got["sub_a.y"], got["sub_b.y"], got["sub_b.flipped"]) == (22 * 0.5, 4, 0)
    assert last(tmp_path / "plant.ssp", set={"sub_b.gain": 7})["sub_b.y"] == 7


def test_the_system_s_own_inputs(tmp_path):
    more = connectors(p="input") + binding({"p": 'Real value="300"'})
    path = package(tmp_path, system("top", [component("a")], [connection("p", "a.u")], more))
    (tmp_path / "in.csv").write_text("time,p [bar]\n0,4\n")
    ends = [last(path, **options)["a.y"] for options in ({}, {"set": {"p": "5bar"}}, {"inputs": tmp_path / "in.csv"})]
    assert ends == pytest.approx([6, 10, 8])


@pytest.mark.parametrize(("given", "taken"), [("in.p", "out.p"), ("a.u", "a.y")])
def test_the_system_s_connectors_may_have_dots(tmp_path, given, taken):
    wires = [connection("IN", "a.u").replace("IN", given), connection("a.y", "OUT").replace("OUT", taken)]
    path = package(tmp_path, system("top", [component("a")], wires, connectors(**{given: "input", taken: "output"})))
    for name in (given, given.replace(".", "_")):
        assert run(path, step=0.1, set={name: "5bar"}).metrics[taken] == pytest.approx(1000)


def test_an_algebraic_loop_is_reported_and_delayed(tmp_path, caplog):
    elements = [component("a", ONE_BAR), component("b"), component("c")]
    wires = [connection("a.y", "b.u"), connection("b.y", "a.u"), connection("b.y", "c.u")]
    result = run(package(tmp_path, system("top", elements, wires)), step=0.1)
    assert "algebraic loop (b.y -> a.u, a.y -> b.u) is run with a one-step delay of 0.1 s at a.u." in caplog.text
    assert list(result["b.y"]) == [4.0**n for n in range(1, 12)]


def test_a_loop_through_a_state_is_not_algebraic(tmp_path):
    controller = component("controller", binding({"gain": 'Real value="-1"'}))
    wires = [connection("plant.x", "controller.u"), connection("controller.y", "plant.u", LINEAR)]
    result = run(package(tmp_path, system("top", [controller, component("plant")], wires)))
    assert result["plant.x"][-1] == pytest.approx(2.5 * (1 - math.exp(-4)), rel=1e-3)
    assert result.summary["notes"] == ["The package asks for no step, so 0.002 s is used. --step gives another."]


def test_a_component_is_swapped(tmp_path):
    path = package(tmp_path, system("top", [component("a", ONE_BAR), component("b")], [connection("a.y", "b.u")]))
    in_pascal = last(path, swap={"b": tmp_path / "3.fmu"})
    assert in_pascal["b.y"] == pytest.approx(last(path)["b.y"])
    with pytest.raises(InputError, match="stands in for a gives no y"):
        run(path, swap={"a": probe(tmp_path / "z.fmu", changes={'name="y"': 'name="z"'})})


PAIR = [component("a"), component("b", source="hot.fmu")]


@pytest.mark.parametrize(
    ("elements", "wires", "more", "expected"),
    [
        (PAIR, [connection("a.y", "b.u")], "", "a.y to b.u joins Pa and K, which are unlike dimensions"),
        (
            PAIR,
            [connection("a.twice", "b.n", "<ssc:IntegerMappingTransformation/>")],
            "",
            "IntegerMappingTransformation",
        ),
        (PAIR, [connection("a.echo", "b.label")], "", "a connection of Strings"),
        (PAIR, [connection("a.x", "a.gain")], "", "to the parameter a.gain"),
        (PAIR, [connection("a.y", "b.y")], "", "both give a value"),
        (PAIR, [connection("a.y", "a.u"), connection("a.x", "a.u")], "", "already driven by a.y"),
        (PAIR, [connection("a.yy", "b.u")], "", "Did you mean 'a.y'"),
        (PAIR, [], "<ssd:SignalDictionaries/>", "does not apply the SignalDictionaries"),
        (PAIR, [], binding({"a.gian": 'Real value="1"'}), "Did you mean 'a.gain'"),
        (PAIR, [], binding({"a.gain": 'Real value="1,5"'}), "not a finite number"),
        (PAIR, [], binding({"a.gain": 'Binary value="00"'}), "does not apply the Binary"),
        (PAIR, [], binding(None, 'type="text/csv" source="x"'), "parameters of type 'text/csv'"),
        ([component("a", source="../../probe.fmu")], [], "", "is not a file in the package"),
        (['<ssd:Component name="a" type="application/x-ssp-package"/>'], [], "", "application/x-ssp-package"),
        (['<ssd:SignalDictionaryReference name="bus"/>'], [], "", "SignalDictionaryReference 'bus'"),
    ],
)
def test_what_is_not_applied_is_refused(tmp_path, elements, wires, more, expected):
    with pytest.raises(InputError, match=r"plant\.ssp, SystemStructure\.ssd, line \d+: ") as caught:
        run(package(tmp_path, system("top", elements, wires, more)))
    assert expected in str(caught.value)


def test_the_experiment(tmp_path):
    for experiment, expected in (('startTime="5"', "startTime='5'"), ("", "Give a positive --stop")):
        with pytest.raises(InputError, match=expected):
            run(package(tmp_path, system("top", PAIR), experiment=experiment))
    assert main(["run", str(tmp_path / "plant.ssp"), "--stop=2", f"--out={tmp_path}"]) == 0
    assert thermofmu.Result(tmp_path).time[-1] == 2 and (tmp_path / "report.html").is_file()


@pytest.mark.parametrize("isolate", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_our_own_export_of_python_fmus(tmp_path, isolate):
    scenario = rig(tmp_path, "pair")
    path = thermofmu.export_scenario(scenario, tmp_path / "pair.ssp", target="python", step=0.5)
    assert run(path, isolate=isolate).to_dataframe().equals(run(scenario).to_dataframe())


@pytest.mark.xdist_group("refrigerator")
@pytest.mark.slow
def test_our_own_refrigerator_at_the_step_that_it_asks_for(tmp_path):
    result = run(thermofmu.export_scenario("refrigerator", tmp_path / "fridge.ssp", stop=300), interval=10)
    expected = run("refrigerator", stop=300, step=0.2, target="native")
    assert result.summary["step"] == 0.2 and not result.summary["notes"]
    assert result.to_dataframe().to_numpy() == pytest.approx(expected.to_dataframe().to_numpy(), rel=1e-9, abs=1e-9)
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-12
