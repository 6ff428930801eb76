"""A folder stands for its problem and its best design."""

import json
import shutil

import pytest
from ray_processes import read
from small_lines import small_line
from small_problems import bracket
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray

pytestmark = [pytest.mark.slow, pytest.mark.ci]

SHORT = {"chains": 1, "steps": 20, "workers": 0}


@pytest.fixture(scope="module", params=["fixed", "free"])
def run(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    return towerray.optimize(small_line(), out=out, layout=request.param, **SHORT)


def test_check_takes_the_folder_as_the_problem_or_as_the_design(run):
    printed = CliRunner().invoke(app, ["check", str(run.folder), "--json"])

    assert printed.exit_code == 0 and json.loads(printed.stdout)["weight"] == run.weight
    check = towerray.check(small_line(), run.folder)
    assert check.feasible and check.design == run.best.design


def test_the_other_commands_take_the_folder(run, tmp_path):
    leg = next(iter(run.best.design["sections"]))

    assert run.best.design["sections"][leg] in str(towerray.explain(run.folder, leg))
    assert towerray.view(run.folder, out=tmp_path / "view.html").exists()
    assert towerray.export(run.folder, format="svg", out=tmp_path / "tower.svg").exists()
    for form in ("tower", "truss"):
        file = towerray.export(run.folder, format=form, out=tmp_path / f"{form}.yaml")
        assert towerray.check(file).weight == pytest.approx(run.weight, rel=1e-12)
    with pytest.raises(towerray.InputError, match="already has a `t"):
        towerray.outline(run.folder, tmp_path / "outline.yaml")


def test_a_search_of_a_folder_starts_from_its_best_design(run, tmp_path):
    again = towerray.optimize(run.folder, out=tmp_path, **SHORT)
    assert again.start.weight == pytest.approx(run.weight, rel=1e-12)


def test_a_finished_run_resumes_to_the_same_file(run, tmp_path):
    folder = shutil.copytree(run.folder, tmp_path / "run")
    assert towerray.resume(folder, workers=0, progress=lambda _: None).weight == run.weight
    assert read(folder / "best.json") == read(run.folder / "best.json")


def test_a_killed_run_stands_for_the_best_in_its_checkpoints(run, tmp_path):
    folder = shutil.copytree(run.folder, tmp_path / "run")
    kept = ("format", "versions", "settings", "problem_sha256")
    record = {key: read(folder / "run.json")[key] for key in kept} | {"status": "running"}
    (folder / "run.json").write_text(json.dumps(record))
    (folder / "best.json").unlink()

    assert towerray.check(folder).weight == run.weight
    shutil.rmtree(folder / "chains")
    assert any("has no design yet" in warning for warning in towerray.check(folder).warnings)
    with pytest.raises(towerray.InputError, match="has no design yet; resume it"):
        towerray.check(small_line(), folder)


@pytest.mark.parametrize("load", [30, 3000])
def test_a_study_stands_for_its_leader_even_if_that_fails(load, tmp_path):
    study = towerray.study(bracket(load=load), seeds=2, out=tmp_path, **SHORT)
    check = towerray.check(tmp_path)
    assert (check.design, check.feasible) == (study.final.design, load == 30)
