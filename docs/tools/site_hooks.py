"""MkDocs hooks that bring into the site whatever the manual links to outside docs/.

The pages link to files of the repository by relative paths, so that they work on a git host. In the site, each such
file becomes a page under `repository/`. A link to a file that does not exist is left as it is, for MkDocs to report.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

_ROOT = Path(__file__).resolve().parents[2]
_DOCS = _ROOT / "docs"
_LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#\s]+")
_LANGUAGES = {".m": "matlab", ".mos": "modelica"}


def _place(path: Path) -> str:
    """Where a file of the repository stands in the site."""
    if path.is_relative_to(_DOCS):
        return path.relative_to(_DOCS).as_posix()
    return f"repository/{path.relative_to(_ROOT).as_posix().removesuffix('.md')}.md"


def _relinked(page: Path, linked: list[Path]) -> str:
    """A page's text with its links as the site needs them. The files that it links to are added to `linked`."""

    def replace(link: re.Match[str]) -> str:
        target = (page.parent / link[0]).resolve()
        if not target.exists():
            return link[0]
        linked.append(target)
        return posixpath.relpath(_place(target), posixpath.dirname(_place(page)) or ".")

    return _LINK.sub(replace, page.read_text(encoding="utf-8"))


def _listing(path: Path, linked: list[Path]) -> str:
    """A page that shows a source file, or lists the Python files of a folder."""
    language = _LANGUAGES.get(path.suffix, path.suffix.lstrip("."))
    head = f"---\nsearch:\n  exclude: true\n---\n# {path.name}\n\n`{path.relative_to(_ROOT).as_posix()}`"
    if path.is_dir():
        linked += (sources := sorted(path.glob("*.py")))
        return "\n".join([f"{head}\n", *(f"- [{source.name}]({path.name}/{source.name}.md)" for source in sources)])
    return f"{head}\n\n``````{language}\n{path.read_text(encoding='utf-8')}\n``````\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    linked: list[Path] = []
    for file in files.documentation_pages():
        file.content_string = _relinked(_DOCS / file.src_uri, linked)
    while linked:
        path = linked.pop()
        if path.is_relative_to(_DOCS) or files.get_file_from_path(_place(path)):
            continue
        if path.suffix == ".md":
            files.append(File.generated(config, _place(path), content=_relinked(path, linked)))
        else:
            files.append(
                File.generated(
                    config, _place(path), content=_listing(path, linked), inclusion=InclusionLevel.NOT_IN_NAV
                )
            )
    return files
