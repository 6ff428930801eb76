"""The fast analysis under derived variables, body wind and foot limits."""

import numpy as np
import pytest
from practical_towers import EVERYTHING, random_design, tower_problem
from trusses import assert_close, central_difference, differentiate, parameters_of, random_truss

from towerray.mechanics import reference
from towerray.mechanics.fast.engine import Engine, as_response, unbundled
from towerray.problem import compile_problem


@pytest.fixture(scope="module")
def problem():
    hypotheses = {f"h{i}": {"m4.right": [3, 1 + i, -9]} for i in range(2)}
    hypotheses |= {"wind": {"m4.right": [12, 0, -9]}, "broken": {"m4.right": [0, 20, -9]}}
    return tower_problem(**EVERYTHING, hypotheses=hypotheses, stability=False)  # first order


def analysed(engine, problem, design):
    catalog = problem.sizing.catalog
    return engine.analyse(
        design.values, catalog.area[design.sections], catalog.width[design.sections]
    )


def test_both_solvers_agree_from_one_design_to_the_next(problem):
    engine = Engine(problem)
    for seed in range(3):
        design = random_design(problem, seed)
        found = as_response(problem, analysed(engine, problem, design))
        expected = reference.solve(problem, design)
        for figure in ("forces", "displacements", "reactions"):
            assert_close(getattr(found, figure), getattr(expected, figure))


def test_a_share_of_the_hypotheses_has_its_own_wind(problem):
    design, share = random_design(problem, 1), [9, 2, 3]
    found = unbundled(analysed(Engine(problem, share), problem, design), len(share))
    assert_close(
        found[:, : len(problem.structure.ends)], reference.solve(problem, design).forces[share]
    )


def test_a_change_of_width_alone_is_analysed_anew(problem):
    design, engine = problem.start_design(), Engine(problem)
    areas, widths = (
        problem.sizing.catalog.area[design.sections],
        problem.sizing.catalog.width[design.sections],
    )
    before = engine.analyse(design.values, areas, widths).copy()
    assert not np.allclose(engine.analyse(design.values, areas, widths / 2), before)
    with pytest.raises(ValueError, match="widths"):
        engine.analyse(design.values, areas)


def test_derivatives_to_heights_widths_and_sections_match_central_differences(problem):
    design, engine = random_design(problem, 2), Engine(problem)
    before = analysed(engine, problem, design).copy()
    derivatives = differentiate(problem, design, engine)
    assert (analysed(engine, problem, design) == before).all()
    assert {"h2", "h3"} <= set(
        problem.structure.variables.names
    ) and problem.structure.variables.derived_names

    def figures(problem, design):
        response = reference.solve(problem, design)
        parts = (response.forces, response.reactions, 1e6 * response.displacements)
        return np.concatenate([*map(np.ravel, parts), [problem.member_masses(design).sum()]])

    for row, (what, index) in enumerate(parameters_of(problem)):
        if what == "variable" or index % 4 == 0:
            parts = (
                derivatives.forces[row],
                derivatives.reactions[row],
                1e6 * derivatives.displacements[row],
            )
            found = np.concatenate([*map(np.ravel, parts), [derivatives.mass[row]]])
            assert_close(found, central_difference(figures, problem, design, what, index), 1e-6)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_reactions_of_rollers_and_loaded_supports(dimensions):
    document = random_truss(3, dimensions) | {"foundations": {"compression": 1e4}}
    document["hypotheses"]["h0"]["n0"] = [5] * dimensions
    problem = compile_problem(document)
    design = problem.start_design()
    found = as_response(problem, analysed(Engine(problem), problem, design))
    assert_close(found.reactions, reference.solve(problem, design).reactions)
    derivatives = differentiate(problem, design).reactions
    for found, parameter in zip(derivatives, parameters_of(problem), strict=True):
        expected = central_difference(
            lambda *case: reference.solve(*case).reactions, problem, design, *parameter
        )
        assert_close(found, expected, 1e-6)
