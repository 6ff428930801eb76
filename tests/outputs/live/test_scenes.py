"""What the view says of a problem, against hand solutions and against `check`."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from small_problems import MARKUP, bracket, saved
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.outputs.drawing import overlays
from towerray.outputs.live import scenes as scenes_module
from towerray.outputs.live.scenes import scenes
from towerray.outputs.live.subject import Request
from towerray.outputs.live.watch import Watch
from towerray.problem.limits.clearances import Clearance, Clearances

CASES = Path(__file__).parents[2] / "data/cases"
MECHANISM = CASES / "usage/11-draw-a-mechanism.yaml"


def case(name):
    return yaml.safe_load((CASES / name).read_text(encoding="utf-8"))


def all_scenes(*request):
    return list(scenes(Request(*request).located().subject(Watch())))


def model_of(scene):
    return scene.drawing["models"][0]


def test_the_shape_comes_before_any_analysis(monkeypatch):
    monkeypatch.setattr(scenes_module, "solve", None)

    first = next(scenes(Request(bracket()).subject(Watch())))

    assert model_of(first)["points"] == [[0, 0, 300], [0, 0, 0], [400, 0, 0]]
    assert model_of(first)["loads"] == [[[2, 0, 0, -30]], [[2, 10, 0, 0]]]


def test_only_the_last_scene_says_that_a_design_passes():
    *early, last = all_scenes(bracket())

    assert [(s.tone, s.is_final, "pass" in s.verdict) for s in early] == [
        ("plain", False, False)
    ] * 2
    assert (last.tone, last.is_final) == ("good", True)


def test_an_analysis_that_is_no_longer_wanted_ends_without_a_verdict():
    found = scenes(Request(bracket()).subject(Watch()), is_wanted=lambda: False)

    assert not any(scene.is_final for scene in found)


def test_the_brackets_checks_and_deflection_are_those_found_by_hand():
    design = {"sections": {"tie": 5, "strut": 4}}
    model = model_of(all_scenes(bracket() | {"safety_factors": {"hang": 2}}, design)[-1])
    tension, hang = model["memberChecks"]["tension"], model["deflections"][0]

    assert [tension[key][0] for key in ("demand", "capacity", "utilisation")] == [100, 50, 2]
    assert model["rows"][tension["row"][0]] == ["hang", "first order"]
    # The strut shortens by 0.2 cm and the tie stretches by 0.25 = 0.8·(-0.2) + 0.6·sag.
    moved = np.array(hang["moves"][2]) * hang["largest"] / 1000
    assert moved == pytest.approx([-0.2, 0, -0.41 / 0.6], abs=1e-3)


@pytest.mark.parametrize("stability", [True, False])
@pytest.mark.parametrize("name", ["snap-through", "leaning-post", "rod-bay", "steep-control"])
def test_the_verdict_is_that_of_check(name, stability, monkeypatch):
    monkeypatch.setattr(scenes_module, "STEP_SIZE", 1)
    problem = case(f"stability/{name}.yaml") | {"stability": stability}

    check, last = towerray.check(problem), all_scenes(problem)[-1]

    assert (last.tone == "bad") != check.feasible
    assert (last.tone == "good") == (check.feasible and not check.stability.concern)
    assert f"{check.max_utilisation:.3f}" in last.verdict
    assert set(check.warnings) <= set(last.remarks)


@pytest.mark.parametrize("loads", [{}, {"load_cases": None}, {"safety_factors": {"hang": 2}}])
def test_a_file_without_loads_is_drawn_and_not_called_safe(loads):
    problem = {key: part for key, part in bracket().items() if key != "hypotheses"} | loads

    last = all_scenes(problem)[-1]

    assert (last.tone, last.error, last.drawing["hypotheses"]) == ("plain", None, [])
    assert "no loads" in last.verdict and len(model_of(last)["ends"]) == 2


@pytest.mark.parametrize("hypotheses", [{"wind": {"c": [1, 0]}}, None])
def test_a_panel_without_its_diagonal_sways_at_the_top(hypotheses):
    last = all_scenes(case(MECHANISM) | {"hypotheses": hypotheses})[-1]
    model = model_of(last)

    assert sorted(model["nodes"][node] for node in model["loose"]) == ["c", "d"]
    assert np.abs(model["mechanism"]["moves"]).tolist() == [[0, 0, 0]] * 2 + [[1000, 0, 0]] * 2
    assert last.tone == "bad" and "is a mechanism" in last.error


def test_a_family_shows_one_tower_and_says_so():
    family = case("usage/12-persian-name.yaml")
    family["tower"]["body_extensions"] = [0, 3]

    basic, taller = (all_scenes(family, None, name)[-1] for name in (None, "body+3_legs+0"))

    heights = [np.ptp(model_of(scene)["points"], axis=0)[2] for scene in (basic, taller)]
    assert heights == pytest.approx([6.5, 9.5])
    assert basic.facts.startswith("body+0_legs+0") and "Only this tower" in basic.verdict
    assert np.ptp(Request(family | {"rules": "none"}).sketch()[0].points, axis=0)[0] == 7


@pytest.mark.parametrize(("drop", "swing"), [(2, 35), (0.5, 60), (0, 0), (2, 0), (1, 85)])
def test_a_zone_lies_at_the_clearance_from_the_swinging_conductor(drop, swing):
    angles = np.radians(np.linspace(-swing, swing, 2001))
    arc = drop * np.column_stack([np.sin(angles), -np.cos(angles)])

    zone = overlays._zone(Clearance(0, 1.2, drop, np.radians(swing), np.zeros(0, int)))

    assert np.linalg.norm(zone[:, None] - arc, axis=2).min(axis=1) == pytest.approx(1.2, abs=1e-4)


def test_a_zone_fails_when_steel_is_in_it():
    file = case("usage/12-persian-name.yaml")
    file["tower"]["clearance"] = {"distance": 0.5, "drop": 1, "swing": 0}
    problem, design, *_ = Request(file).subject(Watch())

    def passes(distance):
        (limits,) = problem.limits.of(Clearances)
        asked = tuple(replace(each, distance=distance) for each in limits.clearances)
        changed = problem.with_limits(each=(Clearances(asked),))
        return [zone["passes"] for zone in overlays.clearance_zones(changed, design, problem.units)]

    assert (passes(0.9), passes(1.1)) == ([True, True], [False, False])  # the arm is 1 m above


def test_the_svg_of_a_mechanism_names_every_node_and_rings_the_loose_ones(tmp_path):
    problem = case(MECHANISM)
    truss = problem["truss"]
    truss["nodes"][MARKUP] = truss["nodes"].pop("d")
    truss["groups"]["frame"]["members"] = [["b", "c"], ["c", MARKUP], [MARKUP, "a"]]

    svg = ElementTree.parse(towerray.export(problem, format="svg", out=tmp_path / "a.svg"))

    assert {text.text for text in svg.findall("*[@class='names']/*")} == {"a", "b", "c", MARKUP}
    assert {title.text for title in svg.findall("{*}circle/{*}title")} == {"c", MARKUP}


def test_the_command_writes_a_page_only_of_a_sound_file_and_replaces_none_unasked(tmp_path):
    def view(problem, *options):
        return CliRunner().invoke(app, ["view", str(problem), "--out", str(out), *options])

    out, faulty = tmp_path / "view.html", saved(tmp_path / "p.json", bracket() | {"rule": 1})

    assert view(faulty).exit_code == view("nothing.yaml").exit_code == 2
    assert "single tower" in view(MECHANISM, "--variant", "body+3_legs+0").stderr
    assert "only one" in view(MECHANISM, "--port", "8000").stderr and not out.exists()
    assert view(MECHANISM).exit_code == 0 and "is a mechanism" in out.read_text("utf-8")
    assert "already exists" in view(MECHANISM).stderr
    assert view(MECHANISM, "--overwrite").exit_code == 0
