"""Every towerray command and every Python block of the manual works as it is written."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from loopback_cluster import loopback_cluster
from ray_processes import bare_environment
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray

ROOT = Path(__file__).parents[2]
# A short search without Ray, and a view that does not wait for Ctrl-C
ADDED = {
    "optimize": ["--workers", "0", "--chains", "1", "--steps", "100"],
    "study": ["--workers", "0", "--chains", "1", "--steps", "20"],
    "view": ["--out", "view.html", "--overwrite"],
}


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


def commands(page):
    lines = re.findall(r"^towerray (.*)$", "".join(blocks(page, "sh")), re.M)
    return [shlex.split(line, comments=True) for line in lines]


def follow(page, after=lambda name: None):
    """Run each towerray command of a page, and return what each kind printed last."""
    printed = {}
    for command in commands(page):
        result = CliRunner().invoke(app, command + ADDED.get(command[0], []))
        assert result.exit_code == 0, f"{command}\n{result.output}"
        printed[command[0]] = result.output
        after(command[0])
    return printed


def pages_with(language):
    pages = (f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))
    return {Path(page).stem for page in pages if blocks(page, language)}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_file_that_is_shown_is_the_shipped_one(page):
    assert blocks(page, "yaml")[0] == (ROOT / "configs" / "line220.yaml").read_text()


@pytest.mark.slow
@pytest.mark.ci
def test_the_tutorial_leads_from_a_line_to_a_report():
    printed = follow("docs/tutorial.md")

    start, best = towerray.check("line.yaml"), towerray.check("line.yaml", "runs/line220/best.json")
    assert set(printed) == {"init", "check", "view", "optimize", "explain", "export"}
    assert f"Weight {start.weight:,.2f} kg" in blocks("docs/tutorial.md", "text")[0]
    assert best.feasible and best.weight < 0.6 * start.weight
    assert f"{best.weight:,.2f}" in printed["optimize"]
    assert f"{best.weight:,.2f}" in Path("runs/line220/report.html").read_text(encoding="utf-8")
    assert best.design["sections"]["low-arm.chord"] in printed["explain"]
    assert Path("line220.xlsx").stat().st_size and Path("line220.dxf").stat().st_size
    assert towerray.check("mine.yaml").weight == pytest.approx(best.weight)


@pytest.mark.slow
def test_the_tower_of_modules_gets_lighter():
    Path("mine.yaml").write_text(blocks("docs/towers.md", "yaml")[0])

    follow("docs/towers.md")

    best = towerray.check("runs/mine")
    assert best.feasible and best.weight < 0.6 * towerray.check("mine.yaml").weight


@pytest.mark.slow
def test_the_family_is_sized_and_exported():
    printed = follow("docs/families.md")

    assert "confirmed" in printed["optimize"]
    assert Path("site.dxf").stat().st_size and Path("family.xlsx").stat().st_size


@pytest.mark.slow
def test_a_drawn_tower_and_a_free_layouts_winner_are_problem_files():
    follow("docs/layouts.md")

    assert towerray.check("mine.yaml").weight == pytest.approx(towerray.check("line220").weight)
    assert towerray.check("winner.yaml").weight == pytest.approx(towerray.check("runs/free").weight)


@pytest.mark.slow
@pytest.mark.ci
def test_a_drawing_leads_to_a_lighter_tower():
    def edit_as_told(command):
        if command == "import":
            loads = yaml.safe_load(blocks("docs/importing.md", "yaml")[0])
            drawn = yaml.safe_load(Path("tower.yaml").read_text())
            Path("tower.yaml").write_text(yaml.safe_dump(drawn | loads))
        if command == "prepare":
            ready = yaml.safe_load(Path("ready.yaml").read_text())
            assert ready.pop("unresolved")
            Path("ready.yaml").write_text(yaml.safe_dump(ready))

    shutil.copy(ROOT / "tests/data/cases/field/one-layer.dxf", "tower.dxf")

    follow("docs/importing.md", edit_as_told)

    assert towerray.check("lighter").weight < towerray.check("ready.yaml").weight
    assert Path("lighter.dxf").stat().st_size


@pytest.mark.slow
def test_the_published_method_runs():
    assert "confirmed" in follow("docs/search.md")["optimize"]


def test_the_reports_and_exports_are_written():
    follow("docs/exports.md")

    for name in ("start.html", "both.html", "truss.xlsx", "model.py"):
        assert Path(name).stat().st_size


def test_the_study_has_four_seeds_at_each_temperature():
    follow("docs/runs.md")

    assert len(towerray.open_run("runs/seeds").runs) == 8


@pytest.mark.slow
@pytest.mark.ci
def test_a_job_is_sent_followed_and_fetched(tmp_path):
    (script,) = blocks("docs/clusters.md", "sh")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with (
        socket.create_server(("127.0.0.1", 0)) as proxy,
        loopback_cluster(bare_environment(tmp_path / "home", proxy)) as cluster,
    ):
        cluster.grow_to(1)
        laptop = cluster.environment | {"RAY_API_SERVER_ADDRESS": cluster.url, "PATH": path}
        subprocess.run(["bash", "-ec", script], env=laptop, check=True)

    assert towerray.open_run("runs/mine").feasible


@pytest.mark.slow
@pytest.mark.ci
def test_the_python_blocks_run_in_order():
    script = "".join(blocks("docs/python-api.md", "python"))

    subprocess.run([sys.executable, "-c", f"{script}assert len(runs) == 3"], check=True)

    best = towerray.open_run("runs/first")
    assert towerray.check("optimum.yaml").weight == pytest.approx(best.weight)


def test_no_page_has_a_block_that_these_tests_leave_out():
    followed = set(re.findall(r'"docs/([\w-]+)\.md"', Path(__file__).read_text(encoding="utf-8")))

    assert pages_with("sh") <= followed
    assert pages_with("python") == {"python-api"}
    assert commands("README.md") == [["optimize", "configs/line220.yaml"]]  # as in the tutorial
