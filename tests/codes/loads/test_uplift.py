"""The twins of a line's hypotheses, with a light self weight."""

import numpy as np
import pytest
from load_case_files import case_document
from practical_towers import tower_problem

from towerray.mechanics.reference import nodal_loads, solve
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document

CABLE = {"diameter": 0.0218, "weight": 0.00957, "tension": {"wind": 24, "ice": 28}}
LINE = {"voltage_kv": 132, "support": "strain", "zone": "B", "spans": [300, 300]}
ARMS = [{"type": "x", "height": 6}] + [{"type": "short-arm", "height": 2, "arm": 3}] * 3


def hilltop(line=None, **changes):
    document = case_document("rules/l-hilltop", **{"self_weight": True} | changes)
    document["line"] |= line or {}
    return compile_problem(document)


def twins(problem):
    return [name for name in problem.loading.load_case_names if name.endswith(".uplift")]


@pytest.mark.parametrize(("line", "light"), [({}, 0.9), ({"uplift_weight_factor": 1}, 1)])
def test_a_twin_differs_only_in_its_weight(line, light):
    problem = hilltop(line, safety_factors={"wind+x": 2})
    design = problem.start_design()
    others = nodal_loads(problem, design, self_weight=False)
    weight = (nodal_loads(problem, design) - others)[0]
    h = problem.loading.load_case_names.index("wind+x.uplift")
    factored = problem.loading.safety_factors[h] * nodal_loads(problem, design)[h]
    assert factored == pytest.approx(2 * others[0] + light * weight)


def test_the_originals_stay_first_and_the_document_gains_no_key():
    problem, weightless = hilltop(), hilltop(self_weight=False)
    assert not twins(weightless)
    assert problem.loading.load_case_names == (*weightless.loading.load_case_names, *twins(problem))
    assert "combinations" not in stored_document(problem)
    assert "uplift_weight_factor" not in stored_document(problem)["line"]
    assert not twins(hilltop({"uplift_weight_factor": 1.5}))


def test_a_written_hypothesis_keeps_the_name_of_a_twin():
    problem = hilltop(hypotheses={"wind+x.uplift": {"top": [0, 0, 1]}})
    assert problem.loading.loads[0, -1, 2] == 1000
    assert "wind+x.uplift'" in problem.loading.load_case_names


def test_the_twins_that_are_left_out_lift_no_foot_further():
    tower = {"base": {"width": 4}, "modules": [module | {"width": 2} for module in ARMS]}
    keys = {"hypotheses": None, "self_weight": True, "line": LINE | {"conductor": CABLE}}
    pruned = tower_problem(**keys, tower=tower, safety_factors={})
    factors = dict(
        zip(pruned.loading.load_case_names, pruned.loading.safety_factors.tolist(), strict=True)
    )
    every = {f"{name}.uplift": f for name, f in factors.items() if name not in twins(pruned)}
    full = tower_problem(**keys, tower=tower, safety_factors=every)
    assert "ice.uplift" not in twins(pruned)
    assert len(twins(pruned)) == len(twins(full)) - 10

    def uplift(problem):
        reactions = solve(problem, problem.start_design()).reactions[:, :, 2]
        return np.max(-problem.loading.safety_factors[:, None] * reactions, axis=0)

    assert uplift(pruned) == pytest.approx(uplift(full))
