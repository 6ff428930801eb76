"""What the commands say about a user's own model."""

import json
from pathlib import Path

import ezdxf
import pytest
from own_towers import truss
from small_problems import bracket, saved
from towerray.cli.main import app
from typer.testing import CliRunner


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def fan(tmp_path, load):
    nodes = {"joint": [0, 0, 3], "a": [0, 0, 0], "b": [-4, 0, 3], "c": [-4, 0, 6]}
    members = "joint-a joint-b joint-c"
    document = truss(nodes, dict.fromkeys("abc", "xyz"), members, load)
    return saved(tmp_path / "fan.json", document | {"stability": False})


@pytest.mark.parametrize("command", ["check", "optimize", "study --seeds 2"])
def test_a_load_out_of_a_joints_plane_is_refused_before_any_work(tmp_path, command):
    result = run(*command.split(), fan(tmp_path, {"joint": [0, 1, 0]}))

    assert result.exit_code == 2 and "node 'joint' can move in y" in result.stderr
    assert not (tmp_path / "runs").exists()


def test_a_held_joint_is_noted(tmp_path):
    result = run("check", fan(tmp_path, {"joint": [1, 0, -2]}))

    assert result.exit_code == 0 and "Note: 1 planar joint is held: 'joint' in y" in result.stdout


def test_a_unit_slip_and_too_small_a_catalog_are_named(tmp_path):
    document = bracket(areas=(1.0, 4.0)) | {"material": {"E": 20, "density": 0.008}}

    result = run("check", saved(tmp_path / "p.json", document))

    assert result.exit_code == 1 and "Warning: material.E" in result.stdout
    assert "group tie: the catalog is too small: the strongest, 4.0, is 20.0%" in result.stdout


def test_generated_loads_and_limits_are_shown():
    shown = run("check", "tower132-suspension").stdout

    assert "Generated loads in kN, before" in shown and "broken-peak+y" in shown
    assert "clearance" in shown.partition("Worst at")[2]


def test_a_drawing_becomes_a_problem_and_is_never_overwritten(tmp_path):
    drawing = ezdxf.new(units=6)
    for start, end in (((0, 0), (2, 3)), ((4, 0), (2, 3)), ((2, 3.001), (4, 0))):
        drawing.modelspace().add_line(start, end, {"layer": "legs"})
    drawing.saveas(tmp_path / "roof.dxf")

    first, second = run("import", "roof.dxf", "--json"), run("import", "roof.dxf")

    counts = json.loads(first.stdout)["counts"]
    assert (counts["nodes"], counts["members"], counts["repeated_lines"]) == (3, 2, 1)
    assert second.exit_code == 2 and "--overwrite" in second.stderr
    assert "Wrote roof.yaml" in run("import", "roof.dxf", "--overwrite").stdout
    assert run("import", "roof.dxf", "--out", "roof.dxf", "--overwrite").exit_code == 2
    assert "3 nodes, 2 members" in run("check", "roof.yaml").stdout


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_staad_model_that_notepad_saved_as_text_is_known(tmp_path, encoding):
    model = Path(__file__).parents[1] / "data" / "cases" / "field" / "mast.std"
    (tmp_path / "mast.txt").write_bytes(model.read_text().encode(encoding))
    result = run("import", "mast.txt", "--json")
    assert json.loads(result.stdout)["counts"]["members"] == 16
