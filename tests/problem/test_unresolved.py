"""Doubts and `unresolved` entries: what refuses a file, what blocks a pass, and what is carried."""

import json
import shutil
from pathlib import Path

import pytest
import yaml
from small_problems import MARKUP, bracket, saved
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.errors import InputError
from towerray.outputs.live.scenes import scenes
from towerray.outputs.live.subject import Request
from towerray.outputs.live.watch import Watch
from towerray.problem import compile_problem, compiler, load_problem, stored_document
from towerray.problem.choices import chosen_problem
from towerray.problem.layouts.space import layout_space
from towerray.problem.specification import specification_of

CASES = Path(__file__).parents[1] / "data" / "cases" / "typing"
ENTRY = f"case 3 was dropped {MARKUP}"
DOUBT = "material: this may be another steel"
UNREAD = "loads.csv: columns not read: 'factor'"
BRIEF = {"workers": 0, "chains": 1, "steps": 10}


def begin_to_doubt(monkeypatch):
    """Stand for a later release, which doubts every problem."""
    build = compiler.build_structure

    def doubting(truss, faults):
        faults.doubt(("material",), "this may be another steel")
        return build(truss, faults)

    monkeypatch.setattr(compiler, "build_structure", doubting)


def test_an_entry_blocks_the_pass_and_keeps_the_figures(tmp_path):
    file = saved(tmp_path / "b.json", bracket() | {"unresolved": [ENTRY]})
    report = tmp_path / "report.html"
    printed = CliRunner().invoke(app, ["check", file, "--report", str(report)])
    assert printed.exit_code == 1
    assert f"Unresolved: {ENTRY}" in printed.output
    assert "the problem has unresolved entries" in report.read_text()
    assert "case 3 was dropped &lt;/script&gt;" in report.read_text()
    found = json.loads(CliRunner().invoke(app, ["check", file, "--json"]).output)
    assert (found["feasible"], found["unresolved"]) == (False, [ENTRY])
    assert found["max_utilisation"] == pytest.approx(50 / 60, rel=1e-2)
    *_, scene = scenes(Request(file).subject(Watch()))
    assert (scene.tone, scene.remarks[0]) == ("bad", f"Unresolved: {ENTRY}")
    assert towerray.check(bracket() | {"unresolved": []}).feasible


def test_a_search_is_refused_and_leaves_no_folder(tmp_path):
    problem = bracket() | {"unresolved": [ENTRY]}
    with pytest.raises(InputError, match="unresolved: case 3 was dropped"):
        towerray.optimize(problem, out=tmp_path / "run", **BRIEF)
    with pytest.raises(InputError, match="unresolved: case 3 was dropped"):
        towerray.study(problem, seeds=2, out=tmp_path / "study", **BRIEF)
    assert not any(tmp_path.iterdir())


def test_a_doubt_refuses_a_file_unless_it_is_unresolved_already(monkeypatch, tmp_path):
    begin_to_doubt(monkeypatch)
    with pytest.raises(InputError, match=DOUBT):
        load_problem(saved(tmp_path / "problem.json", bracket()))
    problem = compile_problem(bracket() | {"unresolved": [ENTRY]})
    assert problem.unresolved == (ENTRY, DOUBT)
    assert stored_document(compile_problem(stored_document(problem))) == stored_document(problem)


@pytest.mark.slow
@pytest.mark.ci
def test_a_stored_run_opens_in_spite_of_a_doubt_and_ends_unconfirmed(monkeypatch, tmp_path):
    run = towerray.optimize(bracket(), out=tmp_path / "run", **BRIEF)
    assert run.feasible
    begin_to_doubt(monkeypatch)
    check = towerray.check(run.folder / "problem.json", run.folder / "best.json")
    assert (check.feasible, check.unresolved, check.weight) == (False, [DOUBT], run.weight)
    resumed = towerray.resume(run.folder)
    assert not resumed.feasible
    assert resumed.chains[0].reason == f"unresolved: {DOUBT}"
    assert DOUBT in (run.folder / "report.html").read_text()


def test_a_family_and_a_layout_keep_the_files_warnings_and_entries(tmp_path):
    shutil.copy(CASES / "loads.csv", tmp_path)
    document = yaml.safe_load((CASES / "lost-warning.yaml").read_text())
    document |= {"hypotheses": {"file": "loads.csv", "ignore": ["factor"]}, "warnings": [UNREAD]}
    file = saved(tmp_path / "family.json", document | {"unresolved": [ENTRY], "stability": False})
    family = load_problem(file)
    laid_out = chosen_problem(
        family, {"layout": layout_space(specification_of(family)).given.as_dict()}
    )
    for problem in (laid_out, compile_problem(stored_document(family))):
        assert (problem.warnings.count(UNREAD), problem.unresolved) == (1, (ENTRY,))
    for variant in (None, family.family.variants[1].name):
        check = towerray.check(file, variant=variant)
        assert (check.warnings.count(UNREAD), check.unresolved) == (1, [ENTRY])


def test_a_truss_without_its_optional_group_keeps_them():
    document = bracket() | {"unresolved": [ENTRY], "warnings": [UNREAD]}
    document["truss"]["groups"]["post"] = {"members": [["top", "foot"]], "optional": True}
    problem = chosen_problem(compile_problem(document), {"left_out": ["post"]})
    assert (problem.warnings, problem.unresolved) == ((UNREAD,), (ENTRY,))
