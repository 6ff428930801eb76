"""How many chains a run gets, and when they may stop."""

import json
from types import SimpleNamespace

import pytest
from small_problems import bracket

import towerray
from towerray.api.run_options import start_and_settings, start_and_study_plan, with_chains
from towerray.processes import usable_cpus
from towerray.runs.plan import Plan
from towerray.runs.scheduler.chains import Schedule
from towerray.runs.studies.folder import StoredStudy
from towerray.runs.studies.plan import optimize_options


def may_converge(settings):
    return Schedule(settings, settings.start_chains()).take(0, 0.0, 1).until_converged


@pytest.mark.parametrize("steps", [None, 100])
def test_only_a_default_budget_stops_at_convergence_and_a_resume_knows(steps, tmp_path):
    Plan.create(*start_and_settings(bracket(), steps=steps), tmp_path, overwrite=False)

    settings = Plan.load(tmp_path).with_options(workers=1).settings

    assert may_converge(settings) == ("--steps" not in optimize_options(settings)) == (not steps)


def test_a_released_run_spends_its_steps(tmp_path):
    Plan.create(*start_and_settings(bracket()), tmp_path, overwrite=False)
    record = json.loads((tmp_path / "run.json").read_text())
    del record["settings"]["until_converged"]
    (tmp_path / "run.json").write_text(json.dumps(record))

    assert not may_converge(Plan.load(tmp_path).settings)


def test_a_released_default_study_is_continued_with_its_own_budget(tmp_path):
    start, default = start_and_study_plan(bracket(), seeds=3)
    _, released = start_and_study_plan(bracket(), seeds=2, steps=default.settings[0].steps)
    StoredStudy.create(start, released, tmp_path, overwrite=False)

    plan = StoredStudy.create(start, default, tmp_path, overwrite=False).plan

    assert (plan.seeds, plan.settings) == (3, released.settings)


def test_a_chain_that_has_converged_ends_the_run_early(tmp_path):
    towerray.optimize(bracket(), out=tmp_path, chains=1, steps=30, workers=0)
    for name, old, new in (
        ("run.json", ": 30", ": 900"),
        ("chains/0.json", "budget spent", "converged"),
    ):
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))

    run = towerray.resume(tmp_path)

    assert (run.status, run.settings.steps, run.feasible) == ("finished", 900, True)
    assert (run.chains[0].steps, run.chains[0].stop_reason) == (30, "converged")


@pytest.mark.parametrize(
    ("cpus", "chains", "workers", "timed", "expected"),
    [
        (32, None, None, False, None),
        (32, None, None, True, 32),
        (32, None, 6, True, 6),
        (2, None, None, True, 4),
        (32, 3, None, True, 3),
        (2, "auto", None, False, 2),
        (32, "auto", 0, False, 1),
    ],
)
def test_chains_follow_the_cpus_on_request_or_under_a_time_limit(
    cpus, chains, workers, timed, expected
):
    pool = SimpleNamespace(cpus=cpus, actors=None)
    options = with_chains({"chains": chains, "workers": workers}, None, pool, fill=timed)

    assert options["chains"] == expected


def test_auto_is_stored_as_a_number(pool, tmp_path):
    run = towerray.optimize(bracket(), out=tmp_path, chains="auto", steps=5, pool=pool)

    assert run.settings.chains == len(run.chains) == pool.cpus


def test_a_container_s_quota_limits_the_cpus(tmp_path):
    unlimited = usable_cpus(tmp_path)
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert usable_cpus(tmp_path) == unlimited
    (tmp_path / "cpu.max").write_text("150000 100000\n")
    assert usable_cpus(tmp_path) == 1
