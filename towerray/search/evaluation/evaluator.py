"""One full analysis of a design with all its checks, as the search does it."""

from copy import copy
from typing import NamedTuple

import numpy as np

from towerray.errors import InputError
from towerray.jit.kernels import with_fixed_types
from towerray.jit.vectors import LANES
from towerray.mechanics.fast.engine import Engine, Solver, as_response, bundled, quantity_count
from towerray.mechanics.fast.layout import Unsigned, unsigned
from towerray.mechanics.stability import analyse
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.rules.assessment import Assessment, assess
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.auxiliary_kernels import Auxiliaries, AuxiliaryForces
from towerray.search.evaluation.capacity import find_member_classes, tabulate
from towerray.search.evaluation.check_kernels import Demands
from towerray.search.evaluation.geometry import GeometryChecks
from towerray.search.evaluation.leg_order import legs_above, without_unsupported_sections
from towerray.search.evaluation.margins import force_margins, group_utilisations
from towerray.search.state import Incumbent

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
REPAIR_PASSES = 12
BUCKLING_RESERVE = 1e-4  # covers the error of the kernel's buckling factor


class Evaluation(NamedTuple):
    """The analysis and checks of one design. No later evaluation changes its arrays."""

    design: Design
    mass: float  # kg
    utilisation: float  # the greatest of `demands.utilisation`
    response: Floats  # (bundles, the solver's quantities + auxiliary forces, LANES)
    demands: Demands
    auxiliaries: Auxiliaries | None


