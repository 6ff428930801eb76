from pathlib import Path

import ezdxf
import numpy as np
import pytest
import yaml

import towerray
from towerray.problem import load_problem

FIELD = Path(__file__).parents[1] / "data/cases/field"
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
    assert result.unresolved[-1] == (
        "lines on layer 'otra' repeat lines on 'celosía', and stay in group 'celosía'"
    )
    assert document["truss"]["supports"] == {1: "xyz", 2: "xyz", 3: "xyz"}
    check = towerray.check(result.path)
    assert check.basic_tower.problem.structure.group_roles == ("leg", "bracing")
    assert "no load case has a load" in check.warnings[0]


def test_a_line_is_cut_where_another_ends_on_it_but_not_where_one_crosses(imported):
    lines = [("a", (0, 0), (0, 4000)), ("b", (2, 1000), (3000, 0)), ("c", (0, 0), (3000, 1000))]
    result, document = imported(drawn([*lines, ("a", (0, 4000), (2, 1000))]))
    assert segments(document) == {
        "a": [[(0, 0), (2, 1000)], [(0, 4000), (2, 1000)]],
        "b": [[(2, 1000), (3000, 0)]],
        "c": [[(0, 0), (3000, 1000)]],
    }
    assert (result.counts["split_lines"], result.counts["repeated_lines"]) == (1, 1)
    assert "only one line ends at these nodes: 4, 5" in result.unresolved[-1]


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


def test_an_odd_size_or_a_near_miss_is_a_warning(imported):
    assert "4300 m across" in imported(tripod(), units="m")[0].warnings[0]
    drawing = tripod()
    drawing.modelspace().add_line(FEET[0], (20, 100, 4300))
    assert any("20 mm apart" in warning for warning in imported(drawing)[0].warnings)
    assert imported(drawing, tolerance="3 cm")[0].counts["repeated_lines"] == 1


