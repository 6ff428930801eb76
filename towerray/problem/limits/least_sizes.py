"""The least thickness and leg width of every section: `fabrication.min_thickness`, `min_width`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from towerray.model import Design, Floats, Problem
from towerray.model.limits import Finding, Judgement, Restriction, SectionLimit
from towerray.problem.limits.written import WrittenLimits

ROUNDING = 1 + 1e-12  # a size that was converted between units may fall short by so much


@dataclass(frozen=True, eq=False)
class LeastSize(SectionLimit):
    """The utilisation of a group is the least size over that of its section."""

    option: ClassVar[str]  # its key in `fabrication`

    least: float  # metres
    sizes: Floats  # metres, for each row of the catalog
    restriction: Restriction

    def restrictions(self) -> tuple[Restriction, ...]:
        """Return the sections that are large enough, for every group."""
        return (self.restriction,)

    def judge(
        self, problem: Problem, design: Design, response: object = None
    ) -> Iterator[Judgement]:
        """Name the group with the smallest section."""
        sizes = self.sizes[design.sections]
        worst = Finding(
            self.check,
            float(self.least / sizes.min()),
            demand=self.least,
            capacity=float(sizes.min()),
            measure="length",
            subject=f"group {problem.structure.group_names[sizes.argmin()]}",
        )
        yield self.least / sizes, worst


class LeastThickness(LeastSize):
    """The least thickness of every section."""

    check, option = "least thickness", "min_thickness"


class LeastWidth(LeastSize):
    """The least width of the shorter leg of every angle."""

    check, option = "least leg width", "min_width"


def read(written: WrittenLimits) -> Iterator[LeastSize]:
    """Yield a limit for each least size that the file gives."""
    catalog = written.catalog
    if catalog is None:
        return
    groups = np.arange(len(written.truss.groups))
    for kind, sizes in ((LeastThickness, catalog.thickness), (LeastWidth, catalog.short_width)):
        given = getattr(written.fabrication, kind.option)
        if not given:
            continue
        if np.isnan(sizes).any():
            cause = "the catalog does not give every section's leg and thickness"
            written.faults.add(("fabrication", kind.option), f"{cause}; add them, or remove this")
        least = given * written.units.metres
        large_enough = sizes * ROUNDING >= least
        cause = f"`{kind.option}` {given:g}"
        yield kind(least, sizes, Restriction(groups, large_enough, cause, ("fabrication",)))
