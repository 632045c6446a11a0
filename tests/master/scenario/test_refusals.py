"""Each mistake in a scenario gets one message, with its file, its line and a remedy, before anything runs."""

import zipfile

import pytest

from support.rigs import rig
from thermofmu import InputError, run

SECOND = '["link.outlet", "cold.inlet"],'
GAP = 'gap = { value = "final(hot.T - cold.T)", unit = "K" }'
CONDUCTANCE = 'set = { G = "50 / tau" }'
DRAINS = '\n[units.a]\nmodel = "drain.py"\n[units.b]\nmodel = "drain.py"\n'


def refused(path, expected, **options):
    """The run must be refused at the line that ends in #!."""
    [line] = [n for n, text in enumerate(path.read_text(encoding="utf-8").split("\n"), 1) if text.endswith("#!")]
    with pytest.raises(InputError) as caught:
        run(path, out=path.parent / "out", **options)
    assert str(caught.value).startswith(f"{path}, line {line}: ")
    assert expected in str(caught.value)
    assert "\n" not in str(caught.value)
    assert not list(path.parent.glob("out/*"))


@pytest.mark.parametrize(
    ("connection", "expected"),
    [
        ('["hto.T", "link.inlet.T"]', "no unit 'hto'. Did you mean 'hot'?"),
        ('["hot.outlett", "link.inlet"]', "Did you mean 'outlet'?"),
        ('["hot.C", "link.inlet.T"]', "no port, input or output 'C'"),
        ('["hot", "link"]', "no port, input or output ''"),
        ('["hot.outlet"]', "a connection is a pair"),
        ('"hot.outlet"', "a connection is a pair"),
        ('["hot.outlet", 3]', "must be text"),
        ('["$where", "link.inlet"]', "no text parameter 'where'"),
        ('["hot.outlet", "link.inlet.T"]', "hot.outlet is a port, but link.inlet.T is one variable"),
        ('["hot.inlet", "link.inlet"]', "both inlets"),
        ('["cold.outlet", "hot.inlet"]', "put a unit of the other kind between them"),
        ('["a.outlet", "hot.inlet"]', "different kinds of port"),
        ('["hot.T", "cold.T"]', "both outputs"),
        ('["hot.inlet.Q", "cold.outlet.Q"]', "both inputs"),
        ('["hot.T", "a.inlet.mdot"]', "hot.T is in K, but a.inlet.mdot takes kg/s"),
        ('["hot.outlet", "link.inlet"]', "already driven by"),
        ('["link.inlet.Q", "hot.inlet.Q"]', "which would create it"),
        ('["link.outlet.Q", "hot.inlet.Q"]', "cannot arrive twice"),
    ],
)
def test_a_wrong_connection(tmp_path, connection, expected):
    refused(rig(tmp_path, "pair", {SECOND: f"{SECOND}\n{connection}, #!"}, DRAINS), expected)


