"""Whatever reads a design takes its own layout and groups, and ranks it by the objective."""

import json
from pathlib import Path

import pytest
import yaml
from small_towers import small_tower

import towerray
from towerray.outputs.live.subject import Request
from towerray.outputs.live.watch import Watch
from towerray.problem import example_text

PROBLEMS = Path(__file__).parents[2] / "data" / "problems"
SEARCH = {"workers": 0, "chains": 1, "steps": 30}


def assert_every_reader_agrees(problem, design, folder):
    check = towerray.check(problem, design, report=folder / "check.html")
    assert f"{check.weight:,.2f}" in (folder / "check.html").read_text()
    worst = next(item for item in check.governing if item.group)
    assert towerray.explain(problem, worst.group, design).utilisation == worst.utilisation
    viewed = Request(problem, design).subject(Watch())
    assert viewed.problem.structure.lengths(viewed.design.values) == pytest.approx(
        check.basic_tower.problem.structure.lengths(check.basic_tower.design.values)
    )
    assert (
        "<svg" in towerray.export(problem, design, format="svg", out=folder / "a.svg").read_text()
    )
    assert towerray.view(problem, design, out=folder / "view.html").is_file()
    return check


def test_groups_that_are_left_out(tmp_path):
    design = PROBLEMS / "truss10-topology-best.json"
    check = assert_every_reader_agrees(PROBLEMS / "truss10-topology.yaml", design, tmp_path)
    sections = json.loads(design.read_text())["sections"]
    assert len(check.members) == sum(section is not None for section in sections.values()) < 10
    assert (
        f"{towerray.check(PROBLEMS / 'truss10-topology.yaml').weight:,.0f}"[:-1]
        in (tmp_path / "a.svg").read_text()
    )
    with pytest.raises(towerray.InputError, match="this design leaves out"):
        left_out = next(group for group, section in sections.items() if section is None)
        towerray.explain(PROBLEMS / "truss10-topology.yaml", left_out, design)


@pytest.mark.slow
@pytest.mark.ci
def test_a_free_layout_under_a_cost(tmp_path):
    problem = small_tower(layout="free") | {"objective": "cost"}
    run = towerray.optimize(problem, out=tmp_path / "run", **SEARCH)
    assert_every_reader_agrees(problem, run.folder / "best.json", tmp_path)
    opened = towerray.open_run(run.folder)
    assert opened.layouts == run.layouts != [] and "<svg" in opened._repr_html_()
    page = (run.folder / "report.html").read_text()
    assert all(f'id="{part}"' in page for part in ("layouts", "cost-items", "calculations"))


@pytest.mark.slow
@pytest.mark.ci
def test_a_comparison_ranks_by_cost(tmp_path):
    """The lighter truss is of dearer steel."""
    light = yaml.safe_load(example_text("truss10-size")) | {
        "objective": "cost",
        "costs": {"steel": 50},
    }
    heavy = light | {"catalog": {"areas": [40]}, "costs": {"steel": 1}}
    runs = [
        towerray.optimize(problem, out=tmp_path / name, **SEARCH)
        for name, problem in (("light", light), ("heavy", heavy))
    ]
    assert runs[0].weight < runs[1].weight and runs[0].final.cost > runs[1].final.cost
    page = towerray.report(*(run.folder for run in runs), out=tmp_path / "both.html").read_text()
    assert "The cheapest confirmed design is in “heavy”" in page
