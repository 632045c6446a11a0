"""Writes files so that they appear whole or not at all, whatever kills the process or fills the disk.

A draft's folder is locked while it is in use. The system frees the lock of a process that dies, and so the next writer
can tell what is abandoned, and remove it.
"""

import os
import platform
import shutil
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import NoSpaceError

_DRAFT = ".partial-"
_SCRATCH = "thermofmu-partial-"
_LONGEST_DRAFT = 86400.0  # seconds. Age decides where a lock cannot: on Windows, and for another computer's drafts.


@contextmanager
def atomically(target: Path) -> Iterator[Path]:
    """A path to make a file or folder at. It is moved to `target` once the block has ended well."""
    with (
        needing_space(target, "with --out, or for the cache in $THERMOFMU_CACHE"),
        _own_folder(target.parent, _DRAFT) as folder,
    ):
        draft = folder / target.name
        yield draft
        if draft.is_file():
            with suppress(PermissionError), draft.open("rb+") as file:  # or a power cut may leave the name on a stump
                os.fsync(file.fileno())
        try:
            os.replace(draft, target)
        except OSError:
            if not (draft.is_dir() and target.is_dir()):  # otherwise another process has made the same folder
                raise


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. If the process is killed, the next one to need such a folder removes it."""
    parent = Path(tempfile.gettempdir())
    with needing_space(parent, "in $TMPDIR"), _own_folder(parent, _SCRATCH) as folder:
        yield folder


@contextmanager
def needing_space(path: Path, otherwise: str) -> Iterator[None]:
    """Turn a full disk into one message that names `path`. `otherwise` is how the user names another folder."""
    try:
        yield
    except OSError as error:
        if isinstance(error, NoSpaceError) or error.errno not in NoSpaceError.NUMBERS:
            raise
        full = NoSpaceError(error.errno, error.strerror, str(path))
        full.remedy = f"Free some space there, or name another folder {otherwise}."
        raise full from None


@contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[bool | None]:
    """Hold a folder against others who ask for it. Gives False if one of them has it, and None if it has no lock."""
    descriptor: int | None = None
    held: bool | None = None
    try:
        if sys.platform != "win32":
            import fcntl

            try:
                descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
                fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                held = True
            except OSError as error:
                held = False if isinstance(error, BlockingIOError) else None
        yield held
    finally:
        if descriptor is not None:
            os.close(descriptor)


@contextmanager
def _own_folder(parent: Path, kind: str) -> Iterator[Path]:
    prefix = f"{kind}{zlib.crc32(platform.node().encode()):08x}-"
    _remove_abandoned(parent, kind, prefix)
    while True:
        folder = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
        with locked(folder):
            if folder.is_dir():  # or else another process took it for abandoned, just before it was locked
                try:
                    yield folder
                finally:
                    shutil.rmtree(folder, ignore_errors=True)
                return


def _remove_abandoned(parent: Path, kind: str, from_here: str) -> None:
    with suppress(OSError):
        for folder in [parent / name for name in os.listdir(parent) if name.startswith(kind)]:
            with suppress(OSError), locked(folder, wait=False) as held:
                old = time.time() - folder.stat().st_mtime > _LONGEST_DRAFT
                if (held and folder.name.startswith(from_here)) or (old and held is not False):
                    shutil.rmtree(folder, ignore_errors=True)
