"""Arms and levels that are variables, in a tower, a layout and a family."""

from copy import deepcopy

import pytest
from load_case_files import case_document

import towerray
from towerray.problem import compile_problem
from towerray.problem.choices import chosen_problem
from towerray.problem.layouts.layout import Layout
from towerray.problem.layouts.space import layout_space
from towerray.problem.limits.spacings import SpacingChecks, Spacings
from towerray.problem.specification import specification_of
from towerray.problem.variants import named_variant, tower_of

MODULES = [
    {"type": "k", "height": 5, "parts": 2},
    {
        "type": "x",
        "height": 17,
        "panels": 5,
        "width": 1.5,
        "min_elevation": 15,
        "max_elevation": 23,
    },
    {"type": "arm", "height": 1.4, "arm": 4, "left_arm": 4.5, "min_arm": 3, "max_arm": 5},
    {"type": "peak", "height": 5, "min_elevation": 24, "max_elevation": 30},
]


def tower_file(changes=None, line=None, **tower):
    modules = deepcopy(MODULES)
    for i, keys in (changes or {}).items():
        modules[i] = {key: x for key, x in (modules[i] | keys).items() if x is not None}
    tower = {"base": {"width": 5}, "plan": "square", "bends": [2, 3], "height_bounds": {}} | tower
    document = case_document("usage/10-line-data-only", tower=tower | {"modules": modules})
    document["line"] |= {"circuits": None} | (line or {})
    return document


def moved(problem, **values):
    variables = problem.structure.variables
    found = variables.start.copy()
    for name, value in values.items():
        found[variables.names.index(name)] = value
    return found


def point(problem, values, node):
    return problem.structure.coordinates(values)[problem.structure.node_names.index(node)].tolist()


def spacings(problem, values):
    each = problem.limits.of(Spacings)[0].spacings
    names = [f"{spacing.check}: {spacing.subject}" for spacing in each]
    used = SpacingChecks(each).utilisations(problem.structure.variables.expand(values))
    return dict(zip(names, used, strict=True))


@pytest.fixture(scope="module")
def problem():
    return compile_problem(tower_file())


def test_tips_and_apex_follow_their_variables(problem):
    values = moved(problem, z2=21, a3=3.5, z4=27)
    assert point(problem, values, "m3.left") == pytest.approx([-3.5, 0, 21])
    assert point(problem, values, "m3.right") == pytest.approx([3, 0, 21])
    assert point(problem, values, "peak") == pytest.approx([0, 0, 27])


def test_the_line_holds_them_back_and_takes_its_wind_at_their_highest(problem):
    assert max(spacings(problem, problem.structure.variables.start).values()) <= 1
    low = spacings(problem, moved(problem, z2=18))
    assert low["ground clearance: conductor at m3.left"] > 1
    flat = spacings(problem, moved(problem, z4=24))
    assert flat["shielding angle: m3.left under peak"] > 1
    assert problem.loading.line.heights == pytest.approx(
        {"conductor": 23, "earth_wire": 30, "top": 30}
    )


def test_body_modules_without_a_range_stretch_in_proportion():
    document = tower_file({3: {"min_height": 3, "max_height": 7}}, height_bounds=None)
    problem = compile_problem(document)
    assert point(problem, moved(problem, z2=19.8), "L1.0")[2] == pytest.approx(4.5)


def test_a_layout_carries_the_shape_and_keeps_the_files_bounds(problem):
    values = moved(problem, z2=21.8, a3=4.2, z4=28)
    layout = layout_space(specification_of(problem)).given.shaped_like(problem, values)
    chosen = chosen_problem(problem, {"layout": layout.as_dict()})
    for node in ("m3.left", "m3.right", "peak"):
        found = point(chosen, chosen.structure.variables.start, node)
        assert found == pytest.approx(point(problem, values, node))
    variables = chosen.structure.variables
    bounds = dict(
        zip(variables.names, zip(variables.lower, variables.upper, strict=True), strict=True)
    )
    assert [bounds[name] for name in ("z2", "a3", "z4")] == [(15, 23), (3, 5), (24, 30)]


@pytest.mark.parametrize(
    ("module", "keys", "message"),
    [(2, {"arm": 2.5}, "min_arm"), (1, {"height": 18.5}, "max_elevation")],
)
def test_a_design_cannot_leave_the_bounds(problem, module, keys, message):
    layout = layout_space(specification_of(problem)).given.as_dict()
    layout["modules"][module] |= keys
    with pytest.raises(towerray.InputError, match=message):
        chosen_problem(problem, {"layout": Layout.model_validate(layout).as_dict()})


BY_HAND = {"diameter": "28 mm", "weight": "1.6 kg/m", "tension": {"wind": 40}}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (tower_file(line={"earth_wire": None}), "a cable of the `line` at .*peak"),
        (tower_file(line={"conductor": BY_HAND}), "has a `name` or a `sag`"),
        (tower_file({2: {"max_arm": None}}), "needs `max_arm` too"),
        (tower_file({2: {"min_arm": 4.6}}), "not between `min_arm`"),
        (tower_file({0: {"min_arm": 1, "max_arm": 2}}), "has no arms"),
        (tower_file(height_bounds=None), "no height can follow"),
    ],
)
def test_bounds_that_nothing_backs_are_refused(document, message):
    with pytest.raises(towerray.InputError, match=message):
        compile_problem(document)


def test_a_family_asks_ground_clearance_of_its_basic_tower_and_one_head_of_all():
    windy = {"wind_speed": "36 m/s"}  # so that the string's length depends on the height
    family = compile_problem(
        tower_file(line=windy, body_extensions=[0, 9], leg_extensions=[-2, 0, 1])
    )
    values = moved(family, z2=20, a3=4)
    own = spacings(family, values)
    basic, short = (
        spacings(tower_of(family, named_variant(family, name)).problem, values)
        for name in ("body+0_legs+0", "body+0_legs-2")
    )
    assert basic == pytest.approx(own)
    assert short == pytest.approx({k: x for k, x in own.items() if not k.startswith("ground")})
    single = compile_problem(tower_file(line=windy))
    name = "ground clearance: conductor at m3.left"
    assert own[name] == pytest.approx(spacings(single, moved(single, z2=20))[name], abs=0.1)
