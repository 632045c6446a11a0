"""Tiny fluid-free machines for the tests of the master, the report and the command line."""

import re
from functools import cache

from support import TESTS, built

RIGS = TESTS / "units" / "master"


@cache
def archive(unit):
    return built(RIGS / f"{unit}.py").archive


def rig(folder, name, changes=None, more="", *, sources=False):
    """Write one of the scenarios in RIGS into a folder, with some text replaced and some added.

    Its units are finished FMUs, which load faster, unless `sources` asks for their Python files.
    """
    text = (RIGS / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in (changes or {}).items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)

    def model(match):
        return f"'{RIGS / f'{match[1]}.py' if sources else archive(match[1])}'"

    path = folder / f"{name}.toml"
    path.write_text(re.sub(r'"(block|link|cooler|drain)\.py"', model, text + more), encoding="utf-8")
    return path


def drains(folder, count, *, ring=False, every=None):
    """A scenario of vessels d0, d1, ... in series."""
    links = [[f"d{i}.outlet", f"d{(i + 1) % count}.inlet"] for i in range(count - (not ring))]
    units = [
        f"[units.d{i}]\nmodel = '{archive('drain')}'\nevery = {(every or {}).get(i, 1)}\nset.rate = {0.1 + 0.05 * i}"
        for i in range(count)
    ]
    path = folder / "drains.toml"
    path.write_text("\n".join(["version = 1", f"connections = {links}", "run = { stop = 12, step = 0.1 }", *units]))
    return path
