import pytest

from towerray.errors import InputError
from towerray.problem import load_problem

BRACKET = """\
format: 1
units: {length: mm, force: kN, mass: kg}
material: {E: 200, density: 8e-6}
rules: {code: allowable-stress, tension: 0.2, compression: 0.1}
catalog: {areas: [100, 250.5]}
hypotheses:
  wind: {tip: [1, -10]}
safety_factors: {wind: 1.5}
displacement_limits: [{nodes: [tip], directions: y, max: 5}]
truss:
  variables:
    depth: {start: 3000, min: 1000, max: 5000}
  nodes:
    low: [0, 0]
    high: [0, depth]
    tip: [4000, 0]
  supports: {low: xy, high: xy}
  groups:
    strut: {members: [[low, tip]], section: 250.5}
    tie: {members: [[high, tip]]}
"""


@pytest.fixture
def bracket(tmp_path):
    """Loads a 3-4-5 bracket from a file, after replacing pieces of its text."""

    def load(*replacements, encoding="utf-8"):
        text = BRACKET
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "bracket.yaml").write_text(text, encoding=encoding)
        return load_problem(tmp_path / "bracket.yaml")

    return load


@pytest.fixture
def refusal(bracket):
    def message(*replacements):
        with pytest.raises(InputError) as caught:
            bracket(*replacements)
        return str(caught.value)

    return message
