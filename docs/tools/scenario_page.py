"""The page of all scenarios, from their files."""

from fnmatch import fnmatch

from thermofmu.master.scenario.reader import read_scenario
from thermofmu.model.catalogue import scenario_files
from thermofmu.report.wording import duration_text

from .markup import escaped, note, page, table

#: The title of each page of machines, and the scenarios that it explains.
_PAGES = {
    "refrigerator.md": ("Refrigerator", "refrigerator*"),
    "compressor.md": ("Averaged compressor", "compressor_rating crankcase_*"),
    "resolved-compressors.md": ("Resolved compressors", "compressor_bench compressor_start *_compressor *_expander"),
    "expansion-devices.md": ("Expansion devices", "txv_*"),
    "engine.md": ("Engines", "engine* wankel_* rcv_*"),
    "small-machines.md": ("Small machines", "co2_* steam_* vane_* pneumatic_* drinking_bird"),
    "tanks.md": ("Tanks", "tank_filling tank_blowdown dme_tank"),
    "tank-venting.md": ("Tank venting", "tank_venting"),
    "gas-equilibrium.md": ("Reacting gas", "pyrite_*"),
    "dryer.md": ("Web dryer", "dryer"),
    "column.md": ("Distillation column", "column*"),
}
_INTRODUCTION = (
    "Each heading leads to the page that explains those machines, and each name to its file.\n"
    "`thermofmu describe SCENARIO` lists what you can set, and the metrics. In a flow sheet, a thick blue line is\n"
    "a fluid in its positive direction, an orange one is heat, a shaft or another port, and a dashed one is a signal."
)


def _page_of(name: str) -> str:
    for file, (_, patterns) in _PAGES.items():
        if any(fnmatch(name, pattern) for pattern in patterns.split()):
            return file
    raise SystemExit(f"No page explains the scenario {name}. Enter it in {__file__}.")


def _row(name: str) -> list[str]:
    scenario = read_scenario(name)
    return [
        f"[`{name}`](../../scenarios/{name}.toml)",
        f"{escaped(scenario.description)} ([flow sheet](../flow-sheets/{name}.svg))",
        duration_text(scenario.stop),
        duration_text(scenario.step),
    ]


def files() -> dict[str, str]:
    parts = ["# All scenarios", note("the scenario's file"), _INTRODUCTION]
    for file, (title, _) in _PAGES.items():
        rows = [_row(name) for name in sorted(scenario_files()) if _page_of(name) == file]
        parts += [f"## [{title}]({file})", table(["Scenario", "What it is", "Stop", "Step"], rows)]
    return {"machines/README.md": page(parts)}