def test_unlike_fluids(tmp_path):
    changes = {SECOND: f'{SECOND}\n["a.outlet", "b.inlet"], #!'}
    scenario = rig(tmp_path, "pair", changes, DRAINS + 'build.fluid = "oil"', sources=True)
    refused(scenario, "a is built for water, but b for oil")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("version = 1", "#!", "starts with the line `version = 1`"),
        ("version = 1", "version = 2 #!", "Upgrade"),
        ("version = 1", "version = 0 #!", "no such version"),
        ("version = 1", 'version = "1" #!', "a whole number"),
        ("version = 1", 'version = 1\nextends = "pair.toml" #!', "extends itself"),
        ("version = 1", 'version = 1\nextends = "refrigirator" #!', "Did you mean 'refrigerator'?"),
        ("[metrics]", "[metric] #!", "Did you mean 'metrics'?"),
        ("stop = 100", "stop 100 #!", "not valid TOML"),
        ("stop = 100", "stop = 100 s #!", "Put a number with a unit in quotes"),
        ("stop = 100", "stop = 100,5 #!", "decimal point"),
        ("stop = 100", "stop =\xa0100 #!", "no-break"),
        ("stop = 100", "stop = \u201c1h\u201d #!", "curly quotes"),
        ('"link.py"', '"C:\\Users\\link.py" #!', "single quotes"),
        ("stop = 100", "stop = 100\nconnections = [] #!", "Move it above the first [table]"),
        ("stop = 100", "stpo = 100 #!", "Did you mean 'stop'?"),
        ("stop = 100", 'stop = "3kg" #!', "cannot be converted to s"),
        ("stop = 100", "stop = [1] #!", "must be one number"),
        ("stop = 100", "stop = nan #!", "not a number"),
        ("[run]\nstop = 100", "[run] #!", "gives no stop"),
        ("step = 0.5", "step = -1 #!", "positive time"),
        ("step = 0.5", "step = 1e-15 #!", "more than 1e12 steps"),
        ("step = 0.5", 'step = "0,5" #!', "decimal point"),
        ("[parameters]", "[parameters]\nx = 3 #!", "write a parameter as"),
        ("[parameters]", "[parameters]\nx = { value = 3 } #!", "needs an entry `unit"),
        ("[parameters]", '[parameters]\nx = { value = 3, unit = "m", max = 2 } #!', "at most 2 m"),
        ("[parameters]", '[parameters]\nx = { value = 25, unit = "degC" } #!', "degC is not an SI unit"),
        ("[parameters]", '[parameters]\nx = { value = 3, unit = "blips" } #!', "'blips' is not a unit"),
        ("[units.link]", '[units."my link"] #!', "cannot be a name"),
        ("[units.link]", "[units.time] #!", "cannot be a name"),
        ('[units.link]\nmodel = "link.py"', "[units.link] #!", "needs an entry `model"),
        ('"link.py"', '"capilary" #!', "Did you mean 'capillary'?"),
        ('"link.py"', '"lost.py" #!', "There is no file"),
        ('"link.py"', '"lost.fmu" #!', "there is no file"),
        ('"link.py"', '"link.py" #!\nbuild.fluid = "oil"', "cannot be built again"),
        ('"link.py"', '"thermostat"\nbuild.fluid = "oil" #!', "'fluid' is not a choice"),
        ('"link.py"', '"link.py"\nevery = 0 #!', "1 or more"),
        ('"link.py"', '"link.py"\nevery = 1.5 #!', "a whole number"),
        ('"link.py"', '"link.py"\nevery = 1000000000 #!', "smaller values"),
        ('"block.py"\nset = { outlet.Q = 0 }', '"block.py" #!', "nothing drives cold.outlet.Q"),
        (CONDUCTANCE, "set.g = 1 #!", "Did you mean 'G'?"),
        (CONDUCTANCE, "set.G = -1 #!", "link.G = -1 W/K is out of range"),
        (CONDUCTANCE, "set.G = true #!", "not a number"),
        (CONDUCTANCE, 'set.G = "2bar" #!', "cannot be converted to W/K"),
        (CONDUCTANCE, 'set.G = "tau" #!', "tau is in s, which cannot be converted to W/K"),
        (CONDUCTANCE, 'set.G = "2 * taw" #!', "Did you mean 'tau'?"),
        (CONDUCTANCE, 'set.G = "tau ^ 2" #!', "+ - * / **"),
        (CONDUCTANCE, "set.G = \"open('x')\" #!", "is no function"),
        (CONDUCTANCE, 'set.G = "1 / (tau - 50)" #!', "link.G = inf"),
        (CONDUCTANCE, 'set.G = "cold.T - hot.T" #!', "link.G = -40 W/K is out of range"),
        (CONDUCTANCE, "set.inlet.Q = 1 #!", "link computes 'inlet.Q'"),
        (CONDUCTANCE, "set.inlet.T = 1 #!", "driven by hot.outlet.T"),
        (GAP, 'gap = { value = "hot.T", unit = "K" } #!', "Reduce it, like mean(hot.T)"),
        (GAP, 'gap = { value = "mean(hot.t)", unit = "K" } #!', "Did you mean 'hot.T'?"),
        (GAP, 'gap = { value = "maen(hot.T)", unit = "K" } #!', "Did you mean 'mean'?"),
        (GAP, 'gap = { value = "mean(max(hot.T))", unit = "K" } #!', "no function that can stand here"),
        (GAP, 'gap = { value = "mean()", unit = "K" } #!', "takes one"),
        (GAP, 'gap = { value = "period()", unit = "s" } #!', "needs a table [cycle]"),
        (GAP, 'gap = { value = "mean(hot.T)", unit = "bar" } #!', "hot.T is in K, which cannot be converted to bar"),
        (GAP, 'gap = { value = "mean(hot.rise)", unit = "degC" } #!', "is a difference"),
        (GAP, 'gap = { value = "2 * mean(hot.T)", unit = "blips" } #!', "not a unit"),
        ("[metrics]", '[cycle]\nsignal = "hot.on" #!\n[metrics]', "no parameter or variable 'hot.on'"),
    ],
)
def test_a_wrong_entry(tmp_path, old, new, expected):
    refused(rig(tmp_path, "pair", {old: new}), expected)


