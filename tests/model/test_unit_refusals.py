"""A mistake in a unit file gets one message that names the file, and the line or the variable."""

import pytest

import thermofmu

HEAD = """
x = State("m", "A state", start=1.0)
y = Output("m", "An output")
u = Input(1.0, "m", "An input")
{declaration}
def equations(self):
    self.der.x = self.y = 0.0
    {line}
"""
MISTAKES = {
    "syntax": ("", "self.y = (", r"trial.py, line 11: '\(' was never closed"),
    "name": ("", "self.y = self.uu", r"trial.py, line 11: AttributeError.*'uu'"),
    "if": ("", "self.y = 1 if self.u > 0 else 0", r"line 11: `if`.*Use where"),
    "max": ("", "self.y = max(self.u, self.x)", r"line 11: `if`.*maximum"),
    "math": ("", "import math; self.y = math.exp(self.u)", r"`math`.*thermofmu.model.maths"),
    "early read": (
        'z = Output("m", "z")',
        "self.y = self.z; self.z = 1",
        r"line 11: .*'z' is read before it has a value",
    ),
    "unassigned": ('z = Output("m", "z")', "", r"does not assign 'z'. Add `self.z = ...`"),
    "no derivative": ('z = State("m", "z", start=1.0)', "", r"'z' no derivative"),
    "no start": ('z = State("m", "z", nominal=1)', "self.der.z = 0", r"start\(\) does not assign 'z'"),
    "no nominal": ('z = State("m", "z", start=0.0)', "", r"state 'z' needs its typical size.*nominal"),
    "math in a limit": ("", "import math; self.y = maximum(math.exp(self.u) * self.x, 0)", r"`math`"),
    "kept from start": ("def start(self): self.u0 = self.u", "self.y = self.u0", r"keeps a value of 'u'.*Discrete"),
    "start assigns": ("def start(self): self.u = 2.0", "", r"start\(\) assigns 'u'"),
    "table": ("", "self.y = interpolate(self.u, (2, 1), (0, 1))", "points of a table must rise"),
    "no fluid": ('port = StoragePort.inlet("A port")', "", r"port 'port' needs a fluid"),
    "stray member": ('port = HeatFlowPort.inlet("A port", start={"TT": 1})', "", r"no member 'TT'. Did you mean 'T'"),
    "stray derivative": ("", "self.der.xx = 1", r"self.der.xx is assigned, but is no State. Did you mean 'x'"),
    "assigned state": ("", "self.x = 2.0", r"assigns 'x', which is not for it"),
    "event": ("", "self.when(self.x, above=2).then(y=1)", r"changes 'y', which is no State or Discrete"),
    "size": ("", "self.y = concat(self.u, self.u)", r"'y' has 1 elements, but is assigned 2"),
    "text": ("", "self.y = 'high'", r"'y' is assigned a str"),
    "unit": ('k = Parameter(1.0, "furlongz", "k")', "", r"declaration of 'k': 'furlongz' is not a unit"),
    "not SI": ('k = Parameter(1.0, "bar", "k")', "", r"'k' is declared in bar. Declare every variable in SI"),
    "default": ('k = Parameter(5.0, "m", "k", max=1)', "", r"the default of k = 5 m is out of range"),
    "reserved": ('time = Parameter(5.0, "s", "t")', "", r"'time' is a name that every unit already has"),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_named(name, write_unit, tmp_path):
    declaration, line, message = MISTAKES[name]
    source = write_unit(HEAD.format(declaration=declaration, line=line))
    with pytest.raises(thermofmu.InputError, match=message) as refusal:
        thermofmu.build(source, out=tmp_path)
    assert str(refusal.value).startswith(str(source))
    assert not list(tmp_path.glob("*.fmu"))


def test_a_file_with_no_unit(tmp_path):
    (tmp_path / "empty.py").write_text("x = 1\n")
    with pytest.raises(thermofmu.InputError, match="exactly one subclass of Unit; this one has 0"):
        thermofmu.build(tmp_path / "empty.py", out=tmp_path)


def test_a_wrong_structural_choice(tmp_path):
    with pytest.raises(
        thermofmu.InputError, match=r"crankcase: 'fot' is not an option for 'solubility'. Did you mean 'fit'"
    ):
        thermofmu.build("crankcase", structure={"solubility": "fot"}, out=tmp_path)
