import ezdxf
import numpy as np
import pytest
import yaml

import towerray
from towerray.problem import load_problem

FEET = [(-1500, -1250, 0), (1500, -1250, 0), (0, 2000, 0)]
TOP = (0, 100, 4300)


def drawn(lines, version="R2010", units=4):
    drawing = ezdxf.new(version, units=units)
    for layer, start, end in lines:
        drawing.modelspace().add_line(start, end, {"layer": layer})
    return drawing


def tripod(**options):
    return drawn([("Montantes", foot, TOP) for foot in FEET], **options)


@pytest.fixture
def imported(tmp_path):
    def convert(drawing, fmt="asc", **options):
        drawing.saveas(tmp_path / "own.dxf", fmt=fmt)
        result = towerray.import_dxf(
            tmp_path / "own.dxf", tmp_path / "own.yaml", overwrite=True, **options
        )
        return result, yaml.safe_load(result.path.read_text(encoding="utf-8"))

    return convert


def segments(document):
    nodes, groups = document["truss"]["nodes"], document["truss"]["groups"]
    return {
        name: sorted(sorted(tuple(nodes[end]) for end in member) for member in group["members"])
        for name, group in groups.items()
    }


@pytest.mark.parametrize(("version", "fmt"), [("R2010", "asc"), ("R2000", "asc"), ("R2018", "bin")])
def test_layers_become_groups_and_ends_merge_and_repeats_are_counted(imported, version, fmt):
    drawing = tripod(version=version)
    space = drawing.modelspace()
    space.add_line((0.4, 99, 4301), FEET[0], {"layer": "MONTANTES"})
    space.add_polyline3d(FEET, close=True, dxfattribs={"layer": "celosía"})
    space.add_line(FEET[1], FEET[0], {"layer": "otra"})
    space.add_line(TOP, (1, 100, 4300))
    space.add_text("Torre")
    result, document = imported(drawing, fmt)

    assert segments(document) == {
        "Montantes": sorted(sorted([foot, TOP]) for foot in FEET),
        "celosía": sorted(sorted([FEET[i - 1], FEET[i]]) for i in range(3)),
    }
    counted = ("merged_ends", "repeated_lines", "short_lines", "skipped_entities")
    assert [result.counts[name] for name in counted] == [1, 2, 1, 1]
    assert result.warnings == [
        "lines on layer 'otra' repeat lines on 'celosía', and stay in group 'celosía'"
    ]
    assert document["truss"]["supports"] == {1: "xyz", 2: "xyz", 3: "xyz"}
    check = towerray.check(result.path)
    assert check.problem.group_roles == ("leg", "bracing")
    assert "no hypothesis has a load" in check.warnings[0]


def test_a_line_is_cut_where_another_ends_on_it_but_not_where_one_crosses(imported):
    lines = [("a", (0, 0), (0, 4000)), ("b", (2, 1000), (3000, 0)), ("c", (0, 0), (3000, 1000))]
    result, document = imported(drawn([*lines, ("a", (0, 4000), (2, 1000))]))
    assert segments(document) == {
        "a": [[(0, 0), (2, 1000)], [(0, 4000), (2, 1000)]],
        "b": [[(2, 1000), (3000, 0)]],
        "c": [[(0, 0), (3000, 1000)]],
    }
    assert (result.counts["split_lines"], result.counts["repeated_lines"]) == (1, 1)
    assert "only one line ends at these nodes: 4, 5" in result.warnings[0]


def test_blocks_are_placed_and_hidden_layers_left_out(imported):
    drawing = drawn([("axes", (0, 0, -500), (0, 0, 9000))])
    drawing.layers.add("axes").off()
    drawing.blocks.new("leg").add_line((1000, 0, 0), (0, 0, 1500))
    for angle in (0, 90, 180):
        attributes = {"rotation": angle, "zscale": 2, "layer": "legs"}
        drawing.modelspace().add_blockref("leg", (0, 0, 0), attributes)
    result, document = imported(drawing)
    feet = [(1000, 0, 0), (0, 1000, 0), (-1000, 0, 0)]
    assert segments(document) == {"legs": sorted(sorted([foot, (0, 0, 3000)]) for foot in feet)}
    assert "Not imported: 1 on the hidden layer axes." in result.notes
    assert list(segments(imported(drawing, layers=["AXES"])[1])) == ["axes"]


def test_a_model_drawn_with_y_up_is_stood_upright(imported):
    drawing = drawn([("leg", (x, z, -y), (0, 4300, -100)) for x, y, z in FEET])
    assert segments(imported(drawing, up="y")[1]) == {"leg": sorted(sorted([f, TOP]) for f in FEET)}


def test_a_wrong_unit_or_a_near_miss_is_a_warning(imported):
    assert "4300 m across" in imported(tripod(units=6))[0].warnings[0]
    drawing = tripod()
    drawing.modelspace().add_line(FEET[0], (20, 100, 4300))
    assert any("20 mm apart" in warning for warning in imported(drawing)[0].warnings)
    assert imported(drawing, tolerance="3 cm")[0].counts["repeated_lines"] == 1


@pytest.mark.parametrize(
    ("drawing", "options", "words"),
    [
        (lambda: tripod(units=0), {}, "4300 across, and does not say"),
        (lambda: tripod(version="R12"), {}, "as in --units mm"),
        (lambda: drawn([]), {}, "has no lines"),
        (lambda: drawn([("0", (0, 0), (np.nan, 1))]), {}, "no usable coordinates"),
        (tripod, {"layers": ["Montante"]}, "did you mean 'Montantes'"),
        (tripod, {"tolerance": "5 kN"}, "--tolerance: got '5 kN'"),
        (tripod, {"tolerance": "9 m"}, "shorter than the tolerance"),
    ],
)
def test_what_cannot_be_imported_is_refused(imported, tmp_path, drawing, options, words):
    with pytest.raises(towerray.InputError, match=words):
        imported(drawing(), **options)
    assert not (tmp_path / "own.yaml").exists()


def test_a_cut_off_drawing_is_refused(tmp_path):
    tripod().saveas(tmp_path / "own.dxf")
    text = (tmp_path / "own.dxf").read_text()
    for damaged in (text[: text.rindex("\nLINE\n")], "", "AC1032"):
        (tmp_path / "own.dxf").write_text(damaged)
        with pytest.raises(towerray.InputError, match="save it"):
            towerray.import_dxf(tmp_path / "own.dxf", tmp_path / "own.yaml")


def test_a_jittered_drawing_of_the_reference_tower_gives_it_back(imported):
    problem, random = load_problem("tower220"), np.random.default_rng(0)
    ends = problem.coordinates(problem.variables.start)[problem.ends] * 1e3
    ends += random.uniform(-1, 1, ends.shape)
    layers = [problem.group_names[group] for group in problem.member_group]
    result, _ = imported(drawn(zip(layers, ends[:, 0], ends[:, 1], strict=True)))
    back = load_problem(result.path)
    assert (len(back.node_names), back.group_names) == (267, problem.group_names)
    expected = problem.lengths(problem.variables.start)
    assert back.lengths(back.variables.start) == pytest.approx(expected, abs=0.004)
