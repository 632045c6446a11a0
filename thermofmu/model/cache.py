"""The folder of things that are slow to make. Entries are named after their content and appear whole or not at all."""

import atexit
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .drafts import atomically

__all__ = ["PACKAGE", "atomically", "cache_folder", "digest", "library_digest", "library_files", "remembered"]

PACKAGE = Path(__file__).resolve().parent.parent


def cache_folder(name: str) -> Path:
    """A folder under $THERMOFMU_CACHE or the user's cache, or under a temporary one where those cannot be written."""
    from platformdirs import user_cache_path

    folder = Path(os.environ.get("THERMOFMU_CACHE") or user_cache_path("thermofmu")).absolute() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    folder = _temporary() / name
    folder.mkdir(exist_ok=True)
    return folder


@cache
def _temporary() -> Path:
    folder = tempfile.mkdtemp(prefix="thermofmu-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def digest(*parts: str | bytes) -> str:
    """A name for this content."""
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return hashed.hexdigest()[:32]


def library_files(patterns: Iterable[str]) -> dict[str, bytes]:
    """The content of the library's files, by path. A pattern such as `model/*.py` takes in the subfolders too."""
    files: dict[str, bytes] = {}
    for pattern in patterns:
        folder, _, name = pattern.rpartition("/")
        matches = PACKAGE.glob(str(Path(folder, "**", name))) if "*" in pattern else [PACKAGE / pattern]
        found = sorted(path for path in matches if path.is_file() and path.suffix != ".pyc")
        if not found:  # a key that has lost sight of its code would serve stale entries for ever
            raise LookupError(f"No file of {PACKAGE} matches '{pattern}'. If the code has moved, mend the pattern.")
        files |= {path.relative_to(PACKAGE).as_posix(): path.read_bytes() for path in found}
    return files


@cache
def library_digest(patterns: tuple[str, ...], packages: tuple[str, ...]) -> str:
    """A name for the present code of some of the library's files, with the versions of the packages they use."""
    files = library_files(patterns)
    return digest(*files, *files.values(), *map(version, packages))


def remembered(folder: str, key: Sequence[str], code: str, package: str, work_out: Callable[[], Any]) -> Any:
    """A small result that JSON can hold, of this file of the library and this package. It is kept if there is room."""
    path = cache_folder(folder) / f"{digest(*key, library_digest((code,), (package,)))}.json"
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    result = work_out()
    with suppress(OSError), atomically(path) as draft:
        draft.write_text(json.dumps(result), encoding="ascii")
    return result
