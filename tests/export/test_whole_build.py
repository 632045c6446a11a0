"""`build_fmus.py`, on the cache that the conformance suite has filled."""

import subprocess
import sys

import pytest
from fmpy.validation import validate_fmu

from support import ROOT
from thermofmu.model.catalogue import unit_files


@pytest.mark.slow
def test_build_fmus_builds_every_unit(tmp_path):
    subprocess.run([sys.executable, ROOT / "build_fmus.py"], cwd=tmp_path, check=True)
    assert {path.stem for path in (tmp_path / "build").iterdir()} == set(unit_files())
    assert validate_fmu(str(tmp_path / "build" / "condenser.fmu")) == []
