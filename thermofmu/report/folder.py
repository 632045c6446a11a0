"""The folder of a run's results: one writer at a time, and no completed run lost to one that did not complete."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.drafts import locked, needing_space
from ..model.errors import InputError, NoSpaceError

RESULT, SUMMARY, REPORT = "result.csv", "summary.json", "report.html"
EARLIER = "earlier"


def output_folder(folder: Path) -> Path:
    """The folder, made if need be, once it is known to be writable."""
    try:
        with needing_space(folder, "with --out"):
            folder.mkdir(parents=True, exist_ok=True)
    except NoSpaceError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write into {folder}: {error.strerror}. Give another folder with --out.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write into {folder}: permission denied. Give another folder with --out.")
    return folder


@contextmanager
def sole_use(folder: Path) -> Iterator[Path]:
    """The output folder, which no other run or study may write into until the block ends."""
    with locked(output_folder(folder), wait=False) as held:
        if held is False:
            raise InputError(f"Another run is writing into {folder}. Wait for it, or give another folder with --out.")
        yield folder


def holds_completed_run(folder: Path) -> bool:
    try:
        return json.loads((folder / SUMMARY).read_bytes())["status"] == "completed" and (folder / RESULT).is_file()
    except (OSError, ValueError, KeyError, TypeError):
        return False


def set_aside(folder: Path) -> None:
    """Move a run's files into the subfolder for the last completed run."""
    (folder / EARLIER).mkdir(exist_ok=True)
    for name in (SUMMARY, REPORT):
        (folder / EARLIER / name).unlink(missing_ok=True)
    for name in (RESULT, REPORT, SUMMARY):  # with the summary last, since it vouches for the others
        if (folder / name).is_file():
            os.replace(folder / name, folder / EARLIER / name)
