"""Face patterns, arms and heads: any legal stack is sound, and each key does what it says."""

import random
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from practical_towers import assessed
from random_stacks import OWN, assert_rigid, random_stack, tower

from towerray.errors import InputError
from towerray.model import CheckKind
from towerray.problem import load_problem
from towerray.problem.limits.clearances import Clearances
from towerray.towers import PANEL_TYPES

DOCS = Path(__file__).parents[2] / "docs"
REFUSED = re.compile(r"[.](hip|plan|side_type): ")  # keys that a random stack may combine badly
FOOT = {"type": "x", "height": 4, "width": 2}
FORK = {"type": "fork", "height": 8, "width": [12, 1.2]}
BRIDGE = {"type": "bridge", "height": 1.5, "arm": 10}


def points_of(problem, values=None):
    values = problem.structure.variables.start if values is None else values
    return dict(
        zip(problem.structure.node_names, problem.structure.coordinates(values), strict=True)
    )


def members_of(problem, group):
    return np.flatnonzero(
        problem.structure.member_group == problem.structure.group_names.index(group)
    )


def spans_of(problem, group):
    return problem.structure.spans(problem.structure.variables.start)[members_of(problem, group)]


@pytest.mark.parametrize(
    "seeds",
    [[*range(16), 237], pytest.param(range(16, 400), marks=pytest.mark.slow)],
    ids=["few", "many"],
)
def test_any_legal_stack_is_rigid_has_no_repeated_member_and_is_all_in_the_wind(seeds):
    built = 0
    for seed in seeds:
        modules, options = random_stack(random.Random(seed))
        try:
            problem = tower(*modules, **options)  # which refuses a repeated member
        except InputError as error:
            assert all(map(REFUSED.search, str(error).splitlines())), seed
            continue
        built, variables = built + 1, problem.structure.variables
        assert [text for text in problem.warnings if "is ignored" not in text] == [], seed
        assert_rigid(problem, variables.start)
        assert_rigid(problem, np.random.default_rng(seed).uniform(variables.lower, variables.upper))
    assert built > 0.6 * len(seeds)


def test_repeated_panels_have_one_slope_and_groups_of_their_own():
    problem = tower({"type": "x", "height": 14, "width": 1, "panels": 3}, base=8)
    points = points_of(problem)
    assert [*points["m1.p1.0"], *points["m1.p2.0"]] == pytest.approx([2, 2, 8, 1, 1, 12])
    for panel in (1, 2, 3):
        spans = abs(spans_of(problem, f"m1.p{panel}.diagonal"))
        assert spans[:, 2] / spans[:, :2].max(axis=1) == pytest.approx(4 / 3)


def test_small_panels_share_groups_and_start_sections_reach_them_all():
    module = {"type": "x", "height": 7, "panels": 7, "sections": {"leg": "L60x5"}}
    problem = tower(module, base=1)
    legs = [name for name in problem.structure.group_names if name.endswith("leg")]
    assert legs == ["m1.p1.leg", "m1.p4.leg", "m1.p7.leg"]
    assert problem.sizing.start_sections.tolist() == [0, -1] * 3
    assert len(tower(module | {"panels_per_group": 1}, base=1).structure.group_names) == 14


@pytest.mark.parametrize("parts", [2, 4, 6])
def test_the_diagonals_of_a_divided_x_stay_straight(parts):
    problem = tower({"type": "x", "height": 6, "width": 2, "parts": parts})
    values = np.array([4, 3, 2, 3.0])  # the faces at ±y taper 4 : 2, and the others do not
    points = points_of(problem, values)
    assert [*points["m1.c0"], *points["m1.c3"]] == pytest.approx([0, 1.5, 4, 1.5, 0, 3])
    spans = abs(problem.structure.spans(values)[members_of(problem, "m1.diagonal")])
    assert spans[:, 2] / spans[:, :2].max(axis=1) == pytest.approx(2)
    assert "m1.hip" not in problem.structure.group_names


def test_a_crossing_that_may_kink_is_held_by_a_diamond():
    modules = [{"type": "x", "height": 4, "parts": 2}, FOOT]
    assert "m1.hip" in tower(*modules, bends=[], height_bounds={}).structure.group_names
    assert "m1.hip" not in tower(*modules, bends=[]).structure.group_names


