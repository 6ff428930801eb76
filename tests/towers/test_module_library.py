import itertools
import random
from pathlib import Path

import numpy as np
import pytest

from towerray.errors import InputError
from towerray.problem import compile_problem, load_problem, stored_document

# These leave no joint for the solver to hold. The others are tested in test_panels.py.
BODIES = ["k", "braced-x", "x", "super-x", "short-arm", "long-arm", "super-lambda"]
FOOTINGS = [name for name in BODIES if "arm" not in name]


def tower(*modules, base=4, length="m", **options):
    return compile_problem(
        {
            "units": {"length": length, "force": "kN", "mass": "kg"},
            "material": {"grade": "S355"},
            "rules": "martinez2014",
            "catalog": {"angles": ["L60x5", "L90x8"]},
            "hypotheses": {"none": {}},
            "tower": {"base": {"width": base}, "modules": modules, **options},
        }
    )


def module(kind, **keys):
    return {
        "type": kind,
        "height": 3,
        **({"arm": 7} if "arm" in kind or "twin" in kind else {}),
        **keys,
    }


def assert_sound(problem, values):
    """Rigid by the rank of the equilibrium matrix, and no member lies along another."""
    directions = problem.structure.spans(values) / problem.structure.lengths(values)[:, None]
    matrix = np.zeros((len(directions), len(problem.structure.node_names), 3))
    for end, sign in enumerate((1, -1)):
        matrix[np.arange(len(directions)), problem.structure.ends[:, end]] = sign * directions
    assert (
        np.linalg.matrix_rank(matrix[:, ~problem.structure.fixed], tol=1e-6)
        == (~problem.structure.fixed).sum()
    )
    for node in range(len(problem.structure.node_names)):
        leaving = matrix[(problem.structure.ends == node).any(axis=1), node]
        assert np.triu(leaving @ leaving.T, 1).max() < 1 - 1e-9


def test_tower220_is_the_reference_truss():
    built = load_problem("tower220")
    reference = load_problem(Path(__file__).parents[1] / "data" / "tower220-truss.yaml")
    assert (
        len(built.structure.node_names),
        len(built.structure.ends),
        len(built.structure.group_names),
    ) == (267, 839, 77)
    assert stored_document(built) == stored_document(reference)
    assert built.structure.node_names == reference.structure.node_names
    assert built.structure.group_names == reference.structure.group_names
    assert built.structure.variables.names == reference.structure.variables.names
    assert built.member_masses(built.start_design()).sum() == pytest.approx(40810.46, abs=0.005)


@pytest.mark.parametrize(
    "kinds",
    [
        *([kind] for kind in [*FOOTINGS, "peak"]),
        *(["x", *pair] for pair in itertools.product(BODIES, [*BODIES, "peak", "twin-peak"])),
    ],
    ids="+".join,
)
def test_every_module_stands_alone_and_on_every_other(kinds):
    problem = tower(*map(module, kinds))
    assert_sound(problem, problem.structure.variables.start)


@pytest.mark.parametrize("seed", range(60))
def test_random_stacks_are_sound_anywhere_within_their_bounds(seed):
    chance = random.Random(seed)
    kinds = [chance.choice(FOOTINGS), *chance.choices(BODIES, k=chance.randint(0, 5))]
    widths = [[chance.uniform(1, 8), chance.uniform(1, 8)] for _ in kinds]
    modules = [
        module(kind, height=chance.uniform(1.5, 8), width=width)
        for kind, width in zip(kinds, widths, strict=True)
    ]
    problem = tower(*modules, *[module("peak")] * chance.randint(0, 1), base=[8, 6])
    variables = problem.structure.variables
    assert_sound(problem, variables.start)
    assert_sound(problem, np.random.default_rng(seed).uniform(variables.lower, variables.upper))


@pytest.mark.parametrize(
    ("lower", "upper", "gains_frame"),
    [
        ("x", "short-arm", True),
        ("braced-x", "long-arm", True),
        ("x", "peak", True),
        ("x", "k", False),
        ("k", "short-arm", False),
    ],
)
def test_an_open_top_gains_a_frame_under_arms_and_peaks(lower, upper, gains_frame):
    assert ("m1.frame" in tower(module(lower), module(upper)).structure.group_names) == gains_frame


def test_widths_carry_upward_and_get_default_bounds():
    problem = tower(module("x", width=[2000, 500]), module("x"), base=4000, length="mm")
    assert problem.structure.variables.start.tolist() == [4000, 4000, 2000, 500, 2000, 500]
    assert problem.structure.variables.lower.tolist() == [1200, 1200, 600, 300, 600, 300]
    assert problem.structure.variables.upper.tolist() == [6000, 6000, 3000, 750, 3000, 750]


def test_the_body_cannot_grow_past_an_arm_tip():
    problem = tower(module("x"), module("short-arm", arm=2.5))
    assert problem.structure.variables.upper.tolist() == [6, 6, 4.5, 6, 4.5, 6]


def test_start_sections_can_be_given_for_some_groups():
    problem = tower(module("x", sections={"frame": "L60x5", "leg": "L90x8"}), module("peak"))
    assert problem.sizing.start_sections.tolist() == [1, -1, 0, -1]


@pytest.mark.parametrize(
    ("modules", "words"),
    [
        ([], "tower.modules: [] has too few"),
        ([module("peak"), module("x")], "modules[0].type: a 'peak' ends in a point"),
        ([module("peak", width=1)], "has no width"),
        ([module("long-arm")], "would lie on the ground"),
        ([module("x"), module("long-arm", arm=2)], "modules[1].arm: 2 ends inside the body"),
        ([module("x"), module("long-arm", arm=None)], "modules[1].arm: this key is missing"),
        ([module("x", arm=5)], "'x' has no arms"),
        ([module("supr-x", sections=["L60x5"])], "did you mean 'super-x'?"),
        ([module("x", height=0)], "modules[0].height: '0' is too small"),
        ([module("x", width=[1, 2, 3])], "give at most 2"),
        ([module("x", sections=["L60x5"])], "give one each for leg, diagonal"),
        ([module("x", sections={"legs": "L60x5"})], "did you mean 'leg'?"),
        ([module("x", sections=["L60x5", "L90x9"])], "sections.diagonal: unknown section 'L90x9'"),
    ],
)
def test_a_senseless_stack_is_refused(modules, words):
    with pytest.raises(InputError) as caught:
        tower(*modules)
    assert words in str(caught.value)


@pytest.mark.parametrize("kind", ["x", "braced-x"])
def test_a_horizontal_runs_along_each_top_edge(kind):
    upper = {"type": "super-x", "height": 3}
    problem = tower({"type": kind, "height": 4, "width": 3, "horizontal": True}, upper)
    members = problem.structure.member_group == problem.structure.group_names.index("m1.horizontal")
    assert problem.structure.lengths(problem.structure.variables.start)[members] == pytest.approx(
        [3] * 4
    )


def test_a_peak_cannot_have_a_horizontal():
    with pytest.raises(InputError, match="no top edge"):
        tower({"type": "k", "height": 4}, {"type": "peak", "height": 2, "horizontal": True})
