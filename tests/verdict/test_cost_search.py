"""Each price steers the search, and the results show the cost."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from practical_towers import SECTIONS, assessed, random_design, tower_file, tower_problem

import towerray
from towerray.model import Design
from towerray.problem.site import Site
from towerray.problem.variants import tower_of
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.chain import Searcher
from towerray.search.evaluation.evaluator import Evaluator, Window
from towerray.search.methods import start_chain
from towerray.search.state import StepSlice
from towerray.verdict.check import analysed
from towerray.verdict.costs.items import objective
from towerray.verdict.verdict import Verdict

FREE = dict.fromkeys(("piece", "bolt", "profile", "uplift", "compression", "ground"), 0)
STEPS = 150


def priced(costs, **keys):
    return tower_problem(**{"objective": "cost", "costs": costs, "stability": False} | keys)


def searched(problem, slice_steps=STEPS):
    state = start_chain("anneal", {}, 0, 0, None)
    while not state.stop_reason:
        state, _ = Searcher(problem).advance(state, StepSlice(slice_steps, STEPS))
    return state


def cheapest(costs, **keys):
    problem = priced(FREE | costs, **keys)
    best = searched(problem).best
    found = assessed(problem, best.design())
    assert found.feasible and best.mass == pytest.approx(objective(Verdict.of(found)))
    return found


def base_width(found):
    return float(Site(found.problem).ground(found.design.values)) ** 0.5


@pytest.fixture(scope="module")
def lightest():
    return cheapest({})


@pytest.mark.slow
@pytest.mark.ci
def test_dearer_uplift_widens_the_base(lightest):
    assert base_width(cheapest({"uplift": 20})) > 1.1 * base_width(lightest)


@pytest.mark.slow
@pytest.mark.ci
def test_dearer_ground_narrows_the_base(lightest):
    assert base_width(cheapest({"ground": 500})) < 0.9 * base_width(lightest)


@pytest.mark.slow
@pytest.mark.ci
def test_dearer_profiles_are_fewer(lightest):
    fewer = cheapest({"profile": 1500})
    assert len(set(fewer.design.sections)) < len(set(lightest.design.sections))


@pytest.mark.slow
@pytest.mark.ci
def test_a_dearer_grade_is_used_less():
    def strong_share(extra):
        catalog = {"file": "angles-european", "only": SECTIONS, "grades": ["S235", "S420"]}
        loads = {"wind": 6, "broken": 5}
        found = cheapest({"grade_extras": {"S420": extra}}, catalog=catalog, safety_factors=loads)
        problem, design = found.problem, found.design
        grades = np.array([problem.sizing.catalog.steel(row).grade for row in design.sections])
        return (
            problem.member_masses(design)
            @ (grades == "S420")[problem.structure.member_group]
            / found.mass
        )

    assert strong_share(1.5) < strong_share(0.02) - 0.1


def test_the_search_prices_a_design_as_the_check_does():
    problem = priced({"bolt": 0, "section_extras": {"L80x8": 0.4}}, self_weight=True)
    design = random_design(problem, 1)
    at = Evaluator(problem).evaluate(design)
    assert at.objective == pytest.approx(objective(Verdict.of(assessed(problem, design))))


def test_the_slopes_of_the_objective_are_its_differences():
    problem = priced(FREE | {"uplift": 20, "compression": 7, "ground": 90}, self_weight=True)
    model, design = LinearModel(Evaluator(problem)), random_design(problem, 2)
    variables = np.arange(model.variables)
    model.lay_out_at(model.evaluator.evaluate(design), Window(variables, variables[:0]))

    def at(step):
        moved = Design(design.values + step, design.sections)
        return objective(Verdict.of(assessed(problem, moved)))

    differences = [(at(step) - at(-step)) / 2e-6 for step in np.diag(1e-6 * model.ranges)]
    assert model.masses()[1] == pytest.approx(differences, rel=1e-3, abs=1e-2)


@pytest.mark.slow
@pytest.mark.ci
def test_slicing_changes_nothing():
    problem = priced({})
    assert searched(problem, 40) == searched(problem)


@pytest.mark.slow
@pytest.mark.ci
def test_prices_alone_leave_the_search_as_it_is():
    assert searched(priced({}, objective="weight")) == searched(tower_problem(stability=False))


@pytest.mark.slow
@pytest.mark.ci
def test_a_family_costs_what_its_average_tower_does():
    problem = priced({}, tower={"body_extensions": [0, 3], "leg_extensions": [0, 1.5]})
    best = searched(problem).best
    check = analysed(problem, best.design())
    assert check.feasible and 1.5 * best.mass == pytest.approx(check.cost, rel=2e-3)
    level = [v for v in problem.family.variants if len(set(v.legs)) == 1]
    towers = [tower_of(problem, variant) for variant in level]
    each = [analysed(t.problem, t.design(best.design())).costs["items"] for t in towers]
    assert len(each) == 4
    for name, figure in (("steel", np.mean), ("pieces", np.mean), ("ground", np.mean)):
        expected = figure([items[name]["cost"] for items in each])
        assert check.costs["items"][name]["cost"] == pytest.approx(expected, rel=5e-3), name
    assert check.costs["items"]["uplift"]["cost"] >= max(items["uplift"]["cost"] for items in each)


@pytest.mark.slow
@pytest.mark.ci
def test_a_study_ranks_by_cost_and_every_result_shows_it(tmp_path):
    document = tower_file(objective="cost", costs={"currency": "<b>EUR"}, stability=False)
    study = towerray.study(document, seeds=2, chains=1, steps=40, workers=0, out=tmp_path / "s")
    assert study.cost == study.summary.best == min(run.cost for run in study.runs)
    assert study.weight == study.final.weight and study.cost == pytest.approx(study.final.cost)
    light, cheap = (replace(study.runs[0], weight=w, cost=c) for w, c in ((1.0, 9.0), (2.0, 8.0)))
    assert replace(study, runs=[light, cheap]).leader == cheap
    best = json.loads((tmp_path / "s" / "best.json").read_text())
    assert best["cost"] == pytest.approx(sum(i["cost"] for i in best["costs"]["items"].values()))
    page = (tmp_path / "s" / "report.html").read_text()
    assert 'id="cost-items"' in page and "illustrative" in page and "<b>EUR" not in page
    towerray.export(document, best, format="xlsx", out=tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Cost"]
    assert list(sheet.values)[-1][-1] == pytest.approx(study.cost)
