"""A scenario's [processes]: Python scripts that run beside the machine, such as a rig's stand-in."""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...model.errors import nearest
from ..assembly.machine import Machine
from ..scenario.document import Node

_PATIENCE = 30.0  # seconds for a script to announce itself


@contextmanager
def companions(machine: Machine) -> Iterator[None]:
    """Start them, and end them when the block ends."""
    with ExitStack() as stack:
        for entry in machine.scenario.document.get("processes", {}).table().values():
            keys = entry.table(("script", "arguments", "announces", "description"), required=("script",))
            if script := machine.scenario.text(keys["script"]):
                stack.enter_context(_running(machine, entry, script))
        yield


@contextmanager
def _running(machine: Machine, entry: Node, script: str) -> Iterator[None]:
    named, announces = entry.table()["script"], entry.table().get("announces")
    path = (named.path.parent if named.path else Path()) / script
    if not path.is_file():
        raise named.error(f"there is no file {path}.")
    settable = [name for name in machine.constants if "." in name]
    if announces and announces.of(str) not in settable:
        raise announces.error(f"there is no parameter '{announces.value}'. {nearest(announces.value, settable)}")
    arguments = [machine.scenario.text(node) for node in entry.get("arguments", []).of(list)]
    # Its input closes when this process ends, however that happens. Ctrl-C is for this process to handle.
    process = subprocess.Popen(
        [sys.executable, str(path), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if announces else None,
        start_new_session=True,
    )
    reader = ThreadPoolExecutor(1)
    try:
        if announces and process.stdout:
            try:
                number = float(reader.submit(process.stdout.readline).result(_PATIENCE).split()[-1])
            except (TimeoutError, IndexError, ValueError):
                raise named.error(f"{path} did not begin by printing the value of {announces.value}.") from None
            reader.submit(sum, (0 for _ in process.stdout))  # or a full pipe would halt it
            unit, _, key = announces.value.partition(".")
            machine.units[unit].values[key] = number
            machine.units[unit].entry.settings[key] = Node(number, announces.origin)  # as from the command line
        yield
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(2)
        process.kill()
        reader.shutdown()
        with process:  # closes the pipes
            pass
