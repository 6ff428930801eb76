import json
import shutil

import numpy as np
import pytest
from own_towers import mast

import towerray
from towerray.outputs.html.seed_charts import convergence_band
from towerray.runs.stored import StoredRun


@pytest.fixture
def moved(folders, tmp_path):
    """A copy of the bracket's run, far from where it was made."""
    return shutil.copytree(folders / "bracket", tmp_path / "moved")


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


@pytest.mark.slow
@pytest.mark.ci
def test_the_report_is_small_and_comes_from_the_folder_alone(folders, moved):
    written = (moved / "report.html").read_text()
    (moved / "report.html").unlink()

    assert towerray.report(moved).read_text() == written
    assert "Confirmed: the design passes" in written and str(folders) not in written
    assert (folders / "tower" / "report.html").stat().st_size < 1e6


@pytest.mark.parametrize("name", ["impossible", "study"])
def test_a_search_writes_the_report_that_its_folder_gives(folders, tmp_path, name):
    again = towerray.report(folders / name, out=tmp_path / "report.html")

    assert again.read_text() == (folders / name / "report.html").read_text()


@pytest.mark.parametrize("tie", [4.0, 6.0], ids=["failing", "heavier"])
def test_an_edited_design_is_not_called_confirmed(moved, tie):
    edit(moved / "best.json", lambda best: best["sections"].update(tie=tie))

    page = towerray.report(moved).read_text()

    assert "Not confirmed: this is not the design" in page and "Confirmed:" not in page


def test_a_run_that_was_killed_shows_its_start_and_claims_nothing(moved):
    edit(moved / "run.json", lambda run: run.update(status="running", chain=None, feasible=False))
    shutil.rmtree(moved / "chains")

    assert "Not confirmed: the run left no design" in towerray.report(moved).read_text()


@pytest.mark.parametrize("file", ["run.json", "best.json", "problem.json", "chains/0.json"])
def test_a_damaged_file_is_named(moved, file):
    (moved / file).write_text('{"format": 1, ')

    with pytest.raises(towerray.InputError, match=file):
        towerray.report(moved)


def test_only_a_report_is_replaced_unasked(moved):
    (moved / "report.html").write_text("mine")

    with pytest.raises(towerray.InputError, match="--overwrite"):
        towerray.report(moved)

    assert (moved / "report.html").read_text() == "mine"


def test_a_comparison_never_lets_an_unconfirmed_design_win(folders, tmp_path):
    compared = folders / "impossible", folders / "tower"

    page = towerray.report(*compared, out=tmp_path / "both.html").read_text()

    assert "The lightest confirmed design is in “tower”" in page
    assert "The problems differ" in page


def test_a_seed_without_a_design_stays_in_the_convergence_band(folders):
    runs = [StoredRun(folders / name) for name in ("bracket", "awkward", "impossible")]

    _, masses = convergence_band(runs)

    assert masses[:, -1] == pytest.approx([32.8, 32.8, np.inf])


@pytest.mark.slow
@pytest.mark.ci
def test_limits_generated_loads_and_bolts_are_shown(pool, tmp_path):
    run = towerray.optimize("tower132-suspension", out=tmp_path, chains=1, steps=30, pool=pool)

    page = (tmp_path / "report.html").read_text()

    limits = page.partition('id="limits"')[2].partition("</table>")[0]
    outside_groups = {item.check for item in run.final.governing if item.group is None}
    assert {"clearance", "profiles"} <= outside_groups
    assert all(check in limits for check in outside_groups)
    assert "Of which wind on the body" in page and " × M" in page


def test_held_joints_and_warnings_are_shown_and_heard_before_the_search(pool, tmp_path):
    slipped, heard = mast(1) | {"material": {"E": 210_000, "density": 7850}}, []
    towerray.optimize(slipped, out=tmp_path, chains=1, steps=5, pool=pool, progress=heard.append)

    verdict, _, rest = (tmp_path / "report.html").read_text().partition("<nav>")

    assert "material.E" in verdict and "4 planar joints are held" in verdict
    assert "x0.0" in rest.partition('id="held-joints"')[2]
    assert [each.stage for each in heard if "material.E" in (each.notice or "")] == ["starting"]
