"""Factored and unfactored figures, each under its own name."""

import numpy as np
import pytest
from load_case_files import case_document

import towerray
from towerray.outputs.tables import response, structure


@pytest.fixture(scope="module")
def check():
    return towerray.check(case_document("loads/nesc-unfactored", stability=False))


@pytest.fixture(scope="module")
def found(check):
    return check.as_dict()


def sheet_rows(table):
    headers = [column.sheet_header for column in table.columns]
    return [dict(zip(headers, row, strict=True)) for row in table.rows()]


def total(by_node):
    return np.sum(list(by_node.values()), axis=0)


@pytest.mark.slow
@pytest.mark.ci
def test_the_factors_of_rule_250b_are_in_the_factored_reactions_only(found):
    plain, factored = (total(found[key]["250B+x"]) for key in ("reactions", "factored_reactions"))
    assert factored[[0, 2]] / plain[[0, 2]] == pytest.approx([2.5, 1.5])
    case = found["loads"]["250B+x"]
    steel = found["weight"] / 1000 + case["ice"]["unfactored_weight"]
    assert plain[2] == pytest.approx(steel - total(case["unfactored_forces"])[2], rel=1e-6)
    across = total(case["unfactored_forces"])[0] + case["body_wind"]["unfactored_total"][0]
    assert plain[0] == pytest.approx(-across)


@pytest.mark.slow
@pytest.mark.ci
def test_unfactored_the_twin_and_the_work_on_the_line_have_the_whole_weight_once(found):
    for name in ("250B+x.least.uplift", "maintenance"):
        cables = -total(found["loads"][name]["unfactored_forces"])[2]
        assert total(found["reactions"][name])[2] == pytest.approx(
            cables + found["weight"] / 1000, rel=1e-6
        )
    work = found["loads"]["maintenance"]
    assert total(work["factored_forces"])[2] / total(work["unfactored_forces"])[2] > 1.8


@pytest.mark.slow
@pytest.mark.ci
def test_records_and_tables_agree_with_the_json(check, found):
    name, member = "250B+x", found["members"][0]
    expected = member["forces"][name], member["factored_forces"][name]
    assert abs(expected[1]) > 1.4 * abs(expected[0])
    record, row = check.members[0], sheet_rows(structure.members(check))[0]
    assert (record[f"force: {name}"], record[f"factored force: {name}"]) == expected
    assert (row[f"force: {name} (kip)"], row[f"factored force: {name} (kip)"]) == expected
    for table, title, key in (
        (response.reactions(check), "Rz (kip)", "reactions"),
        (response.displacements(check), "uz (ft)", "displacements"),
    ):
        row = next(row for row in sheet_rows(table) if row["hypothesis"] == name)
        assert row[title] == found[key][name][row["node"]][2]
        assert row[f"factored {title}"] == found[f"factored_{key}"][name][row["node"]][2]


def hanging(**keys):
    """A weight on a vertical tie, which a wind lifts."""
    return towerray.check(
        {
            "units": {"length": "m", "force": "kN", "mass": "kg"},
            "material": {"grade": "S275"},
            "rules": {"code": "allowable-stress", "tension": 1e5, "compression": 1e5},
            "catalog": {"areas": [1e-3]},
            "self_weight": False,
            "stability": False,
            "hypotheses": {"dead": {"end": [0, -10]}, "lift": {"end": [0, 12]}},
            "truss": {
                "nodes": {"hook": [0, 2], "end": [0, 0]},
                "supports": {"hook": "xy", "end": "x"},
                "groups": {"tie": {"members": [["hook", "end"]], "tension_only": True}},
            },
        }
        | keys
    )


def test_a_combination_that_stands_only_with_its_factors_has_no_unfactored_force():
    sums = {"both": {"dead": 1.5, "lift": 0.5}, "down": {"dead": 1.35, "lift": -2}}
    (member,) = hanging(combinations=sums, safety_factors={"down": 2}).as_dict()["members"]
    assert member["forces"] == {"both": None, "down": pytest.approx(22)}
    assert member["factored_forces"] == pytest.approx({"both": 9, "down": 75})


def test_a_displacement_limit_keeps_the_load_factors_and_says_so():
    limit = {"nodes": ["end"], "directions": "y", "max": 1e-4}
    check = hanging(combinations={"all": {"dead": 1.5, "lift": 0}}, displacement_limits=[limit])
    (item,) = [item for item in check.governing if item.check == "displacement"]
    assert item.utilisation == pytest.approx(15 * 2 / (210e6 * 1e-3) / 1e-4)
    assert any("displacement limits" in note for note in check.notes)
