"""Every scenario of the first release gives its metrics, and goes on from its checkpoints.

`record_scenarios.py` made the files in tests/data/7dcc6c3. On the machine that made them the metrics are the same to
the last digit. Another maths library moves them by less than 1e-7.
"""

import json

import pytest

import thermofmu
from support import TESTS
from thermofmu.master.assembly.machine import Machine
from thermofmu.master.scenario.reader import read_scenario

pytestmark = pytest.mark.slow
RECORDED = TESTS / "data" / "7dcc6c3"
METRICS = json.loads((RECORDED / "metrics.json").read_bytes())


@pytest.mark.parametrize("name", METRICS)
def test_gives_the_same_metrics(name):
    metrics = thermofmu.run(name).metrics
    assert {metric: metrics[metric] for metric in METRICS[name]} == pytest.approx(METRICS[name], rel=1e-6)


def twenty_steps_later(name, **options):
    try:
        result = thermofmu.run(name, stop=60 * read_scenario(name).step, **options)
    except thermofmu.AssertionsFailedError as error:  # those of a run that is cut short
        result = error.result
    return result.summary["target"], result.to_dataframe().iloc[-1].to_dict()


@pytest.mark.parametrize(("name", "target"), [*((name, "native") for name in METRICS), ("refrigerator", "python")])
def test_a_checkpoint_goes_on_as_an_unbroken_run_does(name, target):
    resumed_on, resumed = twenty_steps_later(name, resume=RECORDED / f"{name}.{target}.zip")
    _, unbroken = twenty_steps_later(name)
    assert resumed_on == target and resumed == pytest.approx(unbroken, rel=1e-6, abs=1e-9, nan_ok=True)


@pytest.mark.xdist_group("programs")
def test_the_scenario_files_of_the_release_make_the_same_machines(release):
    for name in METRICS:
        files = release.folder / "scenarios" / f"{name}.toml", name
        then, now = (Machine(read_scenario(file), "native") for file in files)
        assert then.constants == now.constants and then.columns == now.columns, name