@pytest.mark.parametrize(
    ("staggered", "kind"), [(False, CheckKind.PLAIN), (True, CheckKind.OUT_OF_PLANE)]
)
def test_a_laced_leg_buckles_over_two_panels(staggered, kind):
    module = {"type": "zigzag", "height": 6, "panels": 6, "staggered": staggered}
    problem = tower(module | {"panels_per_group": 6}, base=1)
    checks, legs = problem.sizing.auxiliary, members_of(problem, "m1.p1.leg")
    lengths = checks.pieces @ problem.structure.lengths(problem.structure.variables.start)
    rows = [problem.sizing.details[d].check_kind == kind for d in checks.detail] & np.isin(
        checks.member, legs
    )
    assert rows.sum() >= 20 and lengths[rows] == pytest.approx(2)
    details = {problem.sizing.details[d].bracing for d in problem.sizing.member_detail[legs]}
    assert details == {"staggered" if staggered else None}


def test_rules_that_know_no_staggering_take_it_all_the_same():
    module = {"type": "zigzag", "height": 4, "panels": 4, "staggered": True}
    assert len(tower(module, base=1, rules="martinez2014").structure.held.nodes) == 12


@pytest.mark.parametrize("parts", range(1, 7))
def test_a_k_has_the_redundants_of_the_usual_rule(parts):
    problem = tower({"type": "k", "height": 6, "parts": parts, "plan": "none"})
    assert len(problem.structure.ends) == 4 * parts + 4 * (2 * parts + 2 + 4 * (parts - 1))
    assert spans_of(problem, "m1.leg")[:, 2] == pytest.approx(6 / parts)


def test_a_k_holds_the_pattern_above_it_which_then_needs_no_stay():
    diamond, k = {"type": "diamond", "height": 4}, {"type": "k", "height": 4}
    assert "m2.stay" in tower(FOOT, diamond).structure.group_names
    assert "m2.stay" not in tower(k, diamond).structure.group_names
    assert "m2.horizontal" not in tower(k, diamond | {"type": "inverted-k"}).structure.group_names


def test_a_joint_that_diagonals_meet_from_both_sides_is_braced_in_plan():
    diamonds = {"type": "diamond", "height": 6, "panels": 2}
    problem = tower(diamonds, {"type": "inverted-k", "height": 3})
    assert {"m1.p1.plan", "m1.plan"} < set(problem.structure.group_names)


def test_the_tips_are_where_the_keys_put_them():
    arm = {"type": "arm", "height": 2, "arm": 5}
    problem = tower(
        FOOT,
        arm | {"left_arm": 3, "end_width": 1},
        arm | {"level_top": True},
        arm | {"rise": 0.5, "sides": "left"},
        FOOT,
        height_bounds={},
    )
    points = points_of(problem, problem.structure.variables.upper)
    tips = ["m2.left", "m2.right.ahead", "m2.right.back", "m3.right", "m4.left"]
    expected = [[-3, 0, 4], [5, 0.5, 4], [5, -0.5, 4], [5, 0, 8], [-5, 0, 8.5]]
    assert np.array([points[tip] for tip in tips]) == pytest.approx(np.array(expected))


def test_a_name_outlasts_a_module_put_under_it():
    top = [FOOT | {"name": "the-waist"}, {"type": "arm", "name": "top", "height": 1, "arm": 4}]
    short, tall = (tower(*[FOOT | {"width": None}] * n, *top, bends=["the-waist"]) for n in (1, 2))
    assert short.structure.variables.names == tall.structure.variables.names
    assert {"wx_the_waist", "wy_top"} < set(tall.structure.variables.names)
    assert {"top.right", "L_top.0"} < set(tall.structure.node_names)
    assert set(short.structure.group_names) < set(tall.structure.group_names)


def test_a_width_between_bends_is_called_ignored():
    modules = [FOOT | {"width": 3.5}, FOOT]
    (warning,) = tower(*modules, bends=[]).warnings
    assert "modules[0].width: 3.5 is ignored here, and the straight legs give 3" in warning
    assert not tower(*modules, bends=[1]).warnings
    assert not tower(FOOT | {"width": 3}, FOOT, bends=[]).warnings


def test_the_middle_phase_is_measured_to_the_bridge_and_to_the_fork():
    def gap(drop):
        problem = tower(FOOT, FORK, BRIDGE, clearance={"distance": 0.5, "drop": drop})
        assert (
            problem.structure.node_names[problem.limits.of(Clearances)[0].clearances[-1].node]
            == "m3.middle"
        )
        return 0.5 / assessed(problem).by_check["clearance"][-1]

    assert gap(1) == pytest.approx(1)
    # The inner leg runs from (-1, 4) to (4.8, 12), and the phase hangs at (0, 12 - drop).
    for drop in (0, 4):
        assert gap(drop) == pytest.approx((5.8 * (8 - drop) - 8) / np.hypot(5.8, 8))


