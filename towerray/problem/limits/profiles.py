"""The cap on the number of different sections: `fabrication.max_profiles`.

It is neither a set of allowed sections nor a pair, so the search has code of its own for it, in
`search/anneal/profile_set.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.files.faults import shown
from towerray.model import Design, Flags, Problem
from towerray.model.limits import Finding, Judgement, SectionLimit
from towerray.problem.limits.written import WrittenLimits


@dataclass(frozen=True, eq=False)
class ProfileCap(SectionLimit):
    """The utilisation is the number of different sections over the cap."""

    check = "profiles"
    spans_towers = True

    most: int

    def is_idle(self, problem: Problem) -> bool:
        """Return False: a cap binds although it forbids no one section."""
        return False

    def judge(
        self, problem: Problem, design: Design, response: object = None
    ) -> Iterator[Judgement]:
        """Count the different sections."""
        count = len(set(design.sections.tolist()))
        worst = Finding(
            self.check,
            count / self.most,
            demand=count,
            capacity=self.most,
            measure="count",
            subject="all groups",
        )
        yield np.array([worst.utilisation]), worst


def read(written: WrittenLimits) -> Iterator[ProfileCap]:
    """Yield the file's cap, if it has one."""
    if written.fabrication.max_profiles:
        yield ProfileCap(written.fabrication.max_profiles)


def refuse_too_few_profiles(allowed: Flags, written: WrittenLimits) -> None:
    """Add a fault if the groups' allowed sections need more profiles than the cap."""
    cap = written.fabrication.max_profiles
    if not cap:
        return
    choices = np.unique(allowed, axis=0)
    if len(choices) <= cap or choices.all(axis=0).any():
        return
    from scipy.optimize import milp  # slow to import, and seldom needed

    ones = np.ones(allowed.shape[1])
    cover = milp(ones, integrality=ones, constraints=(choices.astype(float), 1, np.inf))
    needed = round(cover.fun)
    if needed > cap:
        names = [name for name, g in written.truss.groups.items() if g.fixed or g.allowed]
        cause = f"`fixed` and `allowed` of the groups {shown(names)} need {needed} profiles"
        written.faults.add(("fabrication", "max_profiles"), f"{cause}; raise {cap}, or relax them")
