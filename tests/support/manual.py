"""Reads a page of the manual, and does what it tells its reader to do.

- A listing is saved if the paragraph before it says "Save ... as `NAME`" or "Add ... to `NAME`".
- Any other `python` listing is run. A comment after a `print` is what that must print.
- Each line of an `sh` listing is a command, and so is a whole command in backticks or in an indented block.
  A comment `# exit status N` after a command says that it must fail so.
- A `console` listing is part of what the command before it must print, with `...` for what is left out.
- A `text` listing is only read. Any other listing is a mistake, since nothing would check it.
"""

import contextlib
import io
import logging
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from support import ROOT
from thermofmu.cli.main import main
from thermofmu.master.scenario.reader import read_scenario

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md")), *sorted((ROOT / "adapters").rglob("*.md"))]

#: Commands that are not run, and why. The files that they name must still exist.
EXEMPT = {
    "pip install": "test_installation.py installs the package in an environment of its own",
    "pytest": "it is what runs this",
    "python benchmarks/": "a benchmark takes minutes, and needs a quiet computer",
    "OMSimulator": "OpenModelica is not installed",
    "python -m docs.tools": "test_the_generated_files_are_current runs it",
    "thermofmu fit compressor_rating": "test_appliance.py runs it, and checks its predictions",
    "mkdocs": ".ci/run builds the site",
}
#: A run is cut to so many steps, unless it gives `--stop` or the page shows what it prints.
STEPS = 200
#: The port of the example rig. A free one stands in for it, so that nothing else on this computer is spoken to.
PORT = "47800"

FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SAVING = re.compile(r"\b(?:(save)\b[^`]*?\sas|add\s+this\s+to)\s+`([\w.]+)`", re.IGNORECASE)
_COMMAND = "|".join([r"thermofmu\s[a-z-]+\s\S", r"python\s\S", *(f"{start}\\b" for start in EXEMPT)])
_IN_PROSE = re.compile(rf"`((?:{_COMMAND})[^`]*)`|^    ((?:{_COMMAND}).*)", re.MULTILINE)
_PLACEHOLDER = re.compile(r"[ =\[][A-Z]{3,}\b|\.\.\.")


class Step(NamedTuple):
    action: str  # save, add, python or command
    text: str
    file: str = ""
    prints: str = ""


def steps(page):
    """What the text of a page tells its reader to do, in order."""
    parts, found = FENCED.split(page), []
    for prose, language, listing in zip(parts[::3], [*parts[1::3], "text"], [*parts[2::3], ""], strict=True):
        for quoted, indented in _IN_PROSE.findall(prose):
            command = " ".join((quoted or indented).split())
            if _exempt(command) or not _PLACEHOLDER.search(command):
                found.append(Step("command", command))
        if listing and (saving := _SAVING.search(prose.strip().rpartition("\n\n")[2])):
            found.append(Step("save" if saving[1] else "add", listing, saving[2]))
        elif language == "console":
            last = max(number for number, step in enumerate(found) if step.action == "command")
            found[last] = found[last]._replace(prints=listing)
        elif language == "python":
            found.append(Step("python", listing))
        elif language == "sh":
            commands = re.split(r"\n| && ", listing.replace("\\\n", ""))
            found += [Step("command", command.strip()) for command in commands if shlex.split(command, comments=True)]
        else:
            assert language == "text", f"Say under which name to save this listing, or mark it as text:\n{listing}"
    return found


def _exempt(command):
    return any(re.match(rf"{start}\b", command) for start in EXEMPT)


class Reader:
    """Follows one page in the current folder, which gets the examples that a clone has."""

    def __init__(self, page, cleanup):
        self._page, self._cleanup, self._scope = page, cleanup, {}
        for folder in ("adapters", "docs"):
            shutil.copytree(ROOT / folder, folder)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = str(probe.getsockname()[1])

    def follow(self, step):
        text = step.text.replace(PORT, self._port)
        if step.file:
            with open(step.file, "w" if step.action == "save" else "a", encoding="utf-8") as file:
                file.write(text)
        elif step.action == "python":
            self._python(text)
        elif _exempt(text):
            self._check_files(shlex.split(text, comments=True))
        elif text.startswith("thermofmu "):
            self._thermofmu(text, step.prints)
        else:
            self._shell(text)

    def _thermofmu(self, command, shown):
        words = shlex.split(command, comments=True)[1:]
        printed, log = io.StringIO(), logging.getLogger("thermofmu")
        log.addHandler(warnings := logging.StreamHandler(printed))  # under pytest they do not reach stderr
        self._cleanup.callback(log.removeHandler, warnings)
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            status = main(words if shown else _shortened(words))
        assert status == int(command.partition("# exit status ")[2] or 0), f"{command}\n{printed.getvalue()}"
        for passage in shown.split("..."):
            assert _rounded(passage) in _rounded(printed.getvalue()), command

    def _python(self, code):
        with contextlib.redirect_stdout(printed := io.StringIO()):
            exec(code, self._scope)
        prints = [line.partition("  # ")[2] for line in code.splitlines() if line.startswith("print(")]
        if prints and all(prints):
            assert printed.getvalue().splitlines() == prints

    def _check_files(self, words):
        for word in words:
            if word.endswith((".py", ".mos", ".lua", ".ssp")):
                assert any(any(folder.glob(word)) for folder in (Path(), ROOT, self._page.parent)), word

    def _shell(self, command):
        environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        if not command.endswith("&"):
            subprocess.run(["sh", "-c", command], env=environment, check=True, timeout=300)
            return
        server = subprocess.Popen(shlex.split(command[:-1]), env=environment, stdout=subprocess.PIPE)
        self._cleanup.enter_context(server)
        self._cleanup.callback(server.kill)
        assert server.stdout.readline(), command  # it says when it is listening


def _rounded(text):
    """Text on one line, with its numbers to three digits, and rounding errors as zero."""

    def rounded(number):
        return f"{float(number[0]):.3g}" if float(number[0]) > 1e-11 else "0"

    return re.sub(r"\d+\.\d+(?:e[-+]\d+)?", rounded, " ".join(text.split()))


def _shortened(words):
    if words[0] != "run" or "--stop" in words:
        return words
    scenario = read_scenario(words[1])
    return [*words, "--stop", str(min(scenario.stop, STEPS * scenario.step))]