@pytest.mark.parametrize(
    ("drawing", "options", "words"),
    [
        (lambda: tripod(units=0), {}, "4300 across, and does not say"),
        (lambda: tripod(version="R12"), {}, "as in --units mm"),
        (lambda: tripod(units=6), {}, "4300 m across .* pass --units mm"),
        (lambda: tripod(units=1), {}, "pass --units mm"),
        (tripod, {"supports": "feet"}, "no point on layer 'feet'"),
        (tripod, {"encoding": "hex"}, "--encoding: got 'hex'"),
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
    ends = (
        problem.structure.coordinates(problem.structure.variables.start)[problem.structure.ends]
        * 1e3
    )
    ends += random.uniform(-1, 1, ends.shape)
    layers = [problem.structure.group_names[group] for group in problem.structure.member_group]
    result, _ = imported(drawn(zip(layers, ends[:, 0], ends[:, 1], strict=True)))
    back = load_problem(result.path)
    assert (len(back.structure.node_names), back.structure.group_names) == (
        267,
        problem.structure.group_names,
    )
    expected = problem.structure.lengths(problem.structure.variables.start)
    assert back.structure.lengths(back.structure.variables.start) == pytest.approx(
        expected, abs=0.004
    )


def test_a_hillside_tower_stands_on_four_feet(tmp_path):
    result = towerray.import_dxf(FIELD / "short-leg.dxf", tmp_path / "own.yaml")
    check = towerray.check(result.path)
    problem, lifts = check.basic_tower.problem, check.basic_tower.response.reactions[0, :, 2]
    points = problem.structure.coordinates(problem.structure.variables.start)
    shares = {tuple(points[n]): 100 * lifts[n] / lifts.sum() for n in np.flatnonzero(lifts)}
    by_opensees = {
        (1.875, 1.875, 1): 23.46,
        (-2, -2, 0): 26.58,
        (2, -2, 0): 24.98,
        (-2, 2, 0): 24.98,
    }
    assert shares == pytest.approx(by_opensees, abs=0.01)
    assert "different levels" in result.unresolved[-1]


def hillside(rises, ties):
    """Two panels with V bracing, and low arms that droop. Each foot is raised along its leg."""
    corners = [(1, 1), (-1, 1), (-1, -1), (1, -1)]

    def at(corner, z):
        return (*(side * (3000 - z / 8) for side in corners[corner % 4]), z)

    lines = []
    for c in range(4):
        middle = tuple(np.add(at(c, 5000), at(c + 1, 5000)) / 2)
        foot, next_foot = at(c, rises[c]), at(c + 1, rises[(c + 1) % 4])
        lines += [(foot, at(c, 14000)), (foot, at(c + 1, 5000)), (next_foot, at(c, 5000))]
        lines += [(at(c, z), at(c + 1, z)) for z in (5000, 14000)]
        lines += [(middle, at(c, 14000)), (middle, at(c + 1, 14000))]
        lines += [(foot, next_foot)] * ties
        lines += [(at(c, z), (7000 * corners[c][0], 0, 4500)) for z in (5000, 8000)]
    return drawn(("0", *line) for line in lines), [at(c, rises[c]) for c in range(4)]


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(
    "rises", [(0, 0, 0, 0), (0, 20, 0, 0), (0, 3000, 1500, 500), (0, 0, 2000, 2000)]
)
def test_feet_are_found_at_any_level_and_arms_and_braces_are_no_feet(imported, rises, ties):
    drawing, feet = hillside(rises, ties)
    truss = imported(drawing)[1]["truss"]
    assert {tuple(truss["nodes"][node]) for node in truss["supports"]} == set(feet)


def test_a_header_with_the_wrong_unit_is_recognised(tmp_path):
    with pytest.raises(towerray.InputError, match=r"pass --units m \(18 m across\)"):
        towerray.import_dxf(FIELD / "wrong-unit.dxf", tmp_path / "own.yaml")
    result = towerray.import_dxf(FIELD / "wrong-unit.dxf", tmp_path / "own.yaml", units="m")
    assert (result.counts["nodes"], result.counts["members"]) == (20, 64)
    assert "6 x 6 x 18 m" in result.notes[0] and "towerray prepare" in result.notes[-1]


@pytest.mark.parametrize(
    ("marks", "options", "held"),
    [
        ({"Apoyos": [FEET[0], TOP], "Cargas": FEET}, {}, {1, 4}),
        ({"7": [FEET[0], TOP]}, {"supports": "7", "layers": ["Montantes"]}, {1, 4}),
        ({"7": FEET, "8": [TOP]}, {}, {1, 2, 3}),
        ({"nodes": [*FEET, TOP]}, {}, {1, 2, 3}),
    ],
)
def test_points_mark_the_supports(imported, marks, options, held):
    drawing = tripod()
    for layer, points in marks.items():
        for point in points:
            drawing.modelspace().add_point(point, {"layer": layer})
    result, document = imported(drawing, **options)
    assert document["truss"]["supports"].keys() == held
    assert ("at the points on '" in " ".join(result.notes)) == ("nodes" not in marks)
    assert any("look like feet" in warning for warning in result.warnings) == (4 in held)


@pytest.mark.parametrize(
    ("page", "written", "name", "options"),
    [
        ("ANSI_936", "gbk", "主材", {}),
        ("GB2312", "gbk", "主材镕", {}),
        ("BIG5", "big5", "主材功", {}),
        ("ANSI_936", "utf-8", "主材", {}),
        ("ANSI_1252", "gbk", "主材", {}),
        ("ANSI_1252", "gbk", "腿1", {}),
        ("ANSI_1252", "big5", "主材", {}),
        ("ANSI_1252", rb"\M+5D6F7\M+5B2C4", "主材", {}),
        ("ANSI_1252", rb"\U+4E3B\U+6750", "主材", {}),
        ("ANSI_1252", "cp1252", "FUNDAÇÃO celosía Ø16", {}),
        ("ANSI_1252", "cp1252", "FUNDAÇÃO", {}),
        ("ANSI_1252", "utf-8", "Ω≤µ→", {}),
        ("ANSI_1251", "cp1251", "Пояс", {}),
        ("ANSI_1252", "cp1251", "Пояс", {"encoding": "cp1251"}),
    ],
)
def test_layer_names_are_decoded(tmp_path, page, written, name, options):
    encoded = written if isinstance(written, bytes) else name.encode(written)
    result = towerray.import_dxf(with_layer(tmp_path, page, encoded), **options)
    problem = load_problem(result.path)
    assert problem.structure.group_names == (name,)
    assert problem.structure.group_roles == ("leg" if "主材" in name else "bracing",)
    assert bool(result.other_warnings) == (page == "ANSI_1252" and written in ("gbk", "big5"))


def test_a_name_in_another_code_page_is_shown_with_the_remedy(tmp_path):
    result = towerray.import_dxf(with_layer(tmp_path, "ANSI_1252", "Пояс".encode("cp1251")))
    (warning,) = result.other_warnings
    assert "'Ïîÿñ'" in warning and "--encoding" in warning


def with_layer(folder, page, name):
    """A drawing whose header names this code page, and whose only layer has these bytes."""
    path = folder / "own.dxf"
    drawn([("NAME_HERE", foot, TOP) for foot in FEET], "R2000").saveas(path)
    raw = path.read_bytes().replace(b"ANSI_1252", page.encode())
    path.write_bytes(raw.replace(b"NAME_HERE", name))
    return path
