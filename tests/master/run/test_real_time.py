"""Pacing, on a clock that the tests wind themselves, and links to rigs on loopback."""

import socket
import struct
import threading
import zlib
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from hypothesis import given, strategies as st

import thermofmu
from support import TESTS, PythonFmu
from thermofmu.links.frames import Frame, decode, encode
from thermofmu.master.run import pacing

BOX = TESTS / "units" / "master" / "box.toml"
SIGNALS = {"sends": "T:K", "receives": "on:bool", "host": "127.0.0.1"}


def paced(policy, costs, monkeypatch):
    """When each step began, for steps of these costs at a period of 10 ms. Each sleep lasts too long."""
    now, began = [100.0], []

    def wind(seconds=1e-6):
        now[0] += seconds
        return now[0]

    monkeypatch.setattr(pacing, "perf_counter", wind)
    monkeypatch.setattr(pacing, "sleep", lambda seconds: wind(seconds + 1e-4))
    pacer = pacing.Pacer(0.02, 2, policy)
    for n, cost in enumerate(costs):
        pacer.wait(lambda: False)
        began.append(1e3 * (wind(cost) - cost - 100))
        if error := pacer.done(0.02 * (n + 1)):
            raise error
    return began, pacer.report()


def test_keeps_to_the_clock_without_drift(monkeypatch):
    began, report = paced("catch-up", [0.001] * 490 + [0.004] * 10, monkeypatch)
    assert began == pytest.approx(10 * np.arange(500), abs=0.01) and report["overruns"] == 0
    assert [report["step_cost"][key] for key in ("p50", "p99", "max")] == pytest.approx([1e-3, 4e-3, 4e-3], rel=0.012)


def test_the_overrun_policies(monkeypatch):
    costs = [0.001, 0.025, 0.001, 0.001, 0.001]
    began, report = paced("catch-up", costs, monkeypatch)
    assert began == pytest.approx([0, 10, 35, 36, 40], abs=0.02)
    assert (report["overruns"], report["latency"]["max"]) == pytest.approx((2, 0.015), abs=1e-4)
    began, report = paced("slip", costs, monkeypatch)
    assert began == pytest.approx([0, 10, 35, 45, 55], abs=0.02)
    assert (report["overruns"], report["slipped"]) == pytest.approx((1, 0.015), abs=1e-4)
    with pytest.raises(thermofmu.SimulationError, match=r"t = 0\.04 s ended 15 ms late"):
        paced("stop", costs, monkeypatch)


def test_a_paced_run_takes_its_time_and_gives_the_same_numbers():
    free, held = (thermofmu.run(BOX, target="native", realtime=factor) for factor in (None, 500))
    assert held.summary["stepping_time"] >= 399.75 / 500 and held.summary["realtime"]["steps"] == 1600
    assert np.array_equal(held["box.T"], free["box.T"]) and held.metrics == pytest.approx(free.metrics, rel=1e-12)
    with pytest.raises(thermofmu.SimulationError, match="late") as stopped:
        thermofmu.run(BOX, target="native", realtime=1e12, overrun="stop")
    assert stopped.value.result.time[-1] == 0.25


def test_the_frame_is_as_documented():
    body = b"TFMU" + bytes.fromhex("0001 0001 00000007 00000006 4004000000000000 4072c00000000000")
    assert encode(Frame(7, 6, 2.5, [300.0])) == body + struct.pack(">I", zlib.crc32(body))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=5), st.integers(0, 10**4), st.binary())
