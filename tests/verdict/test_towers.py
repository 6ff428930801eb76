"""A verdict covers a list of towers, and is made in one way for one tower and for many."""

import pickle

import numpy as np
import pytest
from small_families import small_family
from small_problems import bracket

import towerray
from towerray.mechanics.stability import analyse
from towerray.problem import compile_problem
from towerray.search.family import mended, start_check
from towerray.verdict.check import Check, analysed
from towerray.verdict.verdict import analyse_task, analysis_tasks, full_verdict, judge


def two_bodies():
    family = small_family("martinez2014")
    del family["tower"]["leg_extensions"]
    return family


def test_a_single_tower_is_a_list_of_one():
    problem = compile_problem(bracket())

    verdict = full_verdict(problem, problem.start_design())

    (tower,) = verdict.towers
    assert tower.problem is verdict.problem is problem
    assert (tower.variant, tower.groups.tolist()) == (None, [0, 1])
    assert (verdict.mass, verdict.max_utilisation) == (tower.mass, tower.max_utilisation)
    assert mended(verdict) is None


@pytest.mark.parametrize(("shares", "tasks_of_each"), [(1, 1), (3, 1), (4, 2), (100, 2)])
def test_the_tasks_hold_each_load_case_of_each_tower_once(shares, tasks_of_each):
    tasks = analysis_tasks(compile_problem(two_bodies()), shares)

    assert len(tasks) == 2 * tasks_of_each
    assert [(task.variant.name, case) for task in tasks for case in task.load_cases] == [
        (name, case) for name in ("body+0_legs+0", "body+2_legs+0") for case in (0, 1)
    ]


@pytest.mark.parametrize("source", [bracket, two_bodies])
def test_responses_from_elsewhere_give_the_verdict_without_another_analysis(source, monkeypatch):
    problem = compile_problem(source())
    design = problem.start_design()
    expected = analysed(problem, design)
    tasks = pickle.loads(pickle.dumps(analysis_tasks(problem, shares=4)))
    responses = pickle.loads(pickle.dumps([analyse_task(problem, design, t) for t in tasks]))
    monkeypatch.delattr("towerray.verdict.verdict.analyse")

    check = Check(judge(problem, design, tasks, responses))

    assert check.weight == expected.weight
    assert check.max_utilisation == pytest.approx(expected.max_utilisation)
    assert np.allclose(check.basic_tower.response.forces, expected.basic_tower.response.forces)


def test_a_start_that_fails_its_screening_still_lists_the_basic_tower_in_full():
    family = small_family()
    family["hypotheses"]["broken"]["m3.right"] = [0, 2000, -10]

    start, alone = (
        start_check(compile_problem(family)),
        towerray.check(family, variant="body+0_legs+0"),
    )

    assert not start.feasible
    assert len(start.family) < 2 * (2 + 8 + 1)
    assert start.reactions == alone.reactions
    assert start.max_utilisation >= alone.max_utilisation


def test_a_familys_stitches_are_the_closest_that_any_tower_needs():
    family = two_bodies() | {"rules": "en1993", "catalog": ["2L60x6"]}
    names = ["body+0_legs+0", "body+2_legs+0"]
    alone = [towerray.check(family, variant=name).as_dict()["stitches"] for name in names]

    stitches = towerray.check(family).as_dict()["stitches"]

    assert stitches.keys() == alone[0].keys() | alone[1].keys() != alone[0].keys()
    for group, spacing in stitches.items():
        assert spacing == min(tower.get(group, np.inf) for tower in alone)


def test_a_run_analyses_its_winner_once_for_the_confirmation_and_the_report(tmp_path, monkeypatch):
    solved = []

    def counted(problem, design, load_cases):
        solved.extend((id(problem), design.sections.tobytes(), case) for case in load_cases)
        return analyse(problem, design, load_cases)

    def uncounted(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr("towerray.verdict.verdict.analyse", analyse)
            return analyse_task(*arguments)

    monkeypatch.setattr("towerray.verdict.verdict.analyse", counted)
    monkeypatch.setattr("towerray.search.family.analyse_task", uncounted)

    run = towerray.optimize(two_bodies(), out=tmp_path / "run", chains=1, steps=20, workers=0)

    assert run.feasible and (run.folder / "report.html").exists()
    assert len(solved) == len(set(solved)) >= 2 * 2 * 2  # start and winner, bodies, load cases
