import json
from pathlib import Path

import numpy as np
import pytest

from towerray.errors import InputError
from towerray.model import Design
from towerray.problem import design_document, load_design, load_problem

DATA = Path(__file__).parents[1] / "data"
GOOD = {"variables": {"depth": 2000}, "sections": {"strut": 100, "tie": 250.5}}


@pytest.mark.parametrize(
    ("name", "design", "weight"),
    [
        ("truss10-size", "best", 5490.738),
        ("tower25-size", "best", 484.854),
        ("tower25-shape", "best", 117.258),
        ("tower72-size", "best", 385.543),
        ("tower160-size", "best", 1336.634),
        ("truss18-shape", "best", 4512.262),
        ("tower47-shape", "best", 1846.524),
        ("tower220", "published", 32357.95),
    ],
)
def test_known_designs_have_their_known_weights(name, design, weight):
    problem = load_problem(name)
    masses = problem.member_masses(load_design(problem, DATA / f"{name}-{design}.json"))
    assert masses.sum() / problem.units.kilograms == pytest.approx(weight, rel=5e-6)


@pytest.mark.parametrize("name", ["tower220", "truss18-shape", "truss10-size"])
def test_a_design_survives_a_file_exactly(tmp_path, name):
    problem, chance = load_problem(name), np.random.default_rng(0)
    design = Design(
        chance.uniform(problem.structure.variables.lower, problem.structure.variables.upper),
        chance.integers(
            len(problem.sizing.catalog.labels), size=len(problem.structure.group_names)
        ),
    )
    stored = {"format": 1, "weight": 1.0, **design_document(problem, design)}
    (tmp_path / "best.json").write_text(json.dumps(stored, sort_keys=True))
    loaded = load_design(problem, tmp_path / "best.json")
    assert loaded.values.tolist() == design.values.tolist()
    assert loaded.sections.tolist() == design.sections.tolist()


def test_a_value_within_rounding_of_its_bound_is_kept(bracket):
    design = load_design(bracket(), GOOD | {"variables": {"depth": 5000 + 5e-10}})
    assert design.values.tolist() == [5000 + 5e-10]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"variables": {}}, "['depth'] missing"),
        ({"variables": {"dept": 2000}}, "did you mean 'depth'?"),
        ({"variables": {"depth": float("nan")}}, "variables.depth: 'nan' is not finite"),
        ({"variables": {"depth": 5000 + 1e-8}}, "is outside 1000.0 to 5000.0"),
        ({"sections": {"strut": 100}}, "['tie'] missing"),
        ({"sections": {"strut": 100, "tie": 100, "spare": 100}}, "unknown group 'spare'"),
        ({"sections": {"strut": 100, "tie": 250.4}}, "sections.tie: unknown section '250.4'"),
        ({"format": 2}, "newer release"),
    ],
)
def test_a_wrong_design_is_refused(bracket, change, words):
    with pytest.raises(InputError) as caught:
        load_design(bracket(), GOOD | change)
    assert words in str(caught.value)
