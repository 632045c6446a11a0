"""Opens zip archives and XML that others have made, without trusting them."""

import hashlib
import re
import shutil
import zipfile
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...model.cache import atomically, cache_folder
from ...model.errors import InputError

LARGEST = 1 << 30  # bytes, unpacked
MOST_ENTRIES = 50_000
LARGEST_XML = 128 << 20
_DEEPEST = 200
#: The attribute that `read_xml` gives each element its line in.
LINE = "#line"


def unpack(archive: Path, needed: str = "modelDescription.xml", kind: str = "FMU") -> Path:
    """The cache's folder with the content of an archive, which must have the file `needed`."""
    if not archive.is_file():
        raise InputError(f"there is no file {archive}.")
    try:
        with zipfile.ZipFile(archive) as packed:
            entries = _entries(archive, packed)
            if needed not in entries:
                deeper = next((name for name in entries if name.endswith(f"/{needed}")), None)
                hint = f" It has {deeper}: zip that folder's content, not the folder." if deeper else ""
                raise InputError(f"{archive} is not an {kind}: it must be a zip archive with a {needed}.{hint}")
            with archive.open("rb") as file:
                folder = cache_folder("unpacked") / hashlib.file_digest(file, "sha256").hexdigest()[:32]
            if not folder.is_dir():
                with atomically(folder) as draft:
                    for name, entry in entries.items():
                        _extract(packed, entry, draft / name)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{archive} cannot be unpacked: {error.strerror or error}.") from None
    except Exception as error:  # zipfile and each of its decompressors have their own
        raise InputError(
            f"{archive} is not an {kind}: it is a broken zip archive, or none ({error}). Get a whole copy."
        ) from None
    return folder


def _entries(archive: Path, packed: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The files by their plain paths. zipfile reads no more of one than its stated size, so the sum is a bound."""
    listed = packed.infolist()
    if (size := sum(entry.file_size for entry in listed)) > LARGEST or len(listed) > MOST_ENTRIES:
        raise InputError(
            f"{archive} is too large: it unpacks to {size / 2**20:.0f} MiB in {len(listed)} files, and the limit is "
            f"{LARGEST >> 20} MiB in {MOST_ENTRIES}. Ask its maker for a smaller one."
        )
    entries = {}
    for entry in listed:
        name = entry.filename.replace("\\", "/")  # as some Windows tools write it
        path = PurePosixPath(name)
        if path.is_absolute() or ".." in path.parts or any(re.match(r"[A-Za-z]:", part) for part in path.parts):
            raise InputError(f"{archive} has an entry '{name}' that would land outside its folder. Do not trust it.")
        if path.parts and not name.endswith("/"):
            entries[str(path)] = entry
    return entries


def _extract(packed: zipfile.ZipFile, entry: zipfile.ZipInfo, target: Path) -> None:
    """Always as a plain file, so that no link can lead a later one elsewhere."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with packed.open(entry) as source, target.open("wb") as file:
        shutil.copyfileobj(source, file)
    if entry.external_attr >> 16 & 0o100:  # some FMUs start a program of their own
        target.chmod(0o755)


def read_xml(path: Path, shown: str) -> Element:
    """A document's root, with the namespaces of its tags dropped. `shown` names the file in messages."""
    if path.stat().st_size > LARGEST_XML:
        raise InputError(f"{shown} is too large: the limit is {LARGEST_XML >> 20} MiB.")
    raw = path.read_bytes()
    try:
        return _parsed(raw, shown)
    except (expat.ExpatError, LookupError, ValueError) as error:
        problem = error
    # Blank lines before the declaration, and an encoding other than the declared one, are harmless.
    for encoding in ("utf-16",) if b"\0" in raw[:4] else ("utf-8-sig", "cp1252"):
        try:
            return _parsed(raw.decode(encoding).strip(" \t\r\n\0\x1a"), shown)
        except (expat.ExpatError, LookupError, ValueError):
            continue
    raise InputError(f"{shown} cannot be read ({problem}). Export it again.")


def _parsed(content: bytes | str, shown: str) -> Element:
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise InputError(f"{shown} is nested more than {_DEEPEST} deep. Export it again.")
        builder.start(tag.rpartition(":")[2], attributes | {LINE: str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(name: str, *details: object) -> None:
        raise InputError(f"{shown} declares the XML entity '{name}', and entities are not expanded. Remove it.")

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse
    parser.Parse(content, True)
    return builder.close()