class Evaluator:
    """Analyses designs with the compiled solver, and checks them against the capacity table.

    A design must keep to its bounds, and linked groups must share a section. Only `better_of`
    checks the other limits on sections.
    """

    def __init__(self, problem: Problem, solver: Solver | None = None) -> None:
        self.problem = problem = without_unsupported_sections(problem)
        self.solver = solver or Engine(problem)
        self.shape = GeometryChecks(problem)
        classes = find_member_classes(problem)
        self.checks = check_kernels.Checks(
            classes,
            tabulate(problem, classes),
            bundled(problem.safety_factors[:, None]).reshape(-1, LANES),
            *_limited_quantities(problem),
            len(problem.displacement_limits.places) > 0,
            problem.material.density * problem.catalog.area,
            problem.dimensions - 1,
            *legs_above(problem),
        )
        self.constraint_count = len(problem.group_names) + 1 + len(self.shape.names)
        self._first_auxiliary = quantity_count(problem)
        self._auxiliary = (
            AuxiliaryForces(problem, self.checks.safety_factors)
            if len(problem.auxiliary.member)
            else None
        )
        self._auxiliary_classes = np.flatnonzero(classes.leader >= len(problem.ends))
        self._auxiliary_leaders = classes.leader[self._auxiliary_classes] - len(problem.ends)
        self._check = with_fixed_types(check_kernels.check)
        self.margins = np.zeros((2, len(classes.group)))
        self._whole_spans = np.ones(len(classes.group))

    def with_margins(self, margins: Floats) -> "Evaluator":
        """Return an evaluator that adds margins, of shape (2, member classes), to the forces."""
        other = copy(self)
        other.margins = np.ascontiguousarray(margins, float)
        return other

    def evaluate(self, design: Design) -> Evaluation | None:
        """Analyse and check a design. Return None if it is a mechanism."""
        values = np.ascontiguousarray(design.values, float)
        sections = np.ascontiguousarray(design.sections, np.int64)
        response = self.solver.analyse(values, self.areas(design), self._widths(design))
        if response is None:
            return None
        expanded = self.problem.variables.expand(values)
        length_shares, auxiliaries = self._whole_spans, None
        if self._auxiliary:
            auxiliaries = self._auxiliary.compute(expanded, sections, response)
            response, length_shares = auxiliaries.response, length_shares.copy()
            length_shares[self._auxiliary_classes] = auxiliaries.length_shares[
                self._auxiliary_leaders
            ]
        demands = Demands.blank(length_shares, self.margins, len(sections), self.constraint_count)
        mass, worst = self._check(self.checks, demands, expanded, sections, response)
        if self.shape.names:
            of_shape = self.shape.utilisations(expanded)
            demands.utilisation[len(sections) + 1 :] = of_shape
            worst = max(worst, float(of_shape.max()))
        return Evaluation(design, mass, worst, response, demands, auxiliaries)

    def differentiate(self, at: Evaluation, quantities: Indices, load_cases: Indices) -> Floats:
        """Differentiate `quantities[row]` of the response in `load_cases[row]`, in SI.

        Returns (variables + groups, rows): to each geometry variable, and then to the logarithm of
        each group's area. The first of linked groups takes the derivatives of them all.
        """
        design, quantities, factors = at.design, quantities.copy(), np.ones(len(quantities))
        if self._auxiliary and at.auxiliaries:
            rows = quantities >= self._first_auxiliary
            quantities[rows], factors[rows] = self._auxiliary.sources(
                at.auxiliaries,
                quantities[rows] - self._first_auxiliary,
                load_cases[rows],
            )
        areas, widths, variables = self.areas(design), self._widths(design), len(design.values)
        derivatives = self.solver.differentiate(
            design.values, areas, quantities, load_cases, widths
        )
        derivatives, by_width = np.split(derivatives, [variables + len(areas)])
        by_area = derivatives[variables:]
        by_area *= areas[:, None]
        if widths is not None:  # along a catalog, the width goes roughly as the area's root
            by_area += by_width * widths[:, None] / 2
        linked_to = self.problem.section_limits.linked_to
        for follower in np.flatnonzero(linked_to != np.arange(len(linked_to))):
            by_area[linked_to[follower]] += by_area[follower]
        return derivatives * factors if self._auxiliary else derivatives

    def areas(self, design: Design) -> Floats:
        return self.problem.catalog.area[design.sections]

    def _widths(self, design: Design) -> Floats | None:
        return self.problem.catalog.width[design.sections] if self.problem.wind else None

    def repair(
        self, design: Design, offered: Flags | None = None, passes: int = REPAIR_PASSES
    ) -> Design:
        """Enlarge sections, within `offered`, until no check fails or no section helps."""
        limits = self.problem.section_limits
        offered = limits.allowed if offered is None else offered
        for _ in range(passes):
            sections = design.sections.copy()
            if (evaluation := self.evaluate(design)) is None:
                break
            changed = check_kernels.enlarge_failing_groups(
                self.checks, evaluation.demands, offered, sections
            )
            if not changed and self.problem.least_buckling_factor:
                changed = self._stiffen(evaluation, offered, sections)
            if not changed:
                break
            design = Design(design.values, sections[limits.linked_to])
        return design

    def _stiffen(self, at: Evaluation, offered: Flags, sections: Indices) -> bool:
        """Enlarge the groups that lower the worst limited quantity most for each kilogram.

        The quantity is taken as linear in the reciprocals of the areas. Return whether any helps.
        """
        checks, groups = self.checks, np.arange(len(sections))
        if (excess := at.demands.utilisation[len(groups)] - 1) <= 0:
            return False
        used = at.response[:, checks.limited_quantities] * checks.limit_scales
        _, bundle, limit, lane = place = np.unravel_index(used.argmax(), used.shape)
        quantity, load_case = np.array(
            [[checks.limited_quantities[limit]], [bundle * LANES + lane]], np.int64
        )
        by_log_area = (
            self.differentiate(at, quantity, load_case)[-len(groups) :] * checks.limit_scales[place]
        )
        growth = self.problem.catalog.area / self.areas(at.design)[:, None]
        gain, cost = -by_log_area * (1 - 1 / growth), at.demands.group_mass[:, None] * (growth - 1)
        utilisation = np.empty(offered.shape)
        check_kernels.check_every_section(checks, at.demands, utilisation)
        passes = utilisation <= np.maximum(at.demands.utilisation[groups, None], 1)
        usable = offered & passes & (cost > 0) & (gain > 1e-3 * excess)
        # A gain beyond the excess is worth nothing.
        worth = np.where(usable, np.minimum(gain, excess) / np.where(usable, cost, 1), 0)
        best = worth.argmax(axis=1)
        order = np.argsort(-worth[groups, best], kind="stable")
        order = order[worth[order, best[order]] > 0.3 * worth.max()]
        order = order[: np.searchsorted(np.cumsum(gain[order, best[order]]), excess) + 1]
        sections[order] = best[order]
        return len(order) > 0

    def repaired_start(self) -> Design:
        """The file's design, brought within the allowed sections and the links, and repaired."""
        problem, start = self.problem, self.problem.start_design()
        allowed, linked_to = problem.section_limits.allowed, problem.section_limits.linked_to
        is_allowed = allowed[np.arange(len(allowed)), start.sections]
        heaviest = (allowed * problem.catalog.area).argmax(axis=1)
        return self.repair(
            Design(start.values, np.where(is_allowed, start.sections, heaviest)[linked_to])
        )

    def better_of(self, best: Incumbent | None, challenger: Evaluation | None) -> Incumbent | None:
        """Return the lighter design that passes, or else the one nearer to passing."""
        return self.judge(best, challenger)[0]

    def judge(
        self, best: Incumbent | None, challenger: Evaluation | None
    ) -> tuple[Incumbent | None, Assessment | None]:
        """Return the better of two designs, and the challenger's exact assessment if it needed one.

        The table interpolates and the kernels leave the continuous legs out, so a challenger that
        seems to win is judged by the rules themselves, and under `stability` by the full analysis.
        """
        if challenger is None or not _beats(challenger.mass, challenger.utilisation, best):
            return best, None
        problem, design, exact = self.problem, challenger.design, None
        mass, utilisation = challenger.mass, challenger.utilisation
        if cap := problem.section_limits.max_profiles:
            utilisation = max(utilisation, len(set(design.sections.tolist())) / cap)
        if not problem.least_buckling_factor:
            exact = assess(problem, design, as_response(problem, challenger.response))
        elif utilisation <= PASSING:
            try:
                exact = assess(problem, design, analyse(problem, design))
            except InputError:  # so near to a mechanism that the two solvers disagree
                return best, None
        if exact:
            mass, utilisation = exact.mass, exact.max_utilisation
        if _beats(mass, utilisation, best):
            values, sections = design.values.tolist(), design.sections.tolist()
            best = Incumbent(values=values, sections=sections, mass=mass, utilisation=utilisation)
        return best, exact

    def margins_for(self, at: Evaluation, exact: Assessment) -> Floats:
        """Return the margins with which this evaluator would agree with an exact assessment."""
        classes, demands = self.checks.classes, at.demands
        own = np.array([demands.tension, demands.compression]) - demands.margins
        margins = force_margins(classes, exact, own)
        # What no difference in force explains, such as a collapse, raises all of a group's forces.
        again = self.with_margins(margins).evaluate(at.design)
        assert again
        wanted = group_utilisations(exact)
        ratios = wanted / np.maximum(again.demands.utilisation[: len(wanted)], 0.1)
        raised = np.where((wanted > 1) & (ratios > 1), np.minimum(ratios, 2) - 1 + 1e-4, 0)
        return margins + (own + margins) * raised[classes.group]


def _limited_quantities(problem: Problem) -> tuple[Unsigned, Floats]:
    """Return the limited quantities of a response, and their `Checks.limit_scales`.

    Displacements are limited as they are, the reactions at the feet once factored, and μ by the
    least buckling factor.
    """
    limits = problem.displacement_limits
    scales = np.zeros((2, len(problem.loads), quantity_count(problem) - len(problem.ends)))
    scales[..., limits.places] = limits.slopes(np.array([1.0, -1.0])[:, None, None])
    if feet := problem.foot_limits:
        per_newton = np.outer([1 / feet.compression, -1 / feet.uplift], problem.safety_factors)
        scales[:, :, 3 * feet.nodes + problem.dimensions - 1] = per_newton[:, :, None]
    if least := problem.least_buckling_factor:
        scales[0, :, -1] = least * (1 + BUCKLING_RESERVE)
    limited = np.flatnonzero(scales.any(axis=(0, 1)))
    return unsigned(len(problem.ends) + limited), np.array([bundled(s[:, limited]) for s in scales])


def passes(incumbent: Incumbent) -> bool:
    return incumbent.utilisation <= PASSING


def _beats(mass: float, utilisation: float, best: Incumbent | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), mass) < (max(best.utilisation, PASSING), best.mass)
