import json
from pathlib import Path

import pytest

import towerray

DATA = Path(__file__).parents[2] / "data" / "problems"
PROBLEM, RECORD = DATA / "truss10-topology.yaml", DATA / "truss10-topology-best.json"


def braced_post():
    """A post of 4 m under 50 kN, whose middle a brace may hold."""
    return {
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"E": 200e6, "density": 7850},
        "rules": {"code": "allowable-stress", "tension": 2e5, "compression": 2e5, "euler": 4},
        "catalog": {"areas": [1e-4, 6e-4, 1.1e-3]},
        "hypotheses": {"down": {"top": [0, -50]}},
        "truss": {
            "nodes": {"foot": [0, 0], "middle": [0, 2], "top": [0, 4], "wall": [1, 2]},
            "supports": {"foot": "xy", "top": "x", "wall": "xy"},
            "groups": {
                "post": {"members": [["foot", "middle"], ["middle", "top"]]},
                "brace": {"members": [["middle", "wall"]], "optional": True},
            },
        },
    }


def test_the_published_topology_is_read_with_its_nulls():
    check = towerray.check(PROBLEM, RECORD)
    assert check.feasible and check.weight == pytest.approx(4912.849, abs=1e-3)
    assert check.counts["nodes"] == 5 and check.design["sections"]["A2"] is None


def test_leaving_out_a_brace_lengthens_the_member_that_it_held():
    # The capacity is 4·E·A²/L²: 72 kN over 2 m, and 18 kN over 4 m.
    def used(brace):
        design = {"sections": {"post": 6e-4, "brace": brace}}
        return towerray.check(braced_post(), design).max_utilisation

    assert (used(1e-4), used(None)) == pytest.approx((50 / 72, 50 / 18))


@pytest.mark.slow
@pytest.mark.ci
def test_a_brace_that_pays_is_kept(tmp_path):
    run = towerray.optimize(braced_post(), out=tmp_path, workers=0, chains=1, steps=30)
    assert run.best.design["sections"] == {"post": 6e-4, "brace": 1e-4}


@pytest.mark.slow
@pytest.mark.ci
def test_the_search_finds_the_published_topology(tmp_path):
    run = towerray.optimize(PROBLEM, out=tmp_path, workers=0, chains=1, steps=300)
    best = json.loads((tmp_path / "best.json").read_text())
    assert [g for g, s in best["sections"].items() if s is None] == ["A2", "A5", "A6", "A10"]
    assert towerray.check(PROBLEM, best).weight == run.weight
    assert (tmp_path / "report.html").exists()


def test_a_group_that_is_not_optional_cannot_be_left_out():
    with pytest.raises(towerray.InputError, match="sections.post: .* cannot be left out"):
        towerray.check(braced_post(), {"sections": {"post": None, "brace": 1e-4}})


def test_a_design_that_leaves_a_mechanism_is_refused():
    design = json.loads(RECORD.read_text())
    design["sections"]["A7"] = None
    with pytest.raises(towerray.MechanismError):
        towerray.check(PROBLEM, design)
