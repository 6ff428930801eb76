"""The published method's neighbourhood, rounds, Taylor expansion and Metropolis rule."""

import math
from collections import Counter
from itertools import islice

import numpy as np
import pytest
from small_problems import bracket
from trusses import assert_close, central_difference, random_truss

from towerray.mechanics import reference
from towerray.model import Design
from towerray.problem import compile_problem, load_problem
from towerray.search.evaluation.evaluator import Evaluator
from towerray.search.martinez.neighbourhood import Neighbourhood
from towerray.search.martinez.parameters import MartinezParameters
from towerray.search.martinez.rounds import EVERY_GROUP, NO_GROUP, ONE_GROUP, Round, rounds
from towerray.search.martinez.taylor import SHAPES, Expander
from towerray.search.martinez.trial_kernels import Acceptance
from towerray.search.martinez.trials import ExactJudge, TaylorJudge, draw
from towerray.verdict.assessment import assess

TOWER = load_problem("tower220")


def drawn(problem, design, scope, count=3000):
    box = Neighbourhood(problem).box(design, scope, 0.01)
    designs = [draw(box, 1, trial)[0] for trial in range(count)]
    return np.array([d.values for d in designs]), np.array([d.sections for d in designs])


def test_geometry_moves_are_uniform_and_independent_within_the_move_limit():
    start, ranges = (
        TOWER.start_design(),
        TOWER.structure.variables.upper - TOWER.structure.variables.lower,
    )
    values, sections = drawn(TOWER, start, Round(True, NO_GROUP, 4))
    moves = (values - start.values) / ranges
    counts, _ = np.histogram(moves, 10, (-0.01, 0.01))
    assert counts.sum() == moves.size
    assert counts == pytest.approx(moves.size / 10, rel=0.04)
    assert abs(np.corrcoef(moves.T) - np.eye(len(ranges))).max() < 0.1
    assert (sections == start.sections).all()


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_geometry_stays_within_its_bounds(bound):
    design = Design(getattr(TOWER.structure.variables, bound), TOWER.sizing.start_sections)
    values, _ = drawn(TOWER, design, Round(True, NO_GROUP, 1), 100)
    assert (values >= TOWER.structure.variables.lower).all() and (
        values <= TOWER.structure.variables.upper
    ).all()


@pytest.mark.parametrize(
    ("box", "neighbours"),
    [
        (1, "L50x4 L50x5 L60x4 L60x5 L60x6 L70x5 L70x6"),
        (2, "L45x3 L45x4 L45x5 L50x3 L50x4 L50x5 L60x4 L60x5 L60x6 L70x5 L70x6 L70x7 L75x6"),
    ],
)
def test_a_section_moves_to_any_neighbour_in_width_and_thickness_alike(box, neighbours):
    labels = TOWER.sizing.catalog.labels
    design = Design(TOWER.structure.variables.start, np.full(77, labels.index("L60x5")))
    values, sections = drawn(TOWER, design, Round(False, EVERY_GROUP, box), 1000)
    counts = Counter(labels[section] for section in sections.ravel())
    assert counts == pytest.approx(dict.fromkeys(neighbours.split(), 77e3 / len(counts)), rel=0.05)
    assert (values == design.values).all()


def test_bare_areas_are_neighbours_by_size_in_any_order():
    problem = compile_problem(bracket(areas=[6.0, 3.0, 1.0, 4.0, 2.0]))
    _, sections = drawn(
        problem, Design(np.zeros(0), np.array([1, 0])), Round(False, EVERY_GROUP, 1)
    )
    areas = np.array(problem.sizing.catalog.labels)[sections]
    assert (set(areas[:, 0]), set(areas[:, 1])) == ({2, 3, 4}, {4, 6})


def test_smoothing_changes_one_group_and_any_of_them():
    _, sections = drawn(TOWER, TOWER.start_design(), Round(False, ONE_GROUP, 3))
    changed = sections != TOWER.sizing.start_sections
    assert changed.sum(axis=1).max() == 1
    assert changed.any(axis=0).all()


def failed_rounds(seed=0, has_geometry=True, frozen=False, **changes):
    random = np.random.default_rng(seed)
    return list(islice(rounds(MartinezParameters(**changes), has_geometry, frozen, random), 999))


@pytest.mark.parametrize("growth", [0, 1, 3])
def test_each_failed_round_widens_the_box(growth):
    boxes = [scope.box for scope in failed_rounds(box_growth=growth)]
    assert boxes == [1 + growth * failed for failed in range(len(boxes))]


def test_three_rounds_move_everything_and_later_ones_choose_at_random():
    kinds = [[(s.geometry, s.groups != NO_GROUP) for s in failed_rounds(i)] for i in range(600)]
    assert {kind for sequence in kinds for kind in sequence[:3]} == {(True, True)}
    evenly = dict.fromkeys([(True, False), (False, True), (True, True)], 200)
    assert Counter(sequence[3] for sequence in kinds) == pytest.approx(evenly, rel=0.2)


@pytest.mark.parametrize("seed", range(5))
def test_smoothing_begins_after_six_failed_rounds_that_moved_sections(seed):
    moved = [s.groups for s in failed_rounds(seed, stall_rounds=20) if s.groups != NO_GROUP]
    assert moved[:6] == [EVERY_GROUP] * 6
    assert set(moved[6:]) == {ONE_GROUP}


@pytest.mark.parametrize("seed", range(5))
def test_the_fifth_failed_geometry_round_is_the_last(seed):
    alone = [scope.groups == NO_GROUP for scope in failed_rounds(seed)]
    assert sum(alone) == 5 and alone[-1]


