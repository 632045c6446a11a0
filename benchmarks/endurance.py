"""Runs scenarios on seeded parameter sets, and counts results, clear errors and faults. Not for Windows.

    python benchmarks/endurance.py [SCENARIO ...] [--draws 50] [--only RANGES:NUMBER] [--out FILE.jsonl]

Each verdict is added to the file at once, and one that the file has already is not run again. The exit status is 1 if
there is any fault.
"""

import argparse
import json
import multiprocessing
import re
import signal
import time
import traceback
import warnings
from collections import Counter
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from endurance_draws import RANGES, draw, span_of

from thermofmu.export.building import remembering_builds
from thermofmu.master.assembly.machine import Machine
from thermofmu.master.monitors.audit import leaking_unit
from thermofmu.master.run.simulation import simulate
from thermofmu.master.scenario.reader import read_scenario
from thermofmu.model.catalogue import scenario_files
from thermofmu.model.errors import InputError

Entry = dict[str, Any]
#: All other verdicts are faults. A slow run steps on, but has not ended within the limit.
SOUND = ("result", "rings", "refused", "stopped", "gave up", "slow")
_NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b|not finite|gave no reason")
_IDLE = 20  # times the limit on CPU time, on the clock: for a hang that uses none


def machine_of(scenario: str, values: dict[str, float]) -> Machine:
    with remembering_builds():
        return Machine(read_scenario(scenario, values, {"stop": span_of(scenario)}), "native")


def verdict_of(scenario: str, values: dict[str, float]) -> tuple[str, str]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            summary = simulate(machine_of(scenario, values), "native")
        json.dumps(summary, allow_nan=False)
    except InputError as error:
        return "NaN" if _NOT_A_NUMBER.search(str(error)) else "refused", str(error)
    except (Exception, KeyboardInterrupt):
        return "traceback", traceback.format_exc(-3)
    for quantity, balance in summary["audit"]["balances"].items():
        if unit := leaking_unit(balance):
            return "open audit", f"{quantity} in {unit}: {balance['unit_errors'][unit]:.2g}. {summary['message'] or ''}"
    if summary["status"] == "interrupted":
        return "slow", f"{summary['message']} {summary['ringing'] or ''}"
    if not (message := summary["message"]):
        return ("rings", summary["ringing"]) if summary["ringing"] else ("result", "")
    return "NaN" if _NOT_A_NUMBER.search(message) else "gave up" if "the solver " in message else "stopped", message


def _serve(pipe: Connection, limit: float) -> None:
    signal.signal(signal.SIGVTALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    while True:
        try:
            scenario, values = pipe.recv()
        except EOFError:
            return
        began = time.process_time()
        signal.setitimer(signal.ITIMER_VIRTUAL, limit)  # as a user would press Ctrl-C
        signal.setitimer(signal.ITIMER_PROF, 2 * limit)  # its signal ends the process, even inside C
        pipe.send((*verdict_of(scenario, values), time.process_time() - began))


class Worker:
    """One process for all runs, and a new one after a crash or a hang."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._process: Any = None

    def verdict(self, scenario: str, values: dict[str, float]) -> tuple[str, str, float]:
        """With its message, and the CPU seconds that it took."""
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, far = context.Pipe()
            self._process = context.Process(target=_serve, args=(far, self._limit), daemon=True)
            self._process.start()
            far.close()
        self._pipe.send((scenario, values))
        try:
            if self._pipe.poll(_IDLE * self._limit):
                return self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
        status = self._process.exitcode
        self._process.kill()
        self._process = None
        if status in (None, -signal.SIGPROF):
            return "hang", "Ctrl-C did not end it", 2 * self._limit
        return "crash", f"exit status {status}", 0.0


def table(entries: list[Entry]) -> str:
    headings = ["Scenario", "Ranges", *map(str.capitalize, SOUND), "Faults", "Longest, s"]
    lines = [f"| {' | '.join(headings)} |", "|---" * len(headings) + "|"]
    for scenario in [*dict.fromkeys(entry["scenario"] for entry in entries), "all"]:
        for ranges in RANGES:
            if own := [e for e in entries if e["ranges"] == ranges and scenario in (e["scenario"], "all")]:
                counts = Counter(entry["verdict"] for entry in own)
                sound = [counts[verdict] for verdict in SOUND]
                cells = [scenario, ranges, *sound, len(own) - sum(sound), f"{max(e['seconds'] for e in own):.1f}"]
                lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(lines)


def survey(options: argparse.Namespace) -> list[Entry]:
    """Draw by draw through all scenarios, so that a survey that is cut short is still a fair sample."""
    wanted = [(ranges, number) for number in range(options.draws) for ranges in RANGES]
    if options.only:
        wanted = [(ranges, int(number)) for ranges, number in (word.split(":") for word in options.only)]
    saved = options.out.read_text().split("\n")[:-1] if options.out and options.out.exists() else []
    known = {(e["scenario"], json.dumps(e["values"])): e for e in map(json.loads, saved)}
    worker, entries, stock = Worker(options.limit), [], cache(lambda scenario: machine_of(scenario, {}))
    for ranges, number in wanted:
        for scenario in options.scenarios or scenario_files():
            values = draw(stock(scenario), ranges, number, options.seed)
            entry = {"scenario": scenario, "ranges": ranges, "number": number, "values": values}
            entries.append(entry := known.get((scenario, json.dumps(values)), {}) | entry)
            if "verdict" not in entry:
                entry.update(zip(("verdict", "message", "seconds"), worker.verdict(scenario, values), strict=True))
                if options.out:
                    with options.out.open("a") as file:
                        file.write(json.dumps(entry) + "\n")
            if options.only or entry["verdict"] not in SOUND:
                settings = " ".join(f"{name}={value}" for name, value in values.items())
                print(f"{scenario} {ranges}:{number} --set {settings}\n  {entry['verdict']}: {entry['message']}")
    return entries


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", help="names or files; default: all built-in ones")
    parser.add_argument("--draws", type=int, default=50, help="for each scenario and each kind of ranges")
    parser.add_argument("--only", nargs="+", metavar="RANGES:NUMBER", help="these draws alone, like bounds:7")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=30, help="CPU seconds after which a run is interrupted")
    parser.add_argument("--out", type=Path, metavar="FILE.jsonl")
    print(table(entries := survey(parser.parse_args())))
    return int(any(entry["verdict"] not in SOUND for entry in entries))


if __name__ == "__main__":
    raise SystemExit(main())
