import json
import pickle
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

from towerray.model import NO_SECTION
from towerray.problem import (
    compile_problem,
    example_names,
    example_summary,
    example_text,
    json_schema,
    load_problem,
    stored_document,
    truss_yaml,
)
from towerray.problem.limits.displacements import Displacements

AREAS = "{areas: [100, 250.5]}"
NO_START = (", section: 250.5", "")
SCHEMA = jsonschema.Draft202012Validator(json_schema())


def arrays(problem):
    owners = (problem, problem.structure.variables, problem.sizing.catalog)
    found = [v for owner in owners for v in vars(owner).values() if isinstance(v, np.ndarray)]
    return [array.tobytes() for array in (*found, problem.structure.placement.toarray())]


def assert_round_trips(problem, folder: Path):
    (folder / "copy.json").write_text(
        json.dumps(stored_document(problem), indent="\t", allow_nan=False)
    )
    (folder / "copy.yaml").write_text(truss_yaml(problem), encoding="utf-8")
    assert yaml.safe_load(truss_yaml(problem)) == stored_document(problem)
    SCHEMA.validate(stored_document(problem))
    for copy in (
        compile_problem(json.loads(json.dumps(stored_document(problem)))),
        load_problem(folder / "copy.json"),
        load_problem(folder / "copy.yaml"),
        pickle.loads(pickle.dumps(problem)),
    ):
        assert stored_document(copy) == stored_document(problem)
        assert arrays(copy) == arrays(problem)
        assert (copy.sizing.material, copy.sizing.rules) == (
            problem.sizing.material,
            problem.sizing.rules,
        )


def test_a_plane_truss_compiles_to_si(bracket):
    problem = bracket()
    assert (problem.name, problem.structure.dimensions, problem.loading.self_weight) == (
        "bracket",
        2,
        False,
    )
    assert problem.structure.lengths(problem.structure.variables.start) == pytest.approx([4, 5])
    assert problem.sizing.material.modulus == pytest.approx(200e9)
    assert problem.sizing.material.density == pytest.approx(8000)
    assert problem.sizing.catalog.area == pytest.approx([100e-6, 250.5e-6])
    assert problem.loading.loads.tolist() == [[[0, 0, 0], [0, 0, 0], [1e3, -1e4, 0]]]
    assert problem.structure.fixed.tolist() == [[True] * 3, [True] * 3, [False, False, True]]
    limits = Displacements.of(problem)
    assert (limits.places.tolist(), limits.limits.tolist()) == ([3 * 2 + 1], [0.005])
    assert problem.loading.safety_factors.tolist() == [1.5]
    assert problem.sizing.start_sections.tolist() == [1, NO_SECTION]


def test_the_tightest_displacement_limit_holds(bracket):
    problem = bracket(("max: 5}", "max: 5}, {nodes: all, directions: xy, max: 8}"))
    assert Displacements.of(problem).places.tolist() == [0, 1, 3, 4, 6, 7]
    assert Displacements.of(problem).limits.tolist() == [0.008] * 5 + [0.005]


def test_the_schema_is_itself_valid():
    SCHEMA.check_schema(SCHEMA.schema)


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize("name", example_names())
def test_examples_match_the_schema_and_round_trip(name, tmp_path):
    SCHEMA.validate(json.loads(json.dumps(yaml.safe_load(example_text(name)))))
    assert example_text(name).startswith(f"# {example_summary(name)}\n")
    assert_round_trips(load_problem(name), tmp_path)


@pytest.mark.parametrize("name", ["no", "4.10", "007", "089", "1", "1e5", "null", "cruceta-ñ😀"])
def test_names_stay_as_typed(bracket, tmp_path, name):
    problem = bracket(("tip", name), ("wind", name), ("strut", name))
    assert (
        problem.structure.node_names[2],
        problem.loading.load_case_names[0],
        problem.structure.group_names[0],
    ) == (name,) * 3
    assert_round_trips(problem, tmp_path)


@pytest.mark.parametrize(
    ("text", "millimetres"),
    [
        ("1e3", 1000),
        ("010", 10),
        ("-depth", -3000),
        ("(depth + 600)/4", 900),
        ("2*(depth - 1e3) - depth/3", 3000),
        ("1 - -depth*.5", 1501),
        ("1e-5*depth + 1E+2", 100.03),
    ],
)
def test_coordinates_are_linear_expressions(bracket, tmp_path, text, millimetres):
    problem = bracket(("tip: [4000, 0]", f"tip: [4000, {text}]"))
    assert problem.structure.coordinates(problem.structure.variables.start)[2, 1] == pytest.approx(
        millimetres / 1e3
    )
    assert_round_trips(problem, tmp_path)


def test_one_hypothesis_can_build_on_another(bracket):
    both = "wind: &wind {tip: [1, -10], low: [2, 0]}\n  ice: {tip: [0, -20], <<: *wind}"
    loads = bracket(("wind: {tip: [1, -10]}", both)).loading.loads
    assert loads[1, :, :2].tolist() == [[2e3, 0], [0, 0], [0, -2e4]]


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_load_in_any_encoding(bracket, encoding, line_end):
    name, spaces = ("tip", "extremo-ñ"), (": ", ":\u00a0")
    saved = bracket(name, spaces, ("\n", line_end), encoding=encoding)
    assert stored_document(saved) == stored_document(bracket(name))


@pytest.mark.parametrize(
    ("catalog", "count", "section", "area", "radius", "width"),
    [
        ("angles-european", 194, "L20x3", 1.123e-4, 0.3829e-2, 0.02),
        ("angles-aisc", 61, "L2x2x1/8", 0.491 * 0.0254**2, 0.391 * 0.0254, 0.0508),
        ("{angles: [L60x5]}", 1, "L60x5", 575e-6, 0.011737138, 0.06),
        ("stock.csv", 1, "mine", 4.8e-4, 0.0097, 0.05),
    ],
)
def test_catalogs_are_read_and_inlined(
    bracket, tmp_path, catalog, count, section, area, radius, width
):
    stock = tmp_path / "stock.csv"
    stock.write_text("Name,note,radius_mm,area_cm2,b_mm,t_mm\n\nmine,spare,9.7,4.8,50,5\n")
    problem = bracket((AREAS, catalog), NO_START)
    stock.unlink()
    found = problem.sizing.catalog
    assert (len(found.labels), found.labels[0]) == (count, section)
    assert [found.area[0], found.radius[0], found.width[0]] == pytest.approx([area, radius, width])
    assert_round_trips(problem, tmp_path)


def test_reading_a_problem_imports_neither_ray_nor_numba():
    code = (
        "import sys, towerray.problem as p; p.load_problem('tower220');"
        "sys.exit(bool({'ray', 'numba'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])