@pytest.mark.parametrize(
    ("plot", "expected"),
    [
        (" #!", "needs an entry `lines"),
        ('\nkind = "stack" #!', "Did you mean 'stacked'?"),
        ('\nline.a = "hot.T" #!', "Did you mean 'lines'?"),
        ("\nlines = {} #!", "is empty"),
        ('\nlines = ["hot.T"] #!', "must be a table"),
        ('\nlines.a = "hot.T"\nlines.b = "cold.t" #!', "Did you mean 'cold.T'?"),
        ('\nlines.a = "hot.T"\nunit = "bar" #!', "cannot be converted to bar"),
        (' #!\nlines = { a = "hot.T", b = "hot.E" }', "hot.E is in J, which cannot be converted to K"),
        (' #!\nlines.a = "2 * hot.T"', "`unit = ...`"),
        (' #!\nkind = "xy"\nlines.a = "hot.T"', "needs an entry `x"),
        ('\nkind = "xy"\nlines.a = "hot.T"\nx = "cold.T"\nlast = 0 #!', "positive time"),
        ('\nkind = "log-ph"\nfluid = "R600a"\npoints.a = ["1e5"] #!', "a point is a pressure and a specific enthalpy"),
        ('\nkind = "log-ph"\nfluid = "R600a"\npoints.a = ["hot.T", "1"] #!', "cannot be converted to Pa"),
        ('\nkind = "log-ph"\nfluid = "R600q" #!\npoints.a = ["1e5", "1"]', "no fluid 'R600q'"),
    ],
)
def test_a_wrong_plot(tmp_path, plot, expected):
    refused(rig(tmp_path, "pair", more=f"[plots.one]{plot}"), expected)


@pytest.mark.parametrize(
    ("member", "content", "expected"),
    [
        (None, "", "is not an FMU"),
        ("notes.txt", "", "is not an FMU"),
        ("modelDescription.xml", "<fmiModel", "cannot be read"),
    ],
)
def test_a_file_that_is_no_fmu(tmp_path, member, content, expected):
    (tmp_path / "odd.fmu").write_text("text")
    if member:
        with zipfile.ZipFile(tmp_path / "odd.fmu", "w") as packed:
            packed.writestr(member, content)
    refused(rig(tmp_path, "pair", {'"link.py"': '"odd.fmu" #!'}), expected)


def test_the_reference_target_needs_a_units_source(tmp_path):
    with pytest.raises(InputError, match=r"needs equations, and hot has none to give\. Use --target python"):
        run(rig(tmp_path, "pair"), target="reference")


def test_start_values_that_chase_one_another(tmp_path):
    changes = {'"T_hot"': '"cold.T + 1"', "outlet.Q = 0": 'outlet.Q = 0, T_start = "hot.T + 1"'}
    with pytest.raises(InputError, match=r"hot\.T_start.* do not settle"):
        run(rig(tmp_path, "pair", changes))


def test_a_mistake_in_an_extended_file_is_placed_in_that_file(tmp_path):
    base = rig(tmp_path, "pair", {"50 / tau": "50 / taw"})
    (tmp_path / "more.toml").write_text('version = 1\nextends = "pair.toml"\nunits.link.every = 2')
    with pytest.raises(InputError) as caught:
        run(tmp_path / "more.toml")
    assert str(caught.value).startswith(f"{base}, line 27: ")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"set": {"T_hto": 300}}, "--set T_hto=300: the scenario has no parameter 'T_hto'. Did you mean 'T_hot'?"),
        ({"set": {"lnk.G": 1}}, "--set lnk.G=1: the scenario has no unit 'lnk'. Did you mean 'link'?"),
        ({"set": {"link.g": 1}}, "--set link.g=1: link has no parameter or input 'g'. Did you mean 'G'?"),
        ({"set": {"T_hot": 32}}, "--set T_hot=32: T_hot = 32 K is out of range"),
        ({"set": {"T_hot": "32C"}}, "For degrees Celsius write degC"),
        ({"set": {"link.G": ""}}, "--set link.G=: '' is not a number"),
        ({"set": {"link.G": "1,5"}}, "decimal point"),
        ({"stop": 0}, "--stop 0: the stop must be a positive time"),
        ({"interval": "often"}, "--interval often: 'often' is not a number"),
        ({"target": "refrence"}, "Did you mean 'reference'?"),
    ],
)
def test_a_wrong_option(tmp_path, options, expected):
    with pytest.raises(InputError) as caught:
        run(rig(tmp_path, "pair"), **options)
    assert expected in str(caught.value)
