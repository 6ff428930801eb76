import json
from pathlib import Path

import pytest
import yaml

import towerray
from towerray.outputs.terminal.run import print_run

CASES = Path(__file__).parents[2] / "data/cases/usage"


@pytest.mark.slow
@pytest.mark.ci
def test_a_run_names_its_grades_and_claims_nothing_from_a_default_start(
    pool, tmp_path, show, capsys
):
    problem = yaml.safe_load((CASES / "01-two-grades.yaml").read_text())
    del problem["tower"]["groups"]["*"]
    run = towerray.optimize(problem, out=tmp_path / "run", chains=1, steps=40, pool=pool)
    print_run(run)
    terminal, page = capsys.readouterr().out, show(run.folder)
    best = run.folder / "best.json"
    picture = towerray.export(problem, design=best, format="svg", out=tmp_path / "tower.svg")

    for file in (best, run.folder / "designs/0.json"):
        assert json.loads(file.read_text())["grades"]["m1.leg"] == "S355"
    for text in (terminal, *map(page.inner_text, ("#groups", "#bill", "#assumptions"))):
        assert "S355" in text and "S275" in text
    assert "Bolt utilisation" in page.inner_text("#groups")
    assert page.locator(".unverified li").count() == len(run.best.unverified) > 0
    page.select_option("#colour-by", "section")
    assert "S355" in page.inner_text("#key")

    assert run.weight < run.start.weight and page.inner_text("#saving") == "none claimed"
    assert "% lighter" not in terminal + picture.read_text() + page.inner_text("body")
    assert run.as_dict()["start"]["sections_chosen"] is False


@pytest.mark.slow
@pytest.mark.ci
def test_only_a_start_that_the_file_gives_counts_as_chosen():
    assert towerray.check(CASES / "01-two-grades.yaml").sections_chosen
    twin_peak = yaml.safe_load((CASES / "06-twin-peak-400kv.yaml").read_text())
    for module in twin_peak["tower"]["modules"]:
        module.pop("panels", None)
    assert not towerray.check(twin_peak).sections_chosen
