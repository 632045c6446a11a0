"""Property-based tests are seeded and quick. FMUs are built into the usual cache, or into $THERMOFMU_CACHE."""

import os
import textwrap

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ.setdefault("THERMOFMU_JOBS", "1")  # the tests themselves keep the cores busy


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Orders the tests so that nothing is built twice, and no worker ends alone on a long one.

    Conformance goes first: it builds both targets of a unit from one trace, for all others to use. A file stays on
    one worker, where its tests share their builds and fixtures. Files with slow tests come before those with none.
    """
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    items.sort(key=lambda item: (item.path.name != "test_conformance.py", item.path not in slow_files))


@pytest.fixture
def write_unit(tmp_path):
    """Writes a class body as a unit file, and returns its path."""

    def write(body, name="trial"):
        head = '"""On trial."""\nfrom thermofmu.model import *\nfrom thermofmu.model.maths import *\nclass T(Unit):\n'
        (tmp_path / f"{name}.py").write_text(head + textwrap.indent(textwrap.dedent(body).strip(), "    "), "utf-8")
        return tmp_path / f"{name}.py"

    return write
