"""Other tools' FMUs, made from tests/c/probe.c and adapters/vendor/."""

import runpy
import zipfile
from functools import cache

import fmpy

from support import ROOT, TESTS
from thermofmu.export.toolchain import HERE, PLATFORMS, cached_library

VENDOR = ROOT / "adapters" / "vendor"
KINDS = ["cs2", "me2", "cs3"]
#: With reals and switches only. The first says that it is one of our own units.
SIMPLE = ["own", "simple"]
STATES = 'canGetAndSetFMUstate="true" canSerializeFMUstate="true"'
VARIES = 'canHandleVariableCommunicationStepSize="true"'
TROUBLES = ["none", "crash", "hang", "fail", "fatal", "quit", "exit", "not_finite", "chatty", "once", "tick"]
UNITS = """<UnitDefinitions><Unit name="s"><BaseUnit s="1"/></Unit>
<Unit name="bar"><BaseUnit kg="1" m="-1" s="-2" factor="1e5"/></Unit></UnitDefinitions>"""
# By value reference: name, type, causality, variability, attributes.
VARIABLES = [
    ("u", "Real", "input", "continuous", 'unit="bar" start="0"'),
    ("y", "Real", "output", "continuous", 'unit="bar"'),
    ("x", "Real", "output", "continuous", 'unit="bar"'),
    ("gain", "Real", "parameter", "tunable", 'start="2"'),
    ("tau", "Real", "parameter", "fixed", 'unit="s" start="1" min="0.001"'),
    ("der(x)", "Real", "local", "continuous", ""),
    ("at", "Real", "parameter", "fixed", 'unit="s" start="0.5"'),
    ("longest", "Real", "parameter", "fixed", 'unit="s" start="1e9"'),
    ("crossed", "Real", "output", "discrete", 'unit="s"'),
    ("trouble", "Enumeration", "parameter", "fixed", 'declaredType="Trouble" start="1"'),
    ("n", "Integer", "input", "discrete", 'start="0"'),
    ("twice", "Integer", "output", "discrete", ""),
    ("steps", "Integer", "output", "discrete", ""),
    ("flip", "Boolean", "input", "discrete", 'start="false"'),
    ("flipped", "Boolean", "output", "discrete", ""),
]
TEXTS = [("label", "String", "parameter", "fixed", 'start=""'), ("echo", "String", "output", "discrete", "")]


def description(kind, can):
    items = "".join(f'<Item name="{name}" value="{i}"/>' for i, name in enumerate(TROUBLES, 1))
    listed = [*enumerate(VARIABLES), *enumerate(TEXTS, 30)]
    needs = {1: [0], 2: [], 8: [], 11: [10], 12: [], 14: [13]}
    if kind == "cs3":
        types = {"Real": "Float64", "Integer": "Int8"}
        variables = "\n".join(
            f'<{types.get(t, t)} name="{name}" valueReference="{i}" causality="{c}" variability="{v}" {more}/>'
            for i, (name, t, c, v, more) in listed
        )
        outputs = "".join(
            f'<Output valueReference="{i}" dependencies="{" ".join(map(str, d))}"/>' for i, d in needs.items()
        )
        return f"""<fmiModelDescription fmiVersion="3.0" modelName="probe" instantiationToken="three">
<CoSimulation modelIdentifier="probe" {can.replace("FMUstate", "FMUState")}/>{UNITS}
<TypeDefinitions><EnumerationType name="Trouble">{items}</EnumerationType></TypeDefinitions>
<ModelVariables>{variables}<Float32 name="total" valueReference="15" causality="output"/>
<Float32 name="w" valueReference="16" causality="parameter" start="1 2 3"><Dimension start="3"/></Float32>
</ModelVariables><ModelStructure>{outputs}</ModelStructure></fmiModelDescription>"""
    variables = "\n".join(
        f'<ScalarVariable name="{name}" valueReference="{i}" causality="{c}" variability="{v}"><{t} {more}/>'
        "</ScalarVariable>"
        for i, (name, t, c, v, more) in listed
    )
    outputs = "".join(
        f'<Unknown index="{i + 1}" dependencies="{" ".join(str(k + 1) for k in d)}"/>' for i, d in needs.items()
    )
    mode, derivatives = ("ModelExchange", '<Unknown index="6"/>') if kind == "me2" else ("CoSimulation", "")
    own = '<VendorAnnotations><Tool name="thermofmu"><Unit/></Tool></VendorAnnotations>' if kind == "own" else ""
    if kind in SIMPLE:
        variables = "\n".join(line for line in variables.split("\n") if "<Real" in line or "<Boolean" in line)
    return f"""<fmiModelDescription fmiVersion="2.0" modelName="probe" guid="{kind}" numberOfEventIndicators="1">
<{mode} modelIdentifier="probe" {can}/>{UNITS}
<TypeDefinitions><SimpleType name="Trouble"><Enumeration>{items}</Enumeration></SimpleType></TypeDefinitions>{own}
<ModelVariables>{variables}</ModelVariables>
<ModelStructure><Outputs>{outputs}</Outputs><Derivatives>{derivatives}</Derivatives></ModelStructure>
</fmiModelDescription>"""


@cache
def binary():
    return cached_library(TESTS / "c" / "probe.c").read_bytes()


def probe(path, kind="cs2", can=f"{STATES} {VARIES}", changes=None, files=None):
    """Write an FMU, with some of its description replaced. `files` replace its binary."""
    text = description(kind, can)
    for old, new in (changes or {}).items():
        assert old in text, old
        text = text.replace(old, new)
    library = f"binaries/{fmpy.platform_tuple if kind == 'cs3' else HERE}/probe{PLATFORMS[HERE]}"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {
            "modelDescription.xml": text,
            **({library: binary()} if files is None else files),
        }.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return path


def alone(folder, more="", **options):
    """A scenario of one probe `p`, with 1 bar at its input, for ten steps of 0.1 s."""
    probe(folder / "probe.fmu", **options)
    path = folder / "alone.toml"
    whole = "" if options.get("kind") in SIMPLE else ", n = 0"
    text = f'[units.p]\nmodel = "probe.fmu"\nset = {{ u = "100kPa", flip = false{whole} }}\n'
    path.write_text(f"version = 1\nrun = {{ stop = 1, step = 0.1 }}\n{text}{more}", encoding="utf-8")
    return path


def vendor(folder):
    return runpy.run_path(str(VENDOR / "build.py"))["build"](folder / "vendor.fmu")
