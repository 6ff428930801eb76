"""A design is a whole tower: other line data change its loads, and nothing else."""

from copy import deepcopy

import numpy as np
import pytest
from small_families import small_family
from small_lines import small_line

import towerray
from towerray.api.arguments import chosen_design
from towerray.problem import stored_document

EDITS = {"deviation": 45, "spans": [200, 180], "voltage_kv": 66, "ice": "20 mm"}


def points(source, design):
    problem, chosen = chosen_design(source, design)
    return problem.structure.node_names, problem.structure.coordinates(chosen.values).tolist()


def string_of(check):
    return stored_document(check.basic_tower.problem)["line"]["conductor"]["string_length"]


@pytest.fixture(scope="module")
def made():
    return towerray.check(small_line())


def test_edited_line_data_change_the_loads_and_never_the_shape(made):
    edited = towerray.check(small_line(**EDITS), made.design)

    assert points(small_line(**EDITS), made.design) == points(small_line(), None)
    assert points(small_line(**EDITS), None) != points(small_line(), None)
    assert (edited.weight, string_of(edited)) == (made.weight, string_of(made))
    assert (
        edited.basic_tower.problem.loading.loads[..., 0].max()
        > made.basic_tower.problem.loading.loads[..., 0].max()
    )
    assert not edited.feasible  # the arms are too short for twice the voltage


def test_a_design_gives_back_itself_and_its_loads(made):
    again = towerray.check(small_line(), made.design)
    assert again.design == made.design
    np.testing.assert_array_equal(
        again.basic_tower.problem.loading.loads, made.basic_tower.problem.loading.loads
    )


def test_a_typed_string_holds(made):
    line = small_line(conductor={"name": "ACSR Dog", "string_length": 1.5})
    assert string_of(towerray.check(line, made.design)) == 1.5


def test_a_tower_file_that_leaves_the_string_open_takes_the_designs(made):
    document = small_line() | {"tower": made.design["tower"]}
    check = towerray.check(document, made.design | {"string_length": 1.35})
    assert string_of(check) == 1.35


def test_variables_and_sections_may_be_edited_by_hand(made):
    design = deepcopy(made.design)
    design["variables"]["w0"] = 3.0
    design["sections"]["foot.leg"] = "L120x12"

    check = towerray.check(small_line(), design)

    assert dict(zip(*points(small_line(), design), strict=True))["L0.0"] == [1.5, 1.5, 0]
    assert check.design["sections"]["foot.leg"] == "L120x12"


def test_a_tower_file_keeps_its_own_tower(made):
    tower = deepcopy(made.design["tower"])
    tower["modules"][-1]["panels"] += 1
    check = towerray.check(small_line() | {"tower": tower}, made.design)
    assert check.counts["members"] == made.counts["members"] + 12  # 4 legs, struts and laces


def test_a_tower_for_one_circuit_is_refused_for_two(made):
    with pytest.raises(
        towerray.InputError, match="2 means 6 phases, but the loads are those of the 3"
    ):
        towerray.check(small_line(circuits=2), made.design)


def test_a_design_cannot_widen_the_base_beyond_the_files_bound(made):
    line = small_line() | {"outline": {"max_base_width": 2}}
    with pytest.raises(towerray.InputError, match="variables.w0: .* `max_base_width`"):
        towerray.check(line, made.design)


def test_the_files_links_reach_the_designs_groups(made):
    line = small_line() | {"fabrication": {"same_section": [["foot.leg", "foot.diagonal"]]}}
    failures = towerray.check(line, made.design).failures
    assert "same section" in {failure.check for failure in failures}


def sizes(check):
    return {group: (own["number"], own["size"]) for group, own in check.bolts.items()}


def test_the_bolts_are_checked_as_they_are_under_new_loads(made):
    line = small_line(deviation=60, conductor={"name": "ACSR Drake", "bundle": 2})
    without = {key: part for key, part in made.design.items() if key != "bolts"}

    kept, chosen_again = towerray.check(line, made.design), towerray.check(line, without)

    assert sizes(kept) == sizes(made) != sizes(chosen_again)
    assert kept.bolts["foot.leg"]["utilisation"] > 1 >= made.bolts["foot.leg"]["utilisation"]


def test_a_changed_section_gets_new_bolts_and_the_others_keep_theirs(made):
    design = deepcopy(made.design)
    design["sections"]["foot.leg"] = "L150x15"
    design["bolts"]["foot.leg"]["number"] = 22
    design["bolts"]["foot.diagonal"]["number"] = 5

    check = towerray.check(small_line(), design)

    assert check.bolts["foot.leg"]["number"] < 22 and check.bolts["foot.diagonal"]["number"] == 5
    assert any("'foot.leg' are for another section" in warning for warning in check.warnings)


@pytest.mark.parametrize(
    ("bolts", "message"),
    [
        ({"foot.leg": {"number": 3, "size": "M16"}}, "give an even number"),
        ({"foot.leg": {"number": 4, "size": "M17"}}, "has no bolt of size 'M17'"),
        ({"foot.lag": {"number": 4, "size": "M16"}}, "did you mean 'foot.leg'"),
    ],
)
def test_wrong_bolts_are_refused(made, bolts, message):
    with pytest.raises(towerray.InputError, match=message):
        towerray.check(small_line(), made.design | {"bolts": bolts})


@pytest.mark.slow
def test_a_family_and_each_of_its_towers_keep_the_designs_bolts():
    design = towerray.check(small_family()).design
    design["bolts"] = {"m3.chord": {"number": 10, "size": "M12"}}
    for variant in (None, "body+2_legs+1"):
        check = towerray.check(small_family(), design, variant=variant)
        assert sizes(check)["m3.chord"] == (10, "M12")
