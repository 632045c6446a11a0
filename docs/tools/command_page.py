"""The page of all commands, from their parsers."""

from argparse import Action, ArgumentParser

from thermofmu.cli.main import BAD_INPUT, FAILED, INTERRUPTED, VERBS

from .markup import escaped, note, page, table

#: The page that explains each command.
_GUIDES = {
    "list": "first-run.md#change-it",
    "describe": "first-run.md#change-it",
    "build": "native.md",
    "export": "export.md",
    "doctor": "fmus.md#in-a-host-that-is-not-python",
    "run": "first-run.md",
    "map": "machines/compressor-maps.md",
    "check": "vendor-fmus.md",
    "sweep": "studies.md#sweep",
    "optimise": "studies.md#optimise",
    "fit": "studies.md#fit",
    "step-check": "studies.md#step-check",
    "energy-test": "machines/refrigerator.md#the-energy-test",
}
_STATUSES = (
    f"The exit status is 0 when done, {FAILED} if the simulation failed, {BAD_INPUT} for bad input, 3 if an assertion "
    f"failed, and {INTERRUPTED} after Ctrl-C.\n[When a run fails or rings](troubleshooting.md) says what to do."
)
_SHARED = "[the shared options](#shared-by-run-and-the-studies)"


def _value(action: Action) -> str:
    """How the value of an argument is written."""
    name = str(action.metavar or action.dest.upper())
    forms: dict[int | str | None, str] = {0: "", "?": f"[{name}]", "+": f"{name} ...", "*": f"[{name} ...]"}
    return forms.get(action.nargs, name)


def _row(action: Action) -> list[str]:
    spelling = f"{', '.join(action.option_strings)} {_value(action)}".strip()
    # In a table, a bar inside backticks is shown differently by different renderers.
    return [f"`{spelling.replace('|', ' or ')}`", escaped(action.help or "")]


def _parser(name: str) -> ArgumentParser:
    parser = ArgumentParser(add_help=False)
    VERBS[name].declare(parser)
    return parser


def files() -> dict[str, str]:
    parsers = {name: _parser(name) for name in VERBS}
    rows = {name: [_row(action) for action in parser._actions] for name, parser in parsers.items()}
    purposes = {name: verb.purpose[0].upper() + verb.purpose[1:] for name, verb in VERBS.items()}
    shared = [row for row in rows["run"] if row in rows["sweep"]]

    overview = [[f"[`{name}`](#{name})", purpose] for name, purpose in purposes.items()]
    parts = ["# Commands", note("the command's parser"), table(["Command", "What it does"], overview), _STATUSES]
    for name, parser in parsers.items():
        needed = [action for action in parser._actions if action.required or not action.option_strings]
        usage = " ".join(["thermofmu", name, *(" ".join([*a.option_strings, _value(a)]) for a in needed)])
        shares = all(row in rows[name] for row in shared)
        own = [row for row in rows[name] if not (shares and row in shared)]
        about = f"{purposes[name]}; see [the guide]({_GUIDES[name]})." + (f" It takes {_SHARED}." if shares else "")
        parts += [f"## {name}", f"```text\n{usage}\n```", about]
        if own:
            parts.append(table(["Argument", "Meaning"], own))
        if parser.epilog:
            parts.append(escaped(parser.epilog))
    parts += ["## Shared by run and the studies", table(["Argument", "Meaning"], shared)]
    return {"commands.md": page(parts)}
