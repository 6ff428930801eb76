"""A line with a least and a greatest weight span."""

import numpy as np
import pytest
from practical_towers import tower_problem

from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document

CABLE = {"diameter": 0.0218, "weight": 0.01, "tension": {"wind": 24}, "string_weight": 1}
LINE = {"voltage_kv": 132, "support": "suspension", "zone": "A", "spans": [300, 300]}


def with_span(weight_span, **keys):
    line = LINE | {"conductor": CABLE, "weight_span": weight_span}
    return tower_problem(**{"hypotheses": None, "safety_factors": {}, "line": line} | keys)


def test_every_hypothesis_is_made_at_both():
    both = with_span([-50, "0.6 km"], safety_factors={"wind+x": 2}, self_weight=False)
    greatest = with_span(600, self_weight=False)
    names = greatest.loading.load_case_names
    assert both.loading.load_case_names == (*names, *(f"{name}.least" for name in names))
    vertical = both.loading.loads[:, both.structure.node_names.index("m4.left"), 2]
    assert vertical == pytest.approx([-7000] * len(names) + [-500] * len(names))
    assert both.loading.safety_factors[[0, len(names)]].tolist() == [2, 2]
    assert np.array_equal(compile_problem(stored_document(both)).loading.loads, both.loading.loads)
    assert stored_document(greatest)["line"]["weight_span"] == 600
    assert with_span([600, 600], self_weight=False).loading.load_case_names == names


@pytest.mark.parametrize(("sides", "has_twin"), [("both", False), ("right", True)])
def test_no_uplift_of_either_span_is_lost(sides, has_twin):
    def uplift(problem):
        reactions = solve(problem, problem.start_design()).reactions[
            :, problem.structure.fixed[:, 2], 2
        ]
        return np.max(-problem.loading.safety_factors[:, None] * reactions, axis=0)

    both, least, greatest = (
        with_span(span, self_weight=True, modules={4: {"sides": sides}})
        for span in ([100, 900], 100, 900)
    )
    assert ("wind+x.uplift" in both.loading.load_case_names) == has_twin
    assert uplift(both) == pytest.approx(np.maximum(uplift(least), uplift(greatest)))


@pytest.mark.parametrize(
    ("span", "words"), [([600, 200], "swap"), ([1, 2, 3], "at most 2"), ("far", "not a number")]
)
def test_a_wrong_pair_is_refused(span, words):
    with pytest.raises(InputError, match=words):
        with_span(span)
