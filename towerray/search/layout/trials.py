"""Carries out one trial of a layout."""

from dataclasses import replace

import numpy as np

from towerray.errors import InputError
from towerray.model import Design, Floats, Problem
from towerray.model.limits import Limit, Quantity, ResponseLimit
from towerray.problem.choices import chosen_problem
from towerray.problem.layouts.layout import Layout
from towerray.problem.limits.buckling import BUCKLING
from towerray.problem.limits.least_angle import row_name
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.regions import Regions
from towerray.search.anneal.relaxation import Relaxation
from towerray.search.chain import Searcher
from towerray.search.evaluation.evaluator import Evaluation, Evaluator, passes
from towerray.search.evaluation.load_cases import with_distinct_load_cases, with_leading_load_cases
from towerray.search.evaluation.repair import section_utilisations
from towerray.search.layout.trial import Outcome, Trial
from towerray.search.methods import start_chain
from towerray.search.state import StepSlice
from towerray.verdict.costs.items import minimises_cost
from towerray.verdict.costs.pieces import piece_count

LOAD_CASES = 16
KNOTS = 96  # of the capacity table, which is then good to about 0.1 %
RESIZINGS = 3
ITERATIONS = 16  # of a tower's relaxation, which starts near its optimum
SMOOTHING = 0.6  # a section used to u would do with about u^0.6 of its weight
OVERLOAD = 3.0  # and one that fails costs u³


def carry_out(problem: Problem, trial: Trial) -> Outcome:
    """Compile the trial's layout and do its work. One that makes no structure has no figures."""
    void = Outcome(kind=trial.kind, choice=trial.choice)
    try:
        chosen = chosen_problem(problem, trial.choice, basic=True)
        found = {"price": _price, "relax": _relax, "anneal": _anneal}[trial.kind](chosen, trial)
    except InputError:  # such as a mechanism, or a clearance that this shape cannot keep
        return void
    return void.model_copy(update=found)


def _price(problem: Problem, trial: Trial) -> dict[str, object]:
    """Size the start shape to its own forces. Buckling and the feet are no panel's own affair."""
    start = problem.structure.variables.start
    fixed = (
        with_leading_load_cases(problem, LOAD_CASES)
        .with_structure(variables=replace(problem.structure.variables, lower=start, upper=start))
        .with_limits(
            least_buckling_factor=None,
            each=tuple(limit for limit in problem.limits if _is_priced(problem, limit)),
        )
    )
    evaluator = Evaluator(fixed, knots=KNOTS)
    sized = _fully_stressed(evaluator)
    if not sized:
        return {}
    at, areas = sized
    of_shape = at.demands.utilisation[len(areas) + 1 :]
    angles = dict(zip(evaluator.shape.names, of_shape.tolist(), strict=True))
    prices = at.demands.group_mass * areas / at.areas
    if evaluator.pricing and at.extras:
        fees = evaluator.pricing.fees(at.extras.pieces, at.demands, at.design.sections[:, None])
        prices += fees[:, 0]
    return {
        "objective": float(prices.sum()),
        "prices": {
            name: round(price * max(angles.get(row_name(name), 0), 1) ** OVERLOAD, 3)
            for name, price in zip(problem.structure.group_names, prices.tolist(), strict=True)
        },
    }


def _is_priced(problem: Problem, limit: Limit) -> bool:
    """Tell whether a limit counts in a panel's price. Those on reactions do only under costs."""
    is_on_reactions = isinstance(limit, ResponseLimit) and limit.quantity is Quantity.REACTION
    return minimises_cost(problem) or not is_on_reactions


def _fully_stressed(evaluator: Evaluator) -> tuple[Evaluation, Floats] | None:
    """Return the lightest sections for their own forces, and the areas that would just do."""
    problem = evaluator.problem
    limits, area = problem.limits.sections, problem.sizing.catalog.area
    lightest = np.where(limits.allowed, area, np.inf).min(axis=1)
    sections = np.where(limits.allowed, abs(np.log(area / lightest[:, None] / 3)), np.inf).argmin(1)
    for _ in range(RESIZINGS):
        at = evaluator.evaluate(Design(problem.structure.variables.start, sections))
        if not at:
            return None
        used = section_utilisations(evaluator, at, in_order=False)
        is_best = limits.allowed & (
            used <= np.where(limits.allowed, used, np.inf).min(1, keepdims=True).clip(1)
        )
        sections = np.where(is_best, area, np.inf).argmin(axis=1)[limits.linked_to]
    own = used[np.arange(len(sections)), sections][limits.linked_to].clip(1e-3, 2)
    needed = np.maximum(area[sections] * own ** np.where(own > 1, OVERLOAD, SMOOTHING), lightest)
    at = evaluator.evaluate(Design(problem.structure.variables.start, sections))
    if not at:
        return None
    return at, needed


def _relax(problem: Problem, trial: Trial) -> dict[str, object]:
    evaluator = Evaluator(with_leading_load_cases(problem, LOAD_CASES), knots=KNOTS)
    sized = _fully_stressed(evaluator)
    if not sized:
        return {}
    model, is_tower = LinearModel(evaluator), "left_out" not in trial.choice
    relaxation = Relaxation(model, Regions(evaluator.problem).everything)
    best = iterate = relaxation.first(sized[0].design)
    if is_tower:
        best = iterate = relaxation.first_at(sized[0].design)
    merit = None
    while not iterate.is_settled and not (is_tower and iterate.number >= ITERATIONS):
        before, iterate = iterate, relaxation.next(iterate)
        if iterate.merit != merit:
            best, merit = before, iterate.merit
    if not merit:
        return {}
    at = relaxation.evaluated(best)
    if not at:
        return {}
    choice = trial.choice
    if is_tower:
        layout = Layout.model_validate(choice["layout"]).shaped_like(problem, at.design.values)
        choice = choice | {"layout": layout.as_dict()}
    return {
        "objective": merit,
        "choice": choice,
        "mass": float(
            problem.sizing.material.density
            * at.areas[problem.structure.member_group]
            @ problem.structure.lengths(at.design.values)
        ),
        "pieces": round(piece_count(problem, at.design.values)),
        "buckling": evaluator.limit_utilisations(at).get(BUCKLING, 0.0),
    }


def _anneal(problem: Problem, trial: Trial) -> dict[str, object]:
    searcher = Searcher(with_distinct_load_cases(problem))
    state = start_chain("anneal", {}, trial.seed, 0, None)
    best = searcher.advance(state, StepSlice(trial.steps, trial.steps))[0].best
    if not (best and passes(best)):
        return {}
    mass = float(problem.member_masses(best.design()).sum())
    pieces = round(piece_count(problem, best.design().values))
    return {"objective": best.mass, "passes": True, "mass": mass, "pieces": pieces}