def test_with_no_clearance_the_window_cannot_shrink():
    for clearance, least in ((None, 12), ({"distance": 1}, 3.6)):
        variables = tower(
            FOOT, FORK, BRIDGE, plan="square", clearance=clearance
        ).structure.variables
        assert variables.names == ("w0", "w1", "wx2", "wy2")
        assert variables.lower[2] == least


def test_the_line_hangs_on_every_phase_and_peak_of_a_waist_tower():
    problem = load_problem("waist400")
    loaded = {
        problem.structure.node_names[node]
        for node in np.flatnonzero(problem.loading.loads.any(axis=(0, 2)))
    }
    assert loaded == {"bridge.left", "bridge.middle", "bridge.right", "peak.left", "peak.right"}


def test_a_pattern_in_the_file_gives_what_the_library_gives():
    own = {
        "mirrored": True,
        "points": {"G": ["A", "N", 0.5]},
        "diagonal": [["A", "G"], ["G", "N"]],
        "redundant": [["G", "W"], ["G", "D"]],
    }
    mine = tower(FOOT | {"type": "mine"}, patterns={"mine": own})
    library = tower(FOOT | {"type": "k", "parts": 2, "plan": "none"})
    for group in library.structure.group_names:
        assert spans_of(mine, group) == pytest.approx(spans_of(library, group))


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ({"diagonal": [["A", "C"]]}, "can fold within the face"),
        ({"diagonal": [["S", "W"], ["W", "N"]], "mirrored": True}, "can fold within the face"),
        ({"diagonal": [["A", "Z"]]}, "unknown point 'Z'"),
        ({"diagonal": [["A", "D"]]}, "does not cross the face"),
        ({"diagonal": [["A", "C"], ["B", "D"]], "mirrored": True}, "there twice"),
        (OWN["n"] | {"points": {"P": [2, 0.5]}}, "not within the panel"),
        (OWN["n"] | {"points": {"P": ["A", "C"]}}, "write [u, v]"),
        (OWN["n"] | {"points": {"P": [0.2, 0.3]}}, "no bar ends at point 'P'"),
    ],
)
def test_an_unsound_pattern_is_refused(pattern, words):
    with pytest.raises(InputError, match="tower.patterns.mine") as caught:
        tower(FOOT | {"type": "mine"}, patterns={"mine": pattern})
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("modules", "words"),
    [
        ([FOOT | {"parts": 3}], "use one of 1, 2, 4, 6"),
        ([FOOT | {"staggered": True}], "only zigzags"),
        ([FOOT | {"hip": True}], "no nodes for hips"),
        ([FOOT | {"type": "k", "hip": True, "plan": "cross"}], "give `plan: diamond`"),
        ([FOOT | {"type": "inverted-k", "parts": 2, "hip": True}], "stand on a diamond"),
        ([FOOT | {"type": "k", "plan": "none"}, FOOT | {"type": "diamond"}], "with `diamond`"),
        ([FOOT | {"side_type": "zigzig"}], "did you mean 'zigzag'?"),
        ([FOOT | {"knee": 3}], "makes no use of this"),
        ([FOOT | {"name": "a"}] * 2, "module 1 has this name too"),
        ([FOOT | {"name": "L2"}], "like the names"),
        ([FOOT, FORK], "needs a 'bridge'"),
        ([FOOT, BRIDGE], "stands on a 'fork'"),
        ([FOOT, FORK | {"width": 12}, BRIDGE], "give the fork's top as"),
        ([FOOT, FORK | {"arm": 9}, BRIDGE], "add `knee`"),
        ([FOOT, FORK, BRIDGE | {"arm": 5}], "give more than 6"),
        ([FOOT, FORK, BRIDGE | {"width": 3}], "give this there"),
        ([FOOT, FORK, BRIDGE, FOOT], "only a 'twin-peak'"),
    ],
)
def test_keys_that_make_no_tower_are_refused(modules, words):
    with pytest.raises(InputError) as caught:
        tower(*modules)
    assert words in str(caught.value)


def test_the_gallery_is_up_to_date_and_shows_every_type():
    files = runpy.run_path(str(DOCS / "gallery.py"))["gallery"]()
    for name, content in files.items():
        assert (DOCS / name).read_text(encoding="utf-8") == content, "run docs/gallery.py"
    pictures = "".join(files.values())
    assert all(f"{name}<" in pictures or f"{name}," in pictures for name in PANEL_TYPES)
