"""The errors that users see. Each carries one complete message and needs no traceback."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches


class ThermofmuError(Exception):
    """Base of every error that thermofmu raises on purpose."""


class InputError(ThermofmuError):
    """A name, value or file given by the user is wrong. The command line exits with status 2."""


class NeedsPythonError(InputError):
    """A unit written with `step()` was asked for as C."""


class SimulationError(ThermofmuError):
    """The equations cannot be evaluated or integrated. The command line exits with status 1."""


class AssertionsFailedError(ThermofmuError):
    """A run has ended, but not kept its scenario's assertions. The command line exits with status 3."""


class NoSpaceError(OSError):
    """A disk, a quota or the limit on a file's size is used up. The command line exits with status 1."""

    NUMBERS = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))
    remedy = "Free some space there."

    def __str__(self) -> str:
        return f"Cannot write {self.filename}: {self.strerror}. {self.remedy}"


def nearest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to `name`, or lists the valid ones."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    names = sorted(by_folded.values())
    if not names:
        return "There is none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"