def test_a_frame_survives_the_trip_and_any_damage_is_seen(values, place, junk):
    data = encode(Frame(1, 2, 3.0, values))
    assert decode(data, len(values)) == (1, 2, 3.0, tuple(values))
    damaged = bytearray(data)
    damaged[place // 8 % len(data)] ^= 1 << place % 8
    assert not any(decode(bytes(bad), len(values)) for bad in (damaged, data[: place % len(data)], junk))


@contextmanager
def udp_rig(answer):
    """A rig in a thread. `answer` gives the datagrams to send for each frame."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as rig:
        rig.bind(("127.0.0.1", 0))

        def serve():
            while (got := rig.recvfrom(2048))[0]:
                for data in answer(decode(got[0], 1)):
                    rig.sendto(data, got[1])

        (thread := threading.Thread(target=serve)).start()
        try:
            yield rig.getsockname()[1]
        finally:
            rig.sendto(b"", rig.getsockname())
            thread.join()


def counters(link):
    return {name: link[name] for name in ("received", "late", "lost", "repeated", "malformed") if link[name]}


def reply(sequence, answers, on):
    return encode(Frame(sequence, answers, 0.0, [on]))


def test_udp_counts_and_survives_every_kind_of_bad_frame():
    script = {
        1: [[reply(1, 1, 1)]],
        2: [[reply(1, 1, 1), b"junk", reply(2, 2, 0)[:-1], reply(2, 2, np.nan), reply(2, 2, 0)]],
        3: [[], [reply(5, 3, 1)]],  # the first try is lost, and so are the rig's frames 3 and 4
        4: [[reply(3, 2, 0), reply(6, 3, 0), reply(7, 4, 1)]],  # out of order, then for an earlier step
    }
    rig = udp_rig(lambda frame: (script[frame.sequence] or [[]]).pop(0))
    with rig as port, PythonFmu("udp_link", {"port": port, "timeout": 3}, **SIGNALS) as link:
        assert [link.step(1)["on"] for _ in script] == [True, False, True, True]
        assert counters(link) == {"received": 4, "late": 2, "lost": 1, "repeated": 1, "malformed": 3}
        assert link["resent"] >= 1 and not link["silent"]


def until(link, name, value):
    return any(link.step(1)[name] == value or threading.Event().wait(0.01) for _ in range(1000))


@pytest.mark.parametrize("lockstep", [True, False])
def test_a_silent_udp_rig_gives_the_safe_value_until_it_is_back(lockstep):
    count = [1000]

    def answer(frame):
        count[0] += count[0] >= 0
        return [reply(count[0], frame.sequence, 1)] if count[0] > 0 else []

    values = {"lockstep": lockstep, "timeout": 0.2, "on_safe": False}
    with udp_rig(answer) as port, PythonFmu("udp_link", {"port": port, **values}, **SIGNALS) as link:
        assert until(link, "on", True)
        count[0] = -1
        assert until(link, "silent", True) and not link["on"]
        count[0] = 0  # it has been restarted, and counts from 1
        assert until(link, "on", True) and not link["silent"]


def test_a_frozen_udp_rig_counts_as_silent():
    with udp_rig(lambda frame: [reply(1, 1, 1)]) as port:
        values = {"port": port, "lockstep": False, "timeout": 0.1}
        with PythonFmu("udp_link", values, **SIGNALS) as link:
            assert until(link, "on", True) and until(link, "silent", True)
            count = link["repeated"]
            assert any(link.step(1)["repeated"] > count + 3 or threading.Event().wait(0.01) for _ in range(1000))
            assert link["silent"] and link["received"] == 1


@pytest.mark.parametrize("protocol", ["udp", "modbus"])
def test_a_silent_rig_can_stop_the_run(protocol):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM if protocol == "udp" else socket.SOCK_STREAM) as mute:
        mute.bind(("127.0.0.1", 0))
        values = {"port": mute.getsockname()[1], "timeout": 0.1, "stop_on_silence": True}
        with PythonFmu(f"{protocol}_link", values, **SIGNALS) as link, pytest.raises(FMICallException):
            link.step(1)
    assert "gave no answer for 0.1 s" in link.messages[0]


def test_modbus_counts_and_survives_bad_answers():
    def registers(on, echo):
        return struct.pack(">BBfH", 3, 6, on, echo)

    # What each read gets in turn: None drops the connection, and 0x83 is an exception.
    reads = [registers(1, 1), registers(1, 1), None, b"\x83\x04", registers(np.nan, 9), registers(0, 2)]
    reads += [registers(np.nan, 3), registers(1, 3)]

    def serve(server):
        with suppress(OSError):
            while reads:
                with server.accept()[0] as client:
                    while request := client.recv(256):
                        body = request[7:12] if request[7] == 16 else reads.pop(0)
                        if body is None:
                            break
                        client.sendall(request[:4] + struct.pack(">HB", len(body) + 1, request[6]) + body)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, args=(server,), daemon=True).start()
        values = {"port": server.getsockname()[1], "timeout": 20, "reply_time": 1}
        with PythonFmu("modbus_link", values, **SIGNALS) as link:
            assert [link.step(1)["on"] for _ in range(3)] == [True, False, True]
            assert counters(link) == {"received": 3, "late": 1, "lost": 1, "malformed": 2}
            link.slave.terminate()


@pytest.mark.xdist_group("refrigerator")
@pytest.mark.parametrize("protocol", ["udp", pytest.param("modbus", marks=pytest.mark.slow)])
def test_the_thermostat_in_its_own_process_switches_as_the_built_in_one(protocol):
    options = {"stop": "2.4h", "target": "native"}
    rig, own = (
        thermofmu.run("refrigerator_hil", set={"protocol": protocol}, **options),
        thermofmu.run("refrigerator", **options),
    )
    times = [sorted(run.summary["cycles"]["rises"] + run.summary["cycles"]["falls"]) for run in (rig, own)]
    assert len(times[1]) == 3 and times[0] == pytest.approx(times[1], abs=1)
    assert rig.metrics["answers_used"] == 8640


@pytest.mark.xdist_group("refrigerator")
def test_a_run_with_a_rig_resumes_with_a_new_port(tmp_path):
    thermofmu.run("refrigerator_hil", stop=10, checkpoint=True, target="native", out=tmp_path)
    options = {"set": {"thermostat.timeout": 7}, "stop": 20, "target": "native"}
    assert thermofmu.run("refrigerator_hil", resume=tmp_path, **options).metrics["answers_used"] == 20


def test_a_rig_that_does_not_start_is_named(tmp_path):
    (tmp_path / "rig.py").write_text("")
    text = f"version = 1\nextends = '{BOX}'\n[processes.rig]\nscript = 'rig.py'\nannounces = 'box.C'\n"
    (tmp_path / "it.toml").write_text(text)
    with pytest.raises(thermofmu.InputError, match=r"line 4: .*rig\.py did not begin by printing the value of box\.C"):
        thermofmu.run(tmp_path / "it.toml", target="native")
