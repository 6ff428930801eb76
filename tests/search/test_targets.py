"""The search aims for `target_utilisation`, and the verdict still passes up to 1."""

import numpy as np
import pytest
from load_case_files import case_path
from section_bars import bar
from small_families import small_family

import towerray


def searched(document, folder, **options):
    options = {"steps": 30} | options
    run = towerray.optimize(document, out=folder / "run", workers=0, chains=1, **options)
    assert run.feasible
    return run.best


def strength_by_role(check):
    found, assessment = {}, check.basic_tower
    roles = np.array(assessment.problem.structure.group_roles)[
        assessment.problem.structure.member_group
    ]
    for each in assessment.member_checks.values():
        if not each.failure.is_of_strength:
            continue
        for role in set(roles):
            found[role] = max(found.get(role, 0), each.utilisation[roles == role].max())
    return found


def tie(areas):
    """100 kN on a bar that is allowed 100 MPa."""
    document = bar(
        loads=(100,), rules={"code": "allowable-stress", "tension": 0.1, "compression": 0.1}
    )
    return document | {"catalog": {"areas": areas}, "stability": False}


@pytest.mark.parametrize("method", ["anneal", "martinez2014"])
@pytest.mark.parametrize(
    ("target", "area"), [(None, 1000), (0.8, 1250), ({"bracing": 0.9}, 1150), ({"leg": 0.5}, 1000)]
)
def test_the_search_ends_at_the_target(tmp_path, method, target, area):
    document = tie(list(range(900, 2000, 50))) | {"target_utilisation": target}
    assert searched(document, tmp_path, method=method).design["sections"]["bar"] == area


def test_a_target_out_of_reach_still_saves_weight_elsewhere(tmp_path):
    document = tie([500, 1050, 5000]) | {"target_utilisation": 0.8}
    truss = document["truss"]
    truss["nodes"] |= {"c": [900, 0], "d": [900, 3000]}
    truss["supports"] |= {"c": "xy", "d": "x"}
    truss["groups"]["bar"]["fixed"] = 1050
    truss["groups"]["other"] = {"role": "bracing", "members": [["c", "d"]]}
    document["hypotheses"]["h0"]["d"] = [0, 45]
    assert searched(document, tmp_path).design["sections"] == {"bar": 1050, "other": 1050}


def test_legs_aim_for_nine_tenths_under_asce10(tmp_path):
    def used(**keys):
        document = bar(1500, (-210,), "asce10", "angles-aisc", role="leg") | keys
        return strength_by_role(searched(document, tmp_path / str(len(keys))))["leg"]

    assert used() <= 0.9 < used(target_utilisation=1) <= 1


@pytest.mark.parametrize(
    ("keys", "section"), [({}, "L4x4x3/8"), ({"target_utilisation": {"leg": 0.9}}, "L4x4x5/16")]
)
def test_a_slender_leg_is_held_to_curve_b_under_asce10(tmp_path, keys, section):
    """Over 2 m, an L4x4x5/16 of A572-50 has 297 kN by ASCE 10, and 220 kN on curve b."""
    catalog = {"file": "angles-aisc", "only": ["L4x4x5/16", "L4x4x3/8", "L6x6x1/2"]}
    document = bar(2000, (-240,), "asce10", catalog, role="leg") | keys
    document["material"] = {"grade": "A572-50"}
    assert searched(document, tmp_path).design["sections"]["bar"] == section


def test_the_listed_bolts_keep_to_the_target_too():
    # An M12 shears at 32.4 kN.
    document = bar(1000, loads=(30,), section="L60x6") | {"target_utilisation": 0.9}
    assert towerray.check(document).governing[0].bolts == "1 × M16"


@pytest.mark.slow
def test_every_tower_of_a_family_keeps_to_the_target(tmp_path):
    best = searched(small_family() | {"target_utilisation": 0.8}, tmp_path, steps=60)
    used = [
        each.utilisation.max()
        for tower in best.verdict.towers
        for each in tower.member_checks.values()
        if each.failure.is_of_strength
    ]
    assert 0.7 < max(used) <= 0.8 + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("name", ["us230", "usangle"])
def test_the_legs_of_an_american_tower_keep_a_reserve(tmp_path, name):
    best = searched(case_path(f"loads/{name}"), tmp_path, steps=100, layout="fixed")
    assert 0.85 < strength_by_role(best)["leg"] <= 0.9 + 1e-9
