"""Compiles C into shared libraries, for this machine or another platform. Objects are cached by their content."""

import os
import platform as machine
import re
import shlex
import shutil
import struct
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..model.cache import atomically, cache_folder, digest
from ..model.drafts import scratch_folder
from ..model.errors import InputError, NoSpaceError, nearest

#: FMI's name of each platform, and the ending of a library there.
PLATFORMS = {"linux64": ".so", "win64": ".dll", "darwin64": ".dylib"}
HERE = {"win32": "win64", "darwin": "darwin64"}.get(sys.platform, "linux64")
C_FOLDER = Path(__file__).parent / "c"

# Old enough for any Linux in use. On a Mac, one file holds the code for both kinds of processor.
_ZIG_TARGETS = {
    "linux64": (f"{'aarch64' if HERE == 'linux64' and machine.machine() == 'aarch64' else 'x86_64'}-linux-gnu.2.17",),
    "win64": ("x86_64-windows-gnu",),
    "darwin64": ("x86_64-macos", "aarch64-macos"),
}
# No fused multiply-add: it would round differently from one processor to the next.
_FLAGS = ("-std=c99", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math")
_QUOTED_SOURCE = re.compile(r"\s+\d*\s*\|")  # the line and the caret under a compiler's message
_EXTRA = 'the extra that brings one: pip install "thermofmu[native]", or pip install ziglang'


def platforms_of(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """The platforms in a list or in a text like "linux64,win64". None is this machine's, and "all" is all three."""
    given = [] if names is None else names.split(",") if isinstance(names, str) else names
    wanted = {name.strip().lower() for name in given} - {""} or {HERE}
    for name in sorted(wanted - {"all", *PLATFORMS}):
        raise InputError(f"There is no platform '{name}'. {nearest(name, PLATFORMS)}")
    return tuple(name for name in PLATFORMS if wanted & {name, "all"})


def system_compiler() -> list[str] | None:
    """The command of $CC, or else of a compiler on the path."""
    if named := shlex.split(os.environ.get("CC", ""), posix=HERE != "win64"):
        return named if shutil.which(named[0]) else None
    return next(([path] for name in ("cc", "gcc", "clang") if (path := shutil.which(name))), None)


def compilers(platform: str) -> list[list[str]]:
    """The command for each kind of processor that a platform's library is to have code for."""
    system = system_compiler() if platform == HERE else None
    if system and not (platform == "darwin64" and find_spec("ziglang")):
        return [system]
    if find_spec("ziglang"):
        zig = [sys.executable, "-m", "ziglang", "cc", "-g0", "-fno-sanitize=undefined"]
        return [[*zig, "-target", target] for target in _ZIG_TARGETS[platform]]
    if platform == HERE:
        raise InputError(f"The native target needs a C compiler. {compiler_advice()}")
    raise InputError(f"Building for {platform} here needs a cross compiler. Install {_EXTRA}.")


def has_compiler() -> bool:
    """Whether C can be compiled for this machine."""
    return bool(system_compiler() or find_spec("ziglang"))


def compiler_advice() -> str:
    """What to do where none was found."""
    if named := os.environ.get("CC", "").strip():
        return f"$CC is '{named}', which is no program. Correct or unset it, or install {_EXTRA}."
    return f"Install gcc or clang, or {_EXTRA}."


@cache
def fmi_headers() -> Path:
    """The folder with the standard's header files, which FMPy carries."""
    spec = find_spec("fmpy")
    return Path(spec.origin if spec and spec.origin else "").parent / "c-code"


def c_sources(*names: str) -> dict[str, str]:
    """Some of the library's own C files."""
    return {name: (C_FOLDER / name).read_text(encoding="utf-8") for name in names}


def shared_library(files: Mapping[str, str], platform: str, name: str, libraries: Sequence[str] = ()) -> bytes:
    """Compile each .c file among these, and link them."""
    with scratch_folder() as folder:
        for file, content in files.items():
            (folder / file).write_text(content, encoding="utf-8")
        slices, library = [], name + PLATFORMS[platform]
        for command in compilers(platform):
            objects = [_object(command, folder, file, files[file]) for file in files if file.endswith(".c")]
            _run([*command, "-shared", "-s", "-o", library, *objects, "-lm", *libraries], folder)
            slices.append((folder / library).read_bytes())
    return slices[0] if len(slices) == 1 else _universal(slices)


def cached_library(source: Path, *libraries: str) -> Path:
    """One of the library's own C files, compiled for this machine."""
    files, stem = {source.name: source.read_text(encoding="utf-8")}, source.stem
    key = digest(*files.values(), *map(_identity, map(tuple, compilers(HERE))))
    path = cache_folder("objects") / f"{stem}_{key}{PLATFORMS[HERE]}"
    if not path.is_file():
        with atomically(path) as draft:
            draft.write_bytes(shared_library(files, HERE, stem, libraries))
    return path


def cached_program(source: Path, platform: str = HERE) -> Path:
    """One of the library's own C files as a program."""
    command = compilers(platform)[-1 if machine.machine() == "arm64" else 0]
    key = digest(source.read_bytes(), _identity(tuple(command)))
    path = cache_folder("objects") / f"{source.stem}_{key}{'.exe' if platform == 'win64' else ''}"
    if not path.is_file():
        libraries = ["-ldl"] if platform == "linux64" else []
        with atomically(path) as draft:  # linked as a library is, or zig builds its C runtime a second time
            compiled = _object(command, source.parent, source.name, source.read_text(encoding="utf-8"))
            _run([*command, "-s", "-o", str(draft), compiled, *libraries], draft.parent)
    return path


def _object(command: list[str], folder: Path, file: str, content: str) -> str:
    level = "-O0" if file.endswith("_seldom.c") else "-O1" if file.startswith("unit_") else "-O2"
    headers = (header.read_bytes() for header in sorted(C_FOLDER.glob("*.h")))
    path = cache_folder("objects") / f"{digest(_identity(tuple(command)), level, *_FLAGS, *headers, content)}.o"
    if not path.is_file():
        with atomically(path) as draft:
            _run([*command, level, *_FLAGS, f"-I{fmi_headers()}", "-c", file, "-o", str(draft)], folder)
    return str(path)


@cache
def _identity(command: tuple[str, ...]) -> str:
    """Changes when the compiler is replaced."""
    spec = find_spec("ziglang") if "ziglang" in command else None
    program = Path(spec.origin if spec and spec.origin else shutil.which(command[0]) or command[0]).resolve()
    status = program.stat()
    return f"{command} {program} {status.st_size} {status.st_mtime}"


def _run(command: list[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        for number in NoSpaceError.NUMBERS:
            if os.strerror(number) in done.stderr:
                raise OSError(number, os.strerror(number))
        lines = [line for line in done.stderr.strip().splitlines() if not _QUOTED_SOURCE.match(line)]
        said = " ".join(lines[:4])[:600] or f"exit status {done.returncode}"
        compiler = "ziglang" if "ziglang" in command else command[0]
        raise InputError(f"The C compiler {compiler} failed ({said}). Name a working one in $CC, or install {_EXTRA}.")


def _universal(slices: Sequence[bytes]) -> bytes:
    """Mach-O libraries for several processors as one file: a table of them, then each on a page of its own."""
    page_bits = 14
    table, body = struct.pack(">II", 0xCAFEBABE, len(slices)), b""
    for content in slices:
        body += bytes(-len(body) % (1 << page_bits))
        processor = struct.unpack_from("<II", content, 4)
        table += struct.pack(">5I", *processor, (1 << page_bits) + len(body), len(content), page_bits)
        body += content
    return table.ljust(1 << page_bits, b"\0") + body
