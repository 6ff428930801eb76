"""What the release stored for lines opens as the same towers, and carries on, under new loads."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from ray_processes import read

import towerray
from towerray.api.arguments import chosen_design
from towerray.problem import stored_document

pytestmark = pytest.mark.slow

DATA = Path(__file__).parents[1] / "data"
LINES, TYPING = DATA / "format-1" / "lines", DATA / "cases" / "typing"
RUNS = sorted(str(path.parent.relative_to(LINES)) for path in LINES.glob("*/*/run.json"))
FINISHED = [name.partition("/")[0] for name in RUNS if name.endswith("finished")]
WITH_FREE_ARMS = ["strain-ice", "nesc-no-ice", "bridge"]
WITH_FIXED_PANELS = ["fixed-panels", "fixed-bridge"]


def line_of(name, **changes):
    document = yaml.safe_load((LINES / name / "line.yaml").read_text())
    document["line"] |= changes
    return document


def assert_is_the_released_tower(name, source, design=None):
    problem, chosen = chosen_design(source, design)
    measured = read(LINES / name / "measured.json")
    points = dict(
        zip(problem.structure.node_names, problem.structure.coordinates(chosen.values), strict=True)
    )
    weight = problem.member_masses(chosen).sum() / problem.units.kilograms

    assert weight == pytest.approx(measured["weight"], rel=1e-9)
    assert len(problem.structure.ends) == measured["members"]
    for node, point in measured["nodes"].items():
        np.testing.assert_allclose(points[node], point, atol=1e-9)
    return problem


@pytest.mark.ci
@pytest.mark.parametrize("name", sorted({p.name for p in LINES.iterdir()} - {*WITH_FIXED_PANELS}))
def test_a_bare_design_opens_against_its_unchanged_line(name):
    assert_is_the_released_tower(name, LINES / name / "line.yaml", LINES / name / "best.json")


@pytest.mark.parametrize("name", WITH_FREE_ARMS)
def test_a_bare_design_keeps_its_tower_when_the_line_is_edited(name):
    line = line_of(name, support="strain", deviation=40, ice="25 mm")
    assert_is_the_released_tower(name, line, read(LINES / name / "best.json"))


@pytest.mark.ci
def test_the_redrawn_case_has_its_own_weight_under_the_new_angle():
    check = towerray.check(TYPING / "redrawn.yaml", TYPING / "redrawn-best.json")
    assert round(check.weight, 2) == 3663.43


@pytest.mark.parametrize("weight", [None, 565.0])
def test_an_angle_tower_is_refused_without_its_true_weight(weight):
    design = read(LINES / "strain-ice" / "best.json") | {"weight": weight}
    with pytest.raises(towerray.InputError, match="does not hold its tower.*give its run folder"):
        towerray.check(line_of("strain-ice"), design)


@pytest.mark.parametrize("name", WITH_FIXED_PANELS)
def test_a_bare_design_without_panels_is_refused_if_the_drawing_has_changed(name):
    with pytest.raises(towerray.InputError, match="does not hold its tower"):
        towerray.check(line_of(name), LINES / name / "best.json")


def test_a_line_that_is_now_refused_opens_with_its_design_and_fails():
    line, design = LINES / "nesc-tall" / "line.yaml", LINES / "nesc-tall" / "best.json"
    with pytest.raises(towerray.InputError, match="ice"):
        towerray.check(line)
    check = towerray.check(line, design)
    assert not check.feasible and "line.ice" in check.unresolved[0]


@pytest.mark.parametrize(
    "name", ["hand-tensions/finished", "hand-tensions-free/killed-among-finalists"]
)
def test_a_stored_line_with_tensions_by_hand_gets_its_self_weight_and_strings(name):
    problem, _ = chosen_design(LINES / name, None)
    assert (
        problem.loading.self_weight
        and "string_weight" not in stored_document(problem)["line"]["conductor"]
    )


def test_a_suspension_tower_may_be_edited_by_hand():
    design = read(LINES / "nesc-no-ice" / "best.json")
    design["variables"]["w0"] += 0.5

    check = towerray.check(line_of("nesc-no-ice", ice=0), design)

    assert check.design["variables"] == design["variables"] and check.weight > design["weight"]
    assert any("`weight` is missing or not that of" in warning for warning in check.warnings)


@pytest.mark.parametrize("name", FINISHED)
def test_a_finished_run_opens_as_the_same_tower(name, tmp_path):
    folder = shutil.copytree(LINES / name / "finished", tmp_path / "run")
    measured = read(LINES / name / "measured.json")

    problem = assert_is_the_released_tower(name, folder)
    on_its_line = assert_is_the_released_tower(name, LINES / name / "line.yaml", folder)

    if length := measured["string_length"]:
        for each in (problem, on_its_line):
            assert stored_document(each)["line"]["conductor"]["string_length"] == length
    assert f"{measured['weight']:,.2f}" in towerray.report(folder).read_text()
    assert towerray.open_run(folder).feasible == towerray.check(folder).feasible


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_shown_and_resumed_and_its_verdict_is_todays(name, tmp_path):
    folder = shutil.copytree(LINES / name, tmp_path / "run")
    choice = (folder / "layout.json").exists() and read(folder / "layout.json").get("choice")
    chain = folder / "chains" / "0.json"
    rows = read(chain)["history"]["rows"] if chain.exists() else []
    if "finalists" in name:  # a short search will do to show what becomes of them
        record = read(folder / "run.json")
        record["settings"]["steps"] = 20
        (folder / "run.json").write_text(json.dumps(record))

    assert towerray.view(folder, out=tmp_path / "view.html").stat().st_size
    assert towerray.export(folder, format="model", out=tmp_path / "model.json").stat().st_size
    assert towerray.report(folder).stat().st_size
    run = towerray.resume(folder, workers=0)

    assert (run.status, run.chains[0].error) == ("finished", None)
    assert read(chain)["history"]["rows"][: len(rows)] == rows
    assert not choice or run.final.design["layout"] == choice["layout"]
    check = towerray.check(folder)
    assert (check.feasible, check.weight) == (run.feasible, run.final.weight)


def test_trials_under_the_released_loads_do_not_choose_the_layout(tmp_path):
    folder = shutil.copytree(LINES / "strain-ice" / "killed-in-layout", tmp_path / "old")
    fresh = towerray.optimize(
        folder / "problem.json", out=tmp_path / "new", chains=1, steps=60, workers=0
    )
    assert towerray.resume(folder, workers=0).final.design == fresh.final.design


@pytest.mark.ci
def test_the_command_that_began_a_run_carries_it_on(tmp_path):
    folder = shutil.copytree(LINES / "strain-ice" / "killed-in-chains", tmp_path / "run")
    options = {"out": folder, "resume": True, "chains": 1, "steps": 60, "workers": 0}
    choice = read(folder / "layout.json")["choice"]

    with pytest.raises(towerray.InputError, match="the problem differs in line"):
        towerray.optimize(line_of("strain-ice", deviation=25), **options)
    run = towerray.optimize(line_of("strain-ice"), **options)

    assert run.status == "finished" and run.final.design["layout"] == choice["layout"]