def test_without_geometry_rounds_of_one_group_count_towards_stopping():
    def groups(frozen):
        return [scope.groups for scope in failed_rounds(has_geometry=False, frozen=frozen)]

    assert groups(frozen=False) == [EVERY_GROUP] * 6 + [ONE_GROUP] * 5
    assert groups(frozen=True) == [EVERY_GROUP] * 6 + [ONE_GROUP]


@pytest.mark.parametrize("seed", range(5))
def test_a_frozen_chain_gives_up_once_each_fine_move_has_failed(seed):
    kinds = [scope[:2] for scope in failed_rounds(seed, frozen=True)]
    assert max(kinds.index((True, NO_GROUP)), kinds.index((False, ONE_GROUP))) == len(kinds) - 1


def test_the_expansion_has_every_governing_check_with_its_central_differences():
    problem = compile_problem(random_truss(4, hypotheses=9))
    design = problem.start_design()
    evaluator = Evaluator(problem)
    expansion = Expander(evaluator).expand(evaluator.evaluate(design))

    def figures(problem, design):
        verdict = assess(problem, design, reference.solve(problem, design))
        worst = [
            c[problem.structure.member_group == g].max()
            for g in range(5)
            for c in _of_members(verdict)
        ]
        return np.array([verdict.mass, verdict.by_check["displacement"].max(), *worst])

    exact = figures(problem, design)
    governing = np.flatnonzero(exact > 0.1)[1:]
    in_another_group = expansion.group != np.repeat([0, *range(5)], [2] + [4] * 5)[governing, None]
    rows = (abs(expansion.utilisations - exact[governing, None]) + in_another_group).argmin(axis=1)
    assert expansion.mass == pytest.approx(exact[0])
    assert expansion.utilisations[rows] == pytest.approx(exact[governing])
    assert len(set(rows)) == len(rows) > 15

    def derivatives(what, index):
        found = central_difference(figures, problem, design, what, index)
        return found[0], found[governing]

    for column, parameter in enumerate([("variable", 0), ("variable", 1), ("variable", 2)]):
        mass, utilisations = derivatives(*parameter)
        assert expansion.mass_derivatives[column] == pytest.approx(mass)
        assert_close(expansion.derivatives[rows, column], utilisations, 1e-6)
    for group in range(5):
        own = expansion.shape_derivatives[rows].T * (expansion.group[rows] == group)
        assert expansion.mass_derivatives[3 + group] == pytest.approx(derivatives("area", group)[0])
        found = [expansion.derivatives[rows, 3 + group], *own]
        for what, column in zip(("area", *SHAPES), found, strict=True):
            assert_close(column, derivatives(what, group)[1], 1e-6)


def _of_members(verdict):
    return [figures for name, figures in verdict.by_check.items() if name != "displacement"]


def verdicts(problem, sections, criterion, exact, seeds=300, trials=1):
    evaluator, design = (
        Evaluator(problem),
        Design(problem.structure.variables.start, np.array(sections)),
    )
    expansion = Expander(evaluator).expand(evaluator.evaluate(design))
    judge = ExactJudge(evaluator, math.inf) if exact else TaylorJudge(expansion)
    box = Neighbourhood(problem).box(design, Round(False, EVERY_GROUP, 1), 0.01)
    found = (judge.run(box, criterion, 10**6 * seed, trials).accepted for seed in range(seeds))
    labels = problem.sizing.catalog.labels
    return Counter(tuple(labels[i] for i in design.sections) for design in found if design)


@pytest.mark.parametrize(("exact", "tie_areas"), [(True, {6}), (False, {4.9, 6})])
def test_a_trial_is_rejected_by_the_expansion_or_else_by_an_exact_analysis(exact, tie_areas):
    # The tie needs 5. From 6 the expansion gives it 5/6·(1 + 1.1/6) = 0.986 at 4.9.
    problem = compile_problem(bracket(areas=[4.9, 6.0]))
    found = verdicts(problem, [1, 1], Acceptance(math.inf, 0.0, 1.0), exact)
    assert {tie for tie, _ in found} == tie_areas
    assert (6, 6) not in found


def test_the_expansion_rejects_an_angle_that_is_too_thin():
    document = {**bracket(load=1), "material": {"grade": "S275"}, "rules": {"code": "martinez2014"}}
    document["catalog"] = {"angles": ["L200x12", "L200x16", "L200x18"]}  # b/t may reach 13.9
    for group in document["truss"]["groups"].values():
        group["role"] = "bracing"
    found = verdicts(compile_problem(document), [1, 1], Acceptance(math.inf, 0.0, 1.0), False)
    assert {label for pair in found for label in pair} == {"L200x16", "L200x18"}


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("temperature", [0.0, 4.0, 12.0])
def test_trials_pass_by_the_metropolis_rule(exact, temperature):
    # A step of the tie weighs 4 kg and one of the strut 3.2 kg. Each of 9 pairs is drawn alike.
    problem = compile_problem(bracket(areas=[9.0, 10.0, 11.0]))
    found = verdicts(problem, [1, 1], Acceptance(72.0, temperature, 1.0), exact, seeds=9000)
    for tie, strut in [(9, 9), (9, 11), (11, 9), (10, 11), (11, 11)]:
        rise = 4 * (tie - 10) + 3.2 * (strut - 10)
        chance = 1 if rise < 0 else math.exp(-rise / temperature) if temperature else 0
        assert found[tie, strut] == pytest.approx(1000 * chance, abs=120 * chance**0.5)
