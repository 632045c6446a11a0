"""Studies: many runs of one scenario.

Each takes the options of `run` as keywords: `set`, `parameters`, `stop`, `step`, `tolerance`, `target`, `inputs`,
`swap`, `map`, `isolate` and `until_settled`. The target is native wherever there is a compiler. `jobs` is the number of
processes, by default one for each core, and `scheduler` the address of a Dask cluster to use instead.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError, SimulationError
from .options import Files, case_of, paths

if TYPE_CHECKING:
    import pandas

    from ..studies.workers import Workers


@dataclass(frozen=True)
class Study:
    """What a study has found. `summary` is the content of its JSON file, and `text` what the command prints."""

    summary: dict[str, Any]
    text: str
    folder: Path | None = None
    table: Path | None = None

    def __str__(self) -> str:
        return self.text

    @property
    def values(self) -> dict[str, float]:
        """The parameters that a fit or a search has chosen, for `run(set=...)`."""
        return {name: entry["value"] for name, entry in self.summary["parameters"].items()}

    def to_dataframe(self) -> "pandas.DataFrame":
        """Its table: a row for each point, trial or measured value."""
        import pandas

        return pandas.read_csv(self.table)


@contextmanager
def _working(options: dict[str, Any], total: int | None = None) -> Iterator[tuple["Workers", Callable[[], Any]]]:
    """The workers, and what to call when there is progress to show."""
    from tqdm import tqdm

    from ..studies.workers import workers

    jobs, scheduler, progress = (options.pop(key, None) for key in ("jobs", "scheduler", "progress"))
    for key in options:
        raise TypeError(f"unexpected keyword argument '{key}'")
    hidden = None if progress is None else not progress
    with workers(jobs, scheduler) as pool, tqdm(total=total, disable=hidden, leave=False, unit="run") as bar:
        yield pool, bar.update


def _folder(out: str | Path | None, scenario: str | Path, study: str) -> AbstractContextManager[Path]:
    from ..report.folder import sole_use

    return sole_use(Path("results", f"{Path(scenario).stem}_{study}") if out is None else Path(out))


def _with_page(title: str, summary: dict[str, Any], text: str, table: Path, figures: Callable[..., Any]) -> Study:
    from ..report.study_page import write_study_page

    write_study_page(table.parent, f"{summary['scenario']}: {title}", text, list(figures(table, summary)))
    return Study(summary, text, table.parent, table)


def sweep(
    scenario: str | Path,
    vary: Mapping[str, Any],
    *,
    samples: int | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    **options: Any,
) -> Study:
    """Run at every combination of the values in `vary`: {"charge": ["45g", "55g"], "T_amb": "16degC:32degC:5"}.

    With `samples`, each entry is a pair of bounds, and the points are a Latin hypercube. `out` gets sweep.csv,
    sweep.json and report.html. A point that fails is a row with its reason; one that `out` has already is not run.
    """
    from ..report.study_page import sweep_figures
    from ..report.study_text import sweep_text
    from ..studies.sweep import TABLE, Sweep

    planned = Sweep(case_of(scenario, options), vary, samples, seed)
    with _working(options, planned.count) as (workers, tick), _folder(out, scenario, "sweep") as folder:
        try:
            summary = planned.run(workers, folder, tick)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(f"Interrupted. {folder / TABLE} has the points so far; repeat to go on.") from None
    return _with_page("sweep", summary, sweep_text(summary), folder / TABLE, sweep_figures)


def optimise(
    scenario: str | Path,
    vary: Mapping[str, Any],
    *,
    minimise: str | None = None,
    maximise: str | None = None,
    subject_to: str | Iterable[str] = (),
    max_runs: int = 100,
    out: str | Path | None = None,
    **options: Any,
) -> Study:
    """Find the values within the bounds of `vary` at which a metric is least or greatest.

    `subject_to` has limits on metrics, like "freezer_temperature <= -18degC". `out` gets parameters.toml, trials.csv,
    optimum.json and report.html. If no run keeps the limits, SimulationError is raised, with the study as `result`.
    """
    from ..report.study_page import optimum_figures
    from ..report.study_text import optimum_text
    from ..studies.optimum import TRIALS, Search

    if (minimise is None) == (maximise is None):
        raise InputError("Name one metric, with either --minimise or --maximise.")
    limits = [subject_to] if isinstance(subject_to, str) else list(subject_to)
    search = Search(case_of(scenario, options), vary, minimise or maximise or "", minimise is None, limits)
    with _working(options) as (workers, tick), _folder(out, scenario, "optimum") as folder:
        summary = search.run(workers, folder, max_runs, tick)
    study = _with_page("optimum", summary, optimum_text(summary), folder / TRIALS, optimum_figures)
    if not summary["feasible"]:
        missed = " and ".join(text for text, kept in summary["limits"].items() if not kept)
        error = SimulationError(f"No run kept {missed}. Widen the bounds or the limits.")
        error.result = study  # type: ignore[attr-defined]
        raise error
    return study


def fit(
    scenario: str | Path,
    vary: Mapping[str, Any],
    *,
    data: Files = (),
    points: Files = (),
    sigma: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    **options: Any,
) -> Study:
    """Calibrate the parameters in `vary`, within their bounds, to CSV files of series or of operating points.

    `sigma` gives a measured quantity's standard deviation. `out` gets parameters.toml, residuals.csv, fit.json and
    report.html.
    """
    from ..studies.calibration import Calibration

    calibration = Calibration(case_of(scenario, options), vary, paths(data), paths(points), sigma or {})
    with _working(options) as (workers, tick), _folder(out, scenario, "fit") as folder:
        return _fitted(calibration.run(workers, folder, tick), folder)


def fit_solubility(points: str | Path, fluid: str, *, out: str | Path | None = None) -> Study:
    """Fit the crankcase's r, b0 and b1 to a CSV file with the columns T, p and w. `out` is as for `fit`."""
    from ..studies.refrigeration import solubility

    with _folder(out, "solubility", "fit") as folder:
        return _fitted(solubility.fit_solubility(Path(points), fluid, folder), folder)


def _fitted(summary: dict[str, Any], folder: Path) -> Study:
    from ..report.study_page import fit_figures
    from ..report.study_text import fit_text
    from ..studies.calibration import RESIDUALS

    return _with_page("fit", summary, fit_text(summary), folder / RESIDUALS, fit_figures)


def step_check(scenario: str | Path, **options: Any) -> Study:
    """Run at the scenario's step and at half of it, and report each metric's change."""
    from ..report.study_text import step_check_text
    from ..studies.step_check import check_step

    case = case_of(scenario, options)
    with _working(options) as (workers, _):
        summary = check_step(case, workers)
    return Study(summary, step_check_text(summary))


def energy_test(
    scenario: str | Path, *, cold_share: float = 0.5, out: str | Path | None = None, **options: Any
) -> Study:
    """An appliance's energy at 16 and 32 degC and over a year, of which `cold_share` is spent at the first.

    `out` gets test_points.csv and energy_test.json.
    """
    from ..report.study_text import energy_test_text
    from ..studies.refrigeration.energy_test import POINTS, EnergyTest

    defaults = {"until_settled": True, "stop": "3d"}
    options |= {key: value for key, value in defaults.items() if options.get(key) in (None, False)}
    test = EnergyTest(case_of(scenario, options), cold_share)
    with _working(options) as (workers, _), _folder(out, scenario, "energy_test") as folder:
        summary = test.run(workers, folder)
    return Study(summary, energy_test_text(summary), folder, folder / POINTS)
