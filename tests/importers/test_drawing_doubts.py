"""What the DXF importer and `prepare` leave unresolved, and what they must not misread."""

from pathlib import Path

import ezdxf
import pytest
import yaml

import towerray

CASES = Path(__file__).parents[1] / "data" / "cases"
FEET, TOP = [(-1.5, -1.25, 0), (1.5, -1.25, 0), (0, 2, 0)], (0, 0.1, 4.3)


def imported(drawing, folder, **options):
    if not isinstance(drawing, Path):
        drawing.saveas(folder / "own.dxf")
        drawing = folder / "own.dxf"
    result = towerray.import_dxf(drawing, folder / "own.yaml", overwrite=True, **options)
    return result, yaml.safe_load(result.path.read_text(encoding="utf-8"))


def tripod():
    """With a role and marked supports, so that nothing of the structure is guessed."""
    drawing = ezdxf.new(units=6)
    for foot in FEET:
        drawing.modelspace().add_line(foot, TOP, {"layer": "legs"})
        drawing.modelspace().add_point(foot, {"layer": "supports"})
    return drawing


def test_a_drawing_passes_only_once_its_loads_and_steel_are_settled(tmp_path):
    drawing = tripod()
    drawing.modelspace().add_text("Tower")
    drawing.modelspace().add_circle(TOP, 0.1)
    result, document = imported(drawing, tmp_path)
    loads, steel = towerray.check(result.path).unresolved
    assert "only the self weight" in loads and "S275, en1993 and angles-european" in steel
    assert result.unresolved == document.pop("unresolved") == [loads, steel]
    assert towerray.check(document).feasible


def hidden_line(drawing):
    drawing.layers.add("old").off()
    drawing.modelspace().add_line(*FEET[:2], {"layer": "old"})


def unmarked(drawing):
    for point in drawing.modelspace().query("POINT"):
        drawing.modelspace().delete_entity(point)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.modelspace().add_arc((0, 0), 1, 0, 90), "may be members: 1 ARC"),
        (lambda d: d.modelspace().add_spline([FEET[0], (0, -1, 0), FEET[1]]), "members: 1 SPLINE"),
        (lambda d: d.modelspace().add_3dface(FEET), "members: 1 3DFACE"),
        (hidden_line, "members: 1 on the hidden layer old"),
        (lambda d: d.modelspace().add_line(*FEET[:2], {"layer": "B7"}), "no role: 'B7'"),
        (unmarked, "the lowest nodes were pinned: 1, 2, 3"),
    ],
)
def test_what_was_left_out_or_guessed_is_unresolved(change, words, tmp_path):
    change(drawing := tripod())
    (entry,) = imported(drawing, tmp_path)[1]["unresolved"][2:]
    assert words in entry


def test_layers_that_the_user_leaves_out_are_settled(tmp_path):
    hidden_line(drawing := tripod())
    drawing.modelspace().add_arc((0, 0), 1, 0, 90)
    assert len(imported(drawing, tmp_path, layers=["legs"])[0].unresolved) == 2


def test_an_odd_size_is_unresolved_unless_the_user_gave_the_unit(tmp_path):
    drawing = ezdxf.new(units=4)
    for foot in FEET:
        drawing.modelspace().add_line([200 * x for x in foot], [200 * x for x in TOP])
    assert "0.86 m across" in imported(drawing, tmp_path)[0].unresolved[-1]
    assert "0.86 m across" in imported(drawing, tmp_path, units="mm")[0].other_warnings[0]


def test_a_straight_spline_is_a_member(tmp_path):
    assert imported(CASES / "imports" / "straight-splines.dxf", tmp_path)[0].counts["members"] == 5
    drawing = tripod()
    drawing.modelspace().add_spline([FEET[0], (0.2, -1.25, 0), FEET[1]], dxfattribs={"layer": "a"})
    drawing.modelspace().add_open_spline([FEET[1], FEET[2], FEET[0]], 1, dxfattribs={"layer": "b"})
    groups = imported(drawing, tmp_path)[1]["truss"]["groups"]
    assert (groups["a"]["members"], groups["b"]["members"]) == ([[1, 2]], [[2, 3], [3, 1]])


def test_a_post_in_a_low_arm_is_no_foot(tmp_path):
    _, document = imported(CASES / "imports" / "arm-as-foot.dxf", tmp_path)
    assert list(document["truss"]["supports"]) == [1, 2]
    loaded = document | {"self_weight": False, "hypotheses": {"wind": {16: [20, 0]}}}
    reactions = towerray.check(loaded).basic_tower.response.reactions
    assert reactions[0, :2, 1] == pytest.approx([-120e3, 120e3])  # 20 kN · 12 m / 2 m


def test_the_tip_of_a_short_arm_with_a_steep_tie_is_no_foot(tmp_path):
    drawing = ezdxf.readfile(CASES / "imports" / "arm-as-foot.dxf")
    for root in ((-1, 2), (-1, 4)):
        drawing.modelspace().add_line(root, (-2, 2))
    assert list(imported(drawing, tmp_path)[1]["truss"]["supports"]) == [1, 2]


def test_prepare_settles_the_roles_and_adds_its_own_guesses(tmp_path):
    result, _ = imported(CASES / "field" / "one-layer.dxf", tmp_path)
    (roles,) = [entry for entry in result.unresolved if "tell no role" in entry]
    kept = [entry for entry in result.unresolved if entry != roles]
    *inherited, crossings = towerray.check(towerray.prepare(result.path).path).unresolved
    assert inherited == kept and "taken to be bolted where they cross" in crossings
    assert towerray.prepare(result.path, bolted_crossings=False, overwrite=True).unresolved == kept
