"""Brings the generated files of the manual up to date, or with `--check` only names those that are not."""

import argparse
import sys
from pathlib import Path

from . import command_page, flow_sheets, scenario_page, unit_pages

DOCS = Path(__file__).parent.parent
#: Every file in these folders is generated.
_FOLDERS = ("units", "flow-sheets")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m docs.tools", description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file is out of date")
    check = parser.parse_args().check

    files = unit_pages.files() | command_page.files() | scenario_page.files() | flow_sheets.files()
    wanted = {DOCS / name: text for name, text in files.items()}
    present = {path for folder in _FOLDERS for path in (DOCS / folder).glob("*")} | set(filter(Path.exists, wanted))
    found = {path: path.read_text(encoding="utf-8") for path in present}
    stale = sorted(path for path in wanted.keys() | found.keys() if wanted.get(path) != found.get(path))
    for path in stale:
        print(path.relative_to(DOCS.parent).as_posix())
    if check:
        return 1 if stale else 0
    for path in stale:
        if path in wanted:
            path.parent.mkdir(exist_ok=True)
            path.write_text(wanted[path], encoding="utf-8", newline="\n")
        else:
            path.unlink()
    return 0


if __name__ == "__main__":
    sys.exit(main())
