"""What a native FMU promises beyond the conformance suite."""

import math
import os
import re
import struct
import subprocess
import zipfile

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException

import thermofmu
from support import TESTS, Exchanged, Fmu, PythonFmu, built, needs
from thermofmu.cli.main import main
from thermofmu.export import toolchain
from thermofmu.export.hosting import host_arguments, run_in_host
from thermofmu.model.catalogue import unit_files

BALL = TESTS / "units" / "bouncing_ball.py"
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{toolchain.fmi_headers()}"]
SANITIZED = ["-g", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]


def output(program, *words, **options):
    tool = needs.program(program) if isinstance(program, str) else program  # a path is a program that a test built
    done = subprocess.run(list(map(str, [tool, *words])), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def sources(name, folder):
    if not name.endswith(".toml"):
        return built(TESTS / "units" / name, "native").unpacked
    with zipfile.ZipFile(thermofmu.export_scenario(TESTS / "units" / "master" / name, folder / "it.fmu")) as archive:
        archive.extractall(folder / "unpacked")
    return folder / "unpacked"


@pytest.fixture(scope="module")
def comma_locale(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    (folder / "source").write_text('LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
    subprocess.run(["localedef", "-c", "-i", folder / "source", folder / "comma"], capture_output=True)
    return {"LOCPATH": str(folder), "LC_NUMERIC": "comma"}


@pytest.mark.parametrize("name", ["bouncing_ball.py", "table_search.py", "box.toml"])
def test_survives_a_careless_host_under_the_sanitizers(name, tmp_path, comma_locale):
    folder = sources(name, tmp_path) / "sources"
    wrapped = "-Wl,--wrap=malloc,--wrap=calloc"
    output("gcc", *STRICT, *SANITIZED, f"-I{folder}", TESTS / "c" / "misuse.c", wrapped, "-lm", "-o", tmp_path / "host")
    assert re.fullmatch(r"\d{4,} messages, decimal separator ,\n", output(tmp_path / "host", "0.1", env=comma_locale))


def test_the_listed_sources_make_the_same_fmu_and_the_host_runs_it_clean(tmp_path):
    folder = built(BALL, "native").unpacked
    description = read_model_description(folder)
    files = [folder / "sources" / file for file in description.buildConfigurations[0].sourceFileSets[0].sourceFiles]
    output("gcc", *STRICT, *SANITIZED, "-shared", "-fPIC", *files, "-lm", "-o", tmp_path / "own.so")
    output("gcc", *SANITIZED, STRICT[-1], toolchain.C_FOLDER / "host.c", "-ldl", "-o", tmp_path / "host")
    references = [str(variable.valueReference) for variable in description.modelVariables if variable.type == "Real"]
    arguments = [*host_arguments(folder, 20, 0.1, 15), *references]
    lines = output(tmp_path / "host", tmp_path / "own.so", *arguments[1:], env={}).splitlines()
    assert [list(map(float, line.split())) for line in lines] == run_in_host(arguments, {})


def test_two_fmus_link_into_one_program(tmp_path):
    # FMPy's copy of the standard's header ignores the prefix.
    header = (toolchain.fmi_headers() / "fmi2Functions.h").read_text()
    prefixing = (
        "#define J(a, b) a##b\n#define JOIN(a, b) J(a, b)\n#define fmi2FullName(n) JOIN(FMI2_FUNCTION_PREFIX, n)"
    )
    (tmp_path / "fmi2Functions.h").write_text(header.replace("#define fmi2FullName(name) name", prefixing))
    for name, unit in (("bouncing_ball", BALL), ("thermostat", "thermostat")):
        source = built(unit, "native").unpacked / "sources" / "all.c"
        output("gcc", f"-I{tmp_path}", *STRICT, "-c", source, "-o", tmp_path / f"{name}.o")
        symbols = output("nm", "--extern-only", "--defined-only", "-j", tmp_path / f"{name}.o").split()
        assert len(symbols) == 44 and all(symbol.startswith(f"{name}_fmi2") for symbol in symbols)
        # No byte of it can be written to, so there is no global state.
        sections = dict(line.split()[:2] for line in output("size", "-A", tmp_path / f"{name}.o").splitlines()[2:-2])
        assert (sections[".data"], sections[".bss"]) == ("0", "0")


def test_exports_only_fmi_and_links_only_c_and_maths():
    library = built("capillary", "native").unpacked / "binaries" / "linux64" / "capillary.so"
    exported = output("nm", "-D", "--defined-only", "-j", library).split()
    assert len(exported) == 44 and all(symbol.startswith("fmi2") for symbol in exported)
    assert set(re.findall(r"NEEDED +(\S+)", output("objdump", "-p", library))) == {"libc.so.6", "libm.so.6"}
    assert not re.search(r"\b(abort|_?exit|__assert_fail|fopen|getenv)\b", output("nm", "-D", "-u", library))


def test_every_operation_is_computed_as_in_python(write_unit):
    unit = write_unit("""
        x = Input(0.3, "1", "x")
        y = Output("1", "y", size=24)
        def equations(self):
            x = self.x
            a = [f(x / 3) for f in (asin, acos, exp, sin, cos, tan, atan, tanh, floor, absolute, sign)]
            b = [sqrt(x * x), log(3 + x), (3 + x) ** x, absolute(x) ** 1.5, x**2, 1 / (x + 4), -x, modulo(x, 0.7)]
            c = [minimum(x, -0.5), either(x < -1, both(x >= 0, x != 2)), negate(x == 2)]
            costly = where(x > 0, lambda: where(exp(x) > 3, lambda: log(x) ** x, lambda: sin(x)), lambda: exp(-x))
            self.y = concat(*a, *b, *c, costly, solve(lambda z: z**3 + z - x, -5, 5))
    """)
    with PythonFmu(unit) as python, Fmu(unit, target="native") as native:
        for x in (-2.5, -1, -1e-300, 0, 0.3, 1.5, 2):
            expected = python.set({"x": x}).step(1).read()
            assert native.set({"x": x}).step(1).read() == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_users_text_stays_text(write_unit):
    unit = write_unit(r"""
        x = Input(1.0, "1", 'a */ "quoted" \\ text??/')
        größe = Output("1", "y")
        def equations(self):
            require(self.x > 0, '"); abort(); /* %s %n ??/ {{{1:.2f}}} ü # {0:>9}', self.x, 2 * self.x)
            self.größe = self.x
    """)
    with Fmu(unit, target="native") as fmu, pytest.raises(FMICallException):
        fmu.set({"x": -1.5}).step(1)
    assert fmu.messages[0].endswith('s: "); abort(); /* %%s %%n ??/ {-3.00} ü ## -1.5.')


@pytest.mark.parametrize(
    ("unit", "first", "then"),
    [
        ("thermostat", {"T_on": 270.0}, {}),
        ("thermostat", {"T_on": 500.0}, {}),
        ("thermostat", {}, {"T": math.inf}),
        ("thermostat", {}, {"T": -1.0}),
        ("thermostat", {}, {"T_off": 100.0}),
        ("thermostat", {}, {"on_start": False}),
        ("thermostat", {}, {"on": False}),
        ("condenser", {}, {"outlet.mdot": 0.1}),
    ],
)
def test_fails_with_the_words_of_the_python_fmu(unit, first, then):
    said = []
    for target in ("python", "native"):
        with Fmu(unit, first, start=False, target=target) as fmu, pytest.raises(FMICallException) as failure:
            fmu.slave.exitInitializationMode()
            fmu.set(then).step(1)
        said.append(fmu.messages[0].partition(" at t = ")[2])
    assert said[0] == said[1] and failure.value.status == 3


def test_opens_a_state_of_format_1():
    values = []
    for target in ("python", "native"):
        with Fmu("cabinet", target=target) as fmu:
            fmu.slave.setFMUstate(fmu.slave.deSerializeFMUstate((TESTS / "data" / "cabinet_state_v1.bin").read_bytes()))
            values.append(fmu.step(1).read())
    assert values[0] == values[1] and values[0]["T_z"] != 298.15


def test_model_exchange_locates_events():
    archive = str(built(BALL, "native").archive)
    result = simulate_fmu(archive, fmi_type="ModelExchange", solver="CVode", stop_time=2.0, relative_tolerance=1e-9)
    fall = math.sqrt(2 / 9.81)
    assert np.unique(result["last"]) == pytest.approx([0, fall, fall * 2.6, fall * (2.6 + 1.28)], rel=1e-6)


def test_model_exchange_lets_a_solver_try_a_state_that_it_may_not_accept():
    with Exchanged("cabinet") as fmu:
        knowns = fmu.knowns()
        fmu.put(knowns, -fmu.get(knowns) * [variable in fmu.states for variable in knowns] + 1)
        assert np.isfinite(fmu.get(fmu.unknowns())).all()
        with pytest.raises(FMICallException):
            fmu.slave.completedIntegratorStep()
    assert re.search("(below its minimum|out of range)", fmu.messages[0])


def test_a_unit_with_step_is_refused(tmp_path):
    with pytest.raises(thermofmu.InputError, match=r"gives step\(\).*python target"):
        thermofmu.build(TESTS / "units" / "scripted_heater.py", target="native", out=tmp_path)


@pytest.mark.parametrize(
    ("platform", "advice"), [("linux64", "Install gcc or clang.*ziglang"), ("win64", "cross compiler.*ziglang")]
)
def test_says_what_to_install(platform, advice, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(toolchain, "find_spec", lambda name: None)
    assert main(["build", str(BALL), "--target", "native", "--platform", platform, "--out", str(tmp_path)]) == 2
    assert re.search(advice, capsys.readouterr().err)


def test_building_everything_passes_over_what_cannot_be_c(tmp_path, monkeypatch, caplog):
    few = {name: unit_files()[name] for name in ("udp_link", "thermostat")}
    monkeypatch.setattr("thermofmu.api.building.unit_files", lambda: few)
    assert thermofmu.build(target="native", out=tmp_path) == [tmp_path / "thermostat.fmu"]
    assert "Skipped udp_link.fmu" in caplog.text


def test_an_unknown_platform(tmp_path):
    with pytest.raises(thermofmu.InputError, match="win64"):
        thermofmu.build("thermostat", target="native", platform="linux64,win32", out=tmp_path)


def test_builds_on_several_cores_and_only_what_changed(tmp_path, monkeypatch):
    monkeypatch.setenv("THERMOFMU_JOBS", "2")
    monkeypatch.setenv("THERMOFMU_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("thermofmu.export.python_fmu.write_python_fmu", None)  # only other processes can build now
    files = thermofmu.build(["thermostat", "cabinet"], out=tmp_path)
    before = [file.stat().st_mtime_ns for file in files]
    files[1].write_bytes(b"damaged")
    thermofmu.build(["thermostat", "cabinet"], out=tmp_path)
    assert files[0].stat().st_mtime_ns == before[0] and zipfile.is_zipfile(files[1])


@pytest.mark.slow
@pytest.mark.xdist_group("cross")
def test_has_binaries_for_windows_and_both_kinds_of_mac(tmp_path):
    with zipfile.ZipFile(thermofmu.build(BALL, target="native", platform="all", out=tmp_path)[0]) as archive:
        archive.extractall(tmp_path)
    windows = output("objdump", "-p", tmp_path / "binaries" / "win64" / "bouncing_ball.dll")
    exported = re.findall(
        r"\[ *\d+\] (\S+)$", windows.partition("[Ordinal/Name Pointer] Table")[2].split("\n\n")[0], re.MULTILINE
    )
    assert len(exported) == 44 and all(name.startswith("fmi2") for name in exported)
    assert all(re.match("(?i)api-ms-win-crt-|kernel32", name) for name in re.findall(r"DLL Name: (\S+)", windows))
    mac = (tmp_path / "binaries" / "darwin64" / "bouncing_ball.dylib").read_bytes()
    assert struct.unpack_from(">II", mac) == (0xCAFEBABE, 2)
    for number, expected in enumerate((0x01000007, 0x0100000C)):
        processor, _, offset, size, _ = struct.unpack_from(">5I", mac, 8 + 20 * number)
        assert processor == expected and struct.unpack_from("<II", mac, offset) == (0xFEEDFACF, expected)
        assert set(re.findall(rb"/usr/lib/lib[\w.+]+", mac[offset : offset + size])) == {b"/usr/lib/libSystem.B.dylib"}
        assert b"_fmi2DoStep" in mac[offset : offset + size]


@pytest.mark.slow
@pytest.mark.xdist_group("cross")
def test_the_refrigerator_gives_the_same_results_on_windows(tmp_path):
    """Under wine, through pull-down and the first cycle. The two maths libraries round differently."""
    archive = thermofmu.export_scenario("refrigerator", tmp_path / "fridge.fmu", platform="linux64,win64")
    zipfile.ZipFile(archive).extractall(tmp_path)
    outputs = [
        v for v in read_model_description(archive).modelVariables if v.causality == "output" and v.type == "Real"
    ]
    references = [str(variable.valueReference) for variable in outputs if not variable.name.endswith(".drift")]
    (linux,) = run_in_host([*host_arguments(tmp_path, 1, 100.0, 82), *references], {})
    host = toolchain.cached_program(toolchain.C_FOLDER / "host.c", "win64")
    wine = os.environ | {
        "WINEPREFIX": str(tmp_path / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=",
    }
    lines = output("wine", host, *host_arguments(tmp_path, 2, 100.0, 82, "win64"), *references, env=wine).splitlines()
    subprocess.run(["wineserver", "-k"], env=wine)
    assert len(lines) == 2 and lines[0] == lines[1]
    assert list(map(float, lines[0].split())) == pytest.approx(linux, rel=1e-6, abs=1e-12)
