"""The manual's commands and examples work, its links lead somewhere, and what it names exists."""

import pkgutil
import re
import subprocess
import sys
from contextlib import ExitStack

import pytest

import thermofmu
from support import ROOT, manual
from support.manual import FENCED, PAGES, Reader, Step, steps
from thermofmu.cli.main import VERBS, main


def text_of(page):
    return page.read_text(encoding="utf-8")


WRITTEN = [page for page in PAGES if "<!-- Written by" not in text_of(page)]


def follow(page, text=None):
    with ExitStack() as cleanup:
        reader = Reader(page, cleanup)
        for step in steps(text or text_of(page)):
            reader.follow(step)


@pytest.mark.slow
@pytest.mark.parametrize("page", WRITTEN, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_reader_can_follow(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(page)


def test_every_kind_of_example_is_found():
    page = """Use `thermofmu run`, as in `thermofmu run SCENARIO` or `thermofmu describe
nozzle`. Save this as `a.toml`:\n\n```toml\na = 1\n```\n
Add this to `a.toml`:\n\n```toml\nb = 2\n```\n
```sh\n# a remark\nls && thermofmu list \\\n--help\n```\n
    thermofmu build cabinet\n\n```python\nx = 1\n```\n\n```text\nthermofmu fly\n```\n
```console\nBuilt\n```\n"""
    assert steps(page) == [
        Step("command", "thermofmu describe nozzle"),
        Step("save", "a = 1\n", "a.toml"),
        Step("add", "b = 2\n", "a.toml"),
        Step("command", "ls"),
        Step("command", "thermofmu list --help"),
        Step("command", "thermofmu build cabinet", prints="Built\n"),
        Step("python", "x = 1\n"),
    ]


@pytest.mark.parametrize(
    "wrong",
    [
        "```sh\nthermofmu describe nothing\n```",
        "```sh\nthermofmu list  # exit status 2\n```",
        "```sh\nthermofmu list\n```\n\n```console\nrefrigerator ... perpetual_motion\n```",
        "```python\nprint(1)  # 2\n```",
        "```toml\nversion = 1\n```",
        "Run `python benchmarks/nothing.py`.",
    ],
)
def test_a_wrong_example_is_noticed(wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        follow(PAGES[0], wrong)


def test_every_saved_file_is_used_and_every_exemption_needed():
    commands = []
    for page in WRITTEN:
        todo = steps(text_of(page))
        commands += [step.text for step in todo if step.action == "command"]
        for number, step in enumerate(todo):
            assert not step.file or any(step.file in later.text for later in todo[number + 1 :]), (page.name, step.file)
    assert all(any(command.startswith(start) for command in commands) for start in manual.EXEMPT)


@pytest.mark.parametrize("target", ["python", "reference"])
def test_the_first_unit_holds_its_pressure(tmp_path, target):
    for step in steps(text_of(ROOT / "docs" / "writing-a-unit.md")):
        if step.file:
            (tmp_path / step.file).write_text(step.text, encoding="utf-8")
    result = thermofmu.run(tmp_path / "boiler.toml", target=target)
    assert result.metrics["peak"] == pytest.approx(8, rel=2e-3)
    assert set(result["boiler.heating"][result.time > 300]) == {0, 1}
    assert max(result.audit["mass_error"], result.audit["energy_error"]) < 1e-9


def test_the_generated_files_are_current():
    check = subprocess.run([sys.executable, "-m", "docs.tools", "--check"], cwd=ROOT, capture_output=True, text=True)
    assert check.returncode == 0, f"Run `python -m docs.tools`, and commit:\n{check.stdout}{check.stderr}"


def modules(pages):
    """Those whose reference is on these pages."""
    return set(re.findall(r"^::: (\S+)", "".join(map(text_of, pages)), re.MULTILINE))


def anchors(page):
    """As GitHub makes them from the headings, and mkdocstrings from the modules."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings} | modules([page])


def links(page):
    for path, anchor in re.findall(
        r"(?<!\\)\[[^\]]*\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", FENCED.sub("", text_of(page))
    ):
        yield (page.parent / path).resolve() if path else page, anchor


def test_links_and_their_anchors():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_links_lead_from_the_index_to_every_page():
    reached, todo = {ROOT / "README.md"}, [ROOT / "docs" / "README.md"]
    while todo:
        reached.add(page := todo.pop())
        todo += {target for target, _ in links(page) if target in PAGES} - reached
    assert set(PAGES) - reached == set()


def test_the_options_that_the_guides_name_exist(capsys):
    for verb in VERBS:
        with pytest.raises(SystemExit):
            main([verb, "--help"])
    known = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    for page in WRITTEN:
        text = text_of(page)
        if "benchmarks/" not in text:  # whose scripts have options of their own
            assert set(re.findall(r"`(--[a-z-]+)[ `]", text)) <= known, page.name


def test_the_modules_and_functions_that_are_named_exist():
    names = {name for page in WRITTEN for name in re.findall(r"`(thermofmu(?:\.\w+)+)[`(]", text_of(page))}
    assert all(map(pkgutil.resolve_name, names - {"thermofmu.fmu"}))  # which is a logger


def test_the_examples_import_only_from_public_modules():
    assert set(re.findall(r"from (thermofmu\S*) import", "".join(map(text_of, WRITTEN)))) <= modules(WRITTEN)


def test_every_folder_of_physics_is_in_the_index_and_the_reference():
    folders = {
        f"thermofmu.physics.{path.parent.name}" for path in (ROOT / "thermofmu" / "physics").glob("*/__init__.py")
    }
    assert folders and folders <= modules(WRITTEN)
    assert folders <= {anchor for _, anchor in links(ROOT / "docs" / "api.md")}
