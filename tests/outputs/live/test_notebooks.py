import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from small_problems import MARKUP, awkward_bracket, bracket, started_bracket

import towerray

DATA = Path(__file__).parents[2] / "data"
SEARCH = {"chains": 1, "steps": 60, "workers": 0}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return towerray.optimize(started_bracket(), out=tmp_path_factory.mktemp("run"), **SEARCH)


def shown(result):
    """The lines of the HTML form, and the number of pictures in it."""
    page = ElementTree.fromstring(result._repr_html_())
    return [line.text for line in page.findall("div")], len(page.findall("{*}svg"))


def test_records_hold_the_hand_solution():
    problem = bracket() | {"safety_factors": {"hang": 2}}
    check = towerray.check(problem, {"sections": {"tie": 5, "strut": 4}})

    assert check.members[0] == pytest.approx(
        {"from": "top", "to": "tip", "group": "tie", "section": 5, "grade": None}
        | {"length": 500, "weight": 20, "utilisation": 2, "check": "tension"}
        | {"hypothesis": "hang", "analysis": "first order", "demand": 100, "capacity": 50}
        | {"force: hang": 50, "force: pull": 0}
        | {"factored force: hang": 100, "factored force: pull": 0}
    )
    assert check.members[1].keys() == check.members[0].keys()
    assert check.reactions[0] == pytest.approx(
        {"hypothesis": "hang", "node": "top", "Rx": -40, "Ry": 30, "safety_factor": 2}
        | {"factored_Rx": -80, "factored_Ry": 60}
    )
    assert json.loads(json.dumps(check.members)) == check.members and len(check.reactions) == 4


def test_an_opened_run_is_the_run_that_was_returned(run):
    opened = towerray.open_run(str(run.folder))

    assert opened.as_dict() == run.as_dict() and opened.weight == pytest.approx(32.8)
    assert (
        repr(opened) == f"Run(folder={str(run.folder)!r}, status='finished', weight={run.weight})"
    )
    assert shown(opened)[0][0] == "bracket: confirmed" and shown(opened)[1] == 1


@pytest.mark.parametrize("tie", [4, 6])
def test_a_run_whose_design_was_edited_is_not_confirmed(run, tmp_path, tie):
    folder = shutil.copytree(run.folder, tmp_path / "run")
    (folder / "best.json").write_text(json.dumps({"sections": {"tie": tie, "strut": 4}}))

    opened = towerray.open_run(folder)

    assert (opened.feasible, opened.best, opened.weight) == (False, None, None)
    assert "has changed" in opened.chains[0].reason
    assert shown(opened)[0][0] == "bracket: no confirmed design"


@pytest.mark.parametrize(
    ("name", "kind"),
    [("run", towerray.Run), ("interrupted-run", towerray.Run), ("study", towerray.Study)],
)
def test_the_folders_of_the_release_open_and_show(name, kind):
    opened = towerray.open_run(DATA / "format-1" / name)

    assert isinstance(opened, kind) and len(repr(opened)) < 100 + len(str(opened.folder))
    assert shown(opened)[1] == (opened.final is not None)


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(towerray.InputError, match="has no run.json or study.json"):
        towerray.open_run(tmp_path)


def test_a_check_shows_its_names_as_text():
    lines, pictures = shown(towerray.check(awkward_bracket()))

    assert lines[0].endswith(f"{MARKUP}: passes") and pictures == 1
    assert lines[2].startswith(f"Governing: group {MARKUP}: tension")


def test_a_check_that_passes_only_without_stability_says_so():
    problem = yaml.safe_load((DATA / "cases/stability/snap-through.yaml").read_text())

    assert shown(towerray.check(problem | {"stability": False}))[0][0].endswith("but unstable")
