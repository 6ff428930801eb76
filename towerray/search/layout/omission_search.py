"""The rounds of the search for the `optional` groups that are best left out.

From the best few sets so far, each round tries leaving out one group more, or putting one back.
"""

from collections import Counter
from collections.abc import Iterator

from towerray.model import Problem
from towerray.problem.choices import Choice, optional_groups
from towerray.search.layout.trial import Outcome, Strategy, Trial, ranked

BEAM, MOST_ROUNDS, PATIENCE = 3, 40, 2
MOST_TRIALS = 120  # in a round
FINALISTS, FINALIST_STEPS = 8, 600


def omission_rounds(problem: Problem, base: Choice, seed: int, is_brief: bool) -> Strategy:
    """Yield the trials of each round, and return the best outcome.

    `problem` is what the choice `base` makes, with all its groups.
    """
    beam_width, finalist_count = BEAM, FINALISTS
    if is_brief:
        beam_width, finalist_count = 1, 2
    optional = optional_groups(problem)
    tried: dict[frozenset[str], Outcome] = {}
    expanded: set[frozenset[str]] = set()
    waiting, idle, record = [frozenset[str]()], 0, None
    for _ in range(MOST_ROUNDS):
        choices = [base | {"left_out": [g for g in optional if g in own]} for own in waiting]
        outcomes = yield [Trial(kind="relax", choice=choice) for choice in choices]
        tried |= dict(zip(waiting, outcomes, strict=True))
        best = [frozenset(o.choice["left_out"]) for o in ranked(list(tried.values()))]
        idle += 1
        if best[:1] != record:
            idle, record = 0, best[:1]
        beam = [own for own in best if own not in expanded][:beam_width]
        expanded.update(beam)
        gains = [own for own in best if tried[own].rank < tried[frozenset()].rank]
        offers = [
            *(first | other for first in best[:1] for other in gains[1:6]),
            *(other for own in beam for other in _neighbours(problem, own, optional)),
        ]
        waiting = [own for own in dict.fromkeys(offers) if own not in tried][:MOST_TRIALS]
        if idle >= PATIENCE or not waiting:
            break
    finalists = ranked(list(tried.values()))[:finalist_count]
    finalists += yield [
        Trial(kind="anneal", choice=o.choice, seed=seed, steps=FINALIST_STEPS) for o in finalists
    ]
    return next(iter(ranked(finalists)), None)


def _neighbours(
    problem: Problem, own: frozenset[str], optional: list[str]
) -> Iterator[frozenset[str]]:
    for group in optional:
        if group in own:
            yield own - {group}
        else:
            yield _with_loose_ends(problem, own | {group}, optional)


def _with_loose_ends(
    problem: Problem, left_out: frozenset[str], optional: list[str]
) -> frozenset[str]:
    """Add the groups that are left dangling: those of the one member at a free node."""
    is_free = problem.structure.fixed[:, : problem.structure.dimensions].sum(axis=1) == 0
    while True:
        members = [
            (problem.structure.group_names[group], ends)
            for group, ends in zip(
                problem.structure.member_group, problem.structure.ends.tolist(), strict=True
            )
            if problem.structure.group_names[group] not in left_out
        ]
        counts = Counter(node for _, ends in members for node in ends)
        loose = {g for g, ends in members if any(is_free[n] and counts[n] == 1 for n in ends)}
        if not loose.intersection(optional):
            return left_out
        left_out |= loose.intersection(optional)
