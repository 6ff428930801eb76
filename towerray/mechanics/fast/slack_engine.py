"""The fast analysis of a truss with tension-only members."""

from collections.abc import Sequence

import numpy as np

from towerray.mechanics.fast import slack_kernels
from towerray.mechanics.fast.engine import Engine, Solver, parameter_count, quantity_count
from towerray.mechanics.fast.jit.kernels import with_fixed_types
from towerray.mechanics.fast.jit.vectors import LANES, aligned_empty, aligned_zeros
from towerray.mechanics.fast.layout import unsigned
from towerray.mechanics.slack import least_pulls, tension_only
from towerray.mechanics.tied_crosses import TiedCrosses
from towerray.model import Flags, Floats, Indices, Problem

Sizes = tuple[Floats, Floats, Floats | None]  # the arguments of `analyse`


def solver_for(problem: Problem, load_cases: Sequence[int] | None = None) -> Solver:
    """Return the `Solver` in this process that suits a problem, for all load cases or a share."""
    if tension_only(problem).any():
        return SlackEngine(problem, load_cases)
    return Engine(problem, load_cases)


class SlackEngine:
    """A `Solver` that analyses a load case with slack members again, on an `Engine` without them.

    Derivatives and second-order forces are those with the same members slack. If both diagonals of
    an X are slack, μ comes from one more `Engine`, which has one of them. No result depends on the
    designs analysed before, or on the other load cases of the share.
    """

    def __init__(self, problem: Problem, load_cases: Sequence[int] | None = None) -> None:
        self._problem, self._all_taut = problem, Engine(problem, load_cases)
        self._share = problem.loading.places(load_cases)
        members = np.flatnonzero(tension_only(problem))
        count = len(members)
        self._ties = slack_kernels.Ties(
            members=unsigned(members),
            least_pulls=least_pulls(count),
            field=aligned_zeros((problem.structure.fixed.size, LANES)),
            coupling=np.zeros((count, count)),
            tableau=aligned_zeros((count, -(-count // LANES) * LANES)),
            slopes=np.zeros(count),
            tolerances=np.zeros(count),
            slacks=np.zeros(count),
            is_slack=np.zeros(count, bool),
            is_idle=np.zeros(count, bool),
        )
        self._crosses, self._mu = None, -1
        if problem.limits.least_buckling_factor:
            self._crosses, self._mu = TiedCrosses(problem), quantity_count(problem) - 1
        # Engine 2·n gives the response to load case n, and 2·n + 1 its μ. -1 is that with all taut.
        self._engines: dict[int, Engine] = {-1: self._all_taut}
        self._sources = np.full((len(self._share), 2), -1)
        self._made_from: Floats | None = None
        self._response: Floats | None = None
        self._couple = with_fixed_types(slack_kernels.couple)
        self._settle = with_fixed_types(slack_kernels.settle)

    def analyse(self, values: Floats, areas: Floats, widths: Floats | None = None) -> Floats | None:
        """As `Solver.analyse`. The result is None too if a load needs a tie to push."""
        taut = self._all_taut.analyse(values, areas, widths)
        if taut is None:
            return None
        if taut is not self._made_from:
            self._made_from = None
            self._response = self._with_slack(taut, (values, areas, widths))
            self._made_from = taut
        return self._response

    def differentiate(
        self,
        values: Floats,
        areas: Floats,
        quantities: Indices,
        load_cases: Indices,
        widths: Floats | None = None,
        parameters: Indices | None = None,
    ) -> Floats:
        """As `Solver.differentiate`, with the same members slack as in the analysis."""
        if self.analyse(values, areas, widths) is None:
            raise ValueError("a mechanism has no sensitivities")
        sources = self._sources[load_cases, (quantities == self._mu).astype(int)]
        if parameters is None:
            parameters = np.arange(parameter_count(self._problem))
        derivatives = np.empty((len(parameters), len(quantities)))
        for source in np.unique(sources).tolist():
            rows = np.flatnonzero(sources == source)
            # An engine for slack members has one load case only.
            own_cases = np.where(source < 0, load_cases[rows], 0)
            derivatives[:, rows] = self._engines[source].differentiate(
                values, areas, quantities[rows], own_cases, widths, parameters
            )
        return derivatives

    def _with_slack(self, taut: Floats, design: Sizes) -> Floats | None:
        ties, (pattern, blocks, members, linear) = self._ties, self._all_taut.first_order()
        response = aligned_empty(taut.shape)
        response[:] = taut
        self._couple(pattern, blocks, members, ties)
        self._sources[:] = -1
        is_slack = np.zeros(len(members.ends), bool)
        for place in range(len(self._share)):
            bundle, lane = divmod(place, LANES)
            if not self._settle(members, ties, linear[bundle], lane):
                return None
            is_slack[ties.members] = ties.is_slack
            if not ties.is_slack.any():
                continue
            own = self._without(is_slack, 2 * place, design)
            if own is None:
                return None
            response[bundle, :, lane], self._sources[place] = own, 2 * place
            if not self._crosses:
                continue
            taking_up = self._crosses.taking_up(is_slack)
            if taking_up.any():
                own = self._without(is_slack & ~taking_up, 2 * place + 1, design)
                if own is None:
                    return None
                response[bundle, -1, lane], self._sources[place, 1] = own[-1], 2 * place + 1
        response[:, ties.members] = np.maximum(response[:, ties.members], 0)
        return response

    def _without(self, is_slack: Flags, source: int, design: Sizes) -> Floats | None:
        """Return the quantities of one load case, with some members slack."""
        if source not in self._engines:
            self._engines[source] = Engine(self._problem, [self._share[source // 2]])
        self._engines[source].leave_slack(unsigned(np.flatnonzero(is_slack)))
        bundles = self._engines[source].analyse(*design)
        if bundles is None:
            return None
        return bundles[0, :, 0]
