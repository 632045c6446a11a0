"""The master's calls, as an FMU records them, against the state machines of FMI 2.0.4, sections 3.2.3 and 4.2.4."""

from contextlib import suppress

import pytest

from support.probes import SIMPLE, TEXTS, VARIABLES, alone
from thermofmu import SimulationError, run
from thermofmu.master.run import cosimulation

KNOWN = dict([*enumerate(VARIABLES), *enumerate(TEXTS, 30)])
LIVE = {"step", "event", "continuous"}
ANY = {"instantiated", "initialising", *LIVE, "failed", "terminated", "error"}
#: The states in which each function may be called, and the one that it leads to.
RULES = {
    "Instantiate": ({"none"}, "instantiated"),
    "SetupExperiment": ({"instantiated"}, None),
    "EnterInitializationMode": ({"instantiated"}, "initialising"),
    "ExitInitializationMode": ({"initialising"}, "step"),
    "DoStep": ({"step"}, None),
    "GetBooleanStatus": ({"step", "failed"}, None),
    "GetRealStatus": ({"step", "failed"}, None),
    "EnterEventMode": ({"event", "continuous"}, "event"),
    "NewDiscreteStates": ({"event"}, None),
    "EnterContinuousTimeMode": ({"event"}, "continuous"),
    "SetTime": ({"event", "continuous"}, None),
    "SetContinuousStates": ({"continuous"}, None),
    "CompletedIntegratorStep": ({"continuous"}, None),
    "Terminate": ({*LIVE, "failed"}, "terminated"),
    "FreeInstance": (ANY, "none"),
}
EVENTS = '[events.up]\nat = 0.3\nset = { "p.gain" = 5, "p.flip" = true }\n'
SECOND = '[units.q]\nmodel = "probe.fmu"\nevery = 2\nset.flip = false\n'


def may_set(state, reference):
    _, _, causality, variability, _ = KNOWN[reference]
    if causality == "parameter":
        return state in ("instantiated", "initialising") or (variability == "tunable" and state in ("step", "event"))
    allowed = ("initialising", "step", "event", *(["continuous"] if variability == "continuous" else []))
    return causality == "input" and state in allowed


def check(lines):
    """Follow one instance's calls. Returns the functions that were called, each with its state."""
    state, unstepped, time, seen = "none", False, None, set()
    for line in lines:
        _, function, a, b, *references = line.split()
        seen.add((function, state))
        if function == "Returned":
            state = {2: "failed", 3: "error", 4: "fatal"}[int(a)]
        elif function in RULES:
            assert state in RULES[function][0], (line, state)
            state = RULES[function][1] or state
            if function == "Instantiate":
                model_exchange, time = a == "0", None
            elif function == "ExitInitializationMode" and model_exchange:
                state = "event"
            elif function == "DoStep":
                assert float(b) > 0 and time in (None, pytest.approx(float(a))), line
                unstepped, time = False, float(a) + float(b)
        elif "FMUstate" in function:
            assert state in ANY, (line, state)
            if function == "SetFMUstate":
                state, time = "step" if state == "failed" else state, None
        elif function.startswith("Set"):
            assert all(may_set(state, int(reference)) for reference in references), (line, state)
            unstepped = state == "step"
        else:
            assert state in ANY - {"instantiated"} and not unstepped, (line, state)
    assert state in ("none", "fatal")
    return seen


@pytest.fixture
def calls(tmp_path, monkeypatch):
    monkeypatch.setenv("PROBE_LOG", str(tmp_path / "calls"))
    return lambda name: [line for line in (tmp_path / "calls").read_text().splitlines() if line.split()[0] == name]


@pytest.mark.parametrize("loop", ["Loop", "CompiledLoop"])
@pytest.mark.parametrize("kind", [*SIMPLE, "cs2", "me2"])
def test_a_run_with_events_and_a_checkpoint(tmp_path, monkeypatch, calls, kind, loop):
    """A probe that says it is one of our own units is called straight from the loop."""
    used = []
    for name in ("Loop", "CompiledLoop"):
        made = getattr(cosimulation, name)
        monkeypatch.setattr(cosimulation, name, lambda *a, name=name, made=made: used.append(name) or made(*a))
    monkeypatch.setattr(cosimulation, "has_compiler", lambda: loop == "CompiledLoop")
    scenario = alone(tmp_path, SECOND + ("" if kind in SIMPLE else "set.n = 0\n") + EVENTS, kind=kind)
    if kind == "own":  # whose units are taken as they are
        scenario.write_text(scenario.read_text().replace('"100kPa"', "1"))
    scenario.write_text('connections = [["p.y", "q.u"]]\n' + scenario.read_text())
    run(scenario, stop=0.6, checkpoint=0.2, out=tmp_path, target="native")
    result = run(scenario, resume=tmp_path, target="native")
    assert used == [loop] * 2 and (result["p.y"][-1], result["q.y"][-1], result["p.flipped"][-1]) == (5, 10, 0)
    between = "event" if kind == "me2" else "step"
    assert {("SetReal", between), ("SetBoolean", between)} <= check(calls("p"))
    assert {"SerializeFMUstate", "SetFMUstate", "Terminate"} <= {function for function, _ in check(calls("q"))}


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ({"p.longest": 0.03}, ("SetFMUstate", "failed")),
        ({"p.trouble": "quit"}, ("Terminate", "failed")),
        ({"p.trouble": "fail"}, ("FreeInstance", "error")),
        ({"p.trouble": "fatal"}, ("Returned", "step")),
    ],
)
def test_after_a_step_that_fails(tmp_path, calls, setting, expected):
    with suppress(SimulationError):
        run(alone(tmp_path), set=setting)
    assert expected in check(calls("p"))


@pytest.mark.parametrize(
    ("before", "wrong"),
    [("DoStep", "GetReal 0 0 1"), ("Terminate", "SetReal 0 0 4"), ("FreeInstance", "DoStep 1 0.1")],
)
def test_the_check_finds_a_wrong_call(tmp_path, calls, before, wrong):
    run(alone(tmp_path, EVENTS))
    lines = calls("p")
    place = next(i for i, line in enumerate(lines) if before in line and (before != "DoStep" or " 0.3" in line))
    with pytest.raises(AssertionError):
        check([*lines[:place], f"p {wrong}", *lines[place:]])
