"""The first release, taken from the repository's history."""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, needs

RELEASE = "7dcc6c3"


def git(*words):
    return subprocess.run(["git", "-C", ROOT, *words], capture_output=True, check=False)


class Release:
    def __init__(self, folder):
        self.folder = folder

    def python(self, *words, cwd):
        """What a program prints that runs on this release."""
        environment = os.environ | {"PYTHONPATH": str(self.folder)}
        return subprocess.check_output([sys.executable, *words], cwd=cwd, env=environment, text=True)


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    if git("rev-parse", "--is-shallow-repository").stdout.strip() != b"false":
        needs.missing("the history of the clone")
    archive = git("archive", "--format=zip", RELEASE)
    assert archive.returncode == 0, archive.stderr
    release = Release(tmp_path_factory.mktemp(RELEASE))
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(release.folder)
    assert str(release.folder) in release.python("-c", "import thermofmu; print(thermofmu)", cwd=release.folder.parent)
    return release
