"""Every output tells how stable a design is, and none hides that it is not."""

import csv
import json
import shutil
from pathlib import Path

import pytest
import yaml
from small_problems import MARKUP
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.mechanics import stability as mechanics
from towerray.outputs.html.weakest_mode import weakest_mode
from towerray.outputs.terminal.check import print_check
from towerray.outputs.terminal.run import print_run
from towerray.outputs.terminal.study import print_study
from towerray.outputs.wording import factor_text, reached_text
from towerray.runs.studies.folder import StoredStudy
from towerray.verdict import stability_summary as results

DATA = Path(__file__).parents[2] / "data"
SHORT = {"chains": 1, "steps": 5}


def case(name, **keys):
    document = yaml.safe_load((DATA / "cases" / "stability" / f"{name}.yaml").read_text())
    return document | {"stability": False} | keys


def top(folder):
    page = (folder / "report.html").read_text()
    return page.partition('<section id="verdict"')[2].partition("</section>")[0]


@pytest.fixture(scope="module")
def buckling_tower():
    folder = DATA / "format-1" / "examples" / "tower220-practical"
    return towerray.check(folder / "problem.yaml", folder / "best.json")


@pytest.fixture(scope="module")
def unstable(pool, tmp_path_factory):
    """A run and a study of bars that snap through, under a hypothesis named with markup."""
    root = tmp_path_factory.mktemp("unstable")
    problem = case("snap-through", hypotheses={MARKUP: {"top": [0, -26]}})
    run = towerray.optimize(problem, out=root / "run", pool=pool, **SHORT)
    return run, towerray.study(problem, seeds=2, out=root / "study", pool=pool, **SHORT)


def test_a_figure_just_short_is_not_rounded_up_to_a_pass():
    assert (factor_text(2.9999), factor_text(3.0)) == ("2.99", "3.00")
    assert (reached_text(0.99999), reached_text(1.0)) == ("99.9%", "100%")


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("snap-through", "Feasible, but unstable."),
        ("shallow-overload", "Feasible, but overloaded in second order."),
        ("steep-control", "Feasible."),
    ],
)
def test_the_verdict_and_the_picture_are_plain_only_for_a_sound_design(
    name, verdict, capsys, tmp_path
):
    check = towerray.check(case(name))
    print_check(check)
    picture = towerray.export(case(name), format="svg", out=tmp_path / "a.svg").read_text()

    assert capsys.readouterr().out.splitlines()[-1] == verdict
    assert ("Warning: this design is" in picture) == bool(check.warnings) == ("but" in verdict)
    assert isinstance(check.stability, towerray.StabilitySummary)


def test_a_failure_says_once_where_bracing_is_missing(buckling_tower, capsys):
    print_check(buckling_tower)

    text = capsys.readouterr().out
    assert text.count("bracing is missing between") == 1
    assert "Stability: buckling factor 0." in text and "(minimum 3)" in text
    assert "Load reached, pinned" in text and "Analysis" in text


def test_members_have_second_order_forces_if_stability_is_checked():
    def forces(name, **keys):
        return towerray.check(case(name, **keys)).as_dict()["members"][0]["second_order_forces"]

    closed_form = {"load": pytest.approx(-302.61, rel=2e-3)}
    assert forces("shallow-overload", stability=True) == {
        "pinned": closed_form,
        "continuous": closed_form,
    }
    assert forces("snap-through", stability=True)["pinned"] == {"load": None}
    assert forces("shallow-overload") is None


def test_the_sheets_give_the_factor_the_amplification_and_the_analysis(tmp_path):
    towerray.export(case("shallow-overload", stability=True), format="csv", out=tmp_path / "csv")

    def rows(name):
        text = (tmp_path / "csv" / f"{name}.csv").read_text("utf-8-sig")
        return list(csv.DictReader(text.splitlines()))

    summary = {row["item"]: row["value"] for row in rows("summary")}
    assert float(summary["buckling factor"]) == pytest.approx(7.441, rel=0.01)
    assert float(summary["second-order amplification"]) == pytest.approx(302.61 / 247.95, rel=2e-3)
    assert rows("stability")[0]["buckling factor"] == summary["buckling factor"]
    assert rows("members")[0]["governing analysis"] == "second order"


def test_the_mode_drawn_is_of_collapse_only_if_the_factor_passes(buckling_tower):
    snap = weakest_mode(towerray.check(case("snap-through", stability=True)))
    tower = weakest_mode(buckling_tower)

    assert snap.caption.startswith("Collapse at 62") and (snap.node, len(snap.views)) == ("top", 1)
    assert tower.caption.startswith("Buckling at 0.") and len(tower.views) == 3


def test_a_run_and_a_study_warn_of_their_design(unstable, capsys):
    run, study = unstable
    for outcome, show, record in ((run, print_run, "run"), (study, print_study, "study")):
        show(outcome)
        stored = json.loads((outcome.folder / f"{record}.json").read_text())
        best = json.loads((outcome.folder / "best.json").read_text())

        assert ", but unstable" in capsys.readouterr().out
        assert "is unstable" in stored["warnings"][0]
        for found in (stored["stability"], best):
            assert found["buckling_factor"] == pytest.approx(3.263, rel=0.01)


@pytest.mark.slow
@pytest.mark.ci
def test_every_report_warns_at_its_top_and_names_stay_text(unstable, show, tmp_path):
    folders = [outcome.folder for outcome in unstable]
    towerray.report(*folders, out=tmp_path / "report.html")

    for folder in (*folders, tmp_path):
        page = show(folder, width=360)

        assert page.get_attribute("#verdict", "class") == "wary"
        assert "but unstable" in page.inner_text("#verdict h2")
        assert repr(MARKUP) in page.locator(".alert").first.text_content()
        assert page.locator("#mode svg").count() == (folder != tmp_path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.slow
@pytest.mark.ci
def test_a_released_winner_that_now_fails_is_shown_whole_and_not_confirmed(show, tmp_path):
    folder = shutil.copytree(
        DATA / "format-1" / "stopped" / "anneal-capped-profiles", tmp_path / "run"
    )
    towerray.report(folder)
    page = show(folder)

    assert page.inner_text("#verdict h2") == "Not confirmed: the design fails the present checks"
    assert page.locator("#mode svg").count() == 3
    assert page.locator("#groups").evaluate("t => t.offsetWidth <= t.parentNode.clientWidth")


def test_a_study_says_that_its_best_design_no_longer_passes(
    unstable, monkeypatch, capsys, tmp_path
):
    folder = shutil.copytree(unstable[1].folder, tmp_path / "study")
    # As if the default had changed
    monkeypatch.setattr("towerray.problem.limits.registry.least_buckling_factor", lambda file: 3.0)

    study = StoredStudy.load(folder).read()
    towerray.report(folder)
    print_study(study)

    assert "fails the present checks" in study.as_dict()["warnings"][0]
    assert "no longer passes" in capsys.readouterr().out
    assert "the design fails the present checks" in top(folder)
    resumed = CliRunner().invoke(app, ["resume", str(folder), "--workers", "0", "--json"])
    assert resumed.exit_code == 1 and not json.loads(resumed.stdout)["feasible"]
    assert not (folder / "best.json").exists() and list(folder.glob("runs/*/designs/0.json"))


def test_a_report_analyses_the_stability_of_its_design_once(unstable, monkeypatch, tmp_path):
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return mechanics.with_stability(*arguments)

    monkeypatch.setattr(results, "with_stability", counted)
    towerray.report(unstable[1].folder, out=tmp_path / "report.html")

    assert len(calls) == 1
