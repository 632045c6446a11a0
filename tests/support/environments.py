"""New virtual environments. uv fills one in a second or two, where pip takes up to a minute."""

import subprocess
import sys


def _uv(*words):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *words], check=True)


def new_environment(folder):
    """Its interpreter."""
    _uv("venv", "--no-project", "--python", sys.executable, folder)
    return folder / "bin" / "python"


def install(interpreter, *words):
    _uv("pip", "install", "--python", interpreter, *words)
