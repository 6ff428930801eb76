"""Limits on the factored vertical force at any one foot: `foundations`.

A foot is a node that is supported along the last axis.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.limits import Finding, Judgement, Limit, Quantity, ResponseLimit
from towerray.problem.limits.written import SLACK, WrittenLimits


@dataclass(frozen=True, eq=False)
class FootForce(ResponseLimit):
    """The utilisation of a foot is its factored force over the greatest one allowed."""

    title = "limits on the feet"
    quantity = Quantity.REACTION
    picks_load_cases = False  # a search always keeps those that govern the feet
    option: ClassVar[str]  # its key in `foundations`
    sign: ClassVar[int]  # of the reaction that it limits, upward positive

    places: Indices
    greatest: float  # newtons

    def scales(self, problem: Problem) -> tuple[Floats, Floats]:
        """Return each load case's safety factor over the greatest force, in one direction."""
        per_newton = self.sign / self.greatest * problem.loading.safety_factors[:, None]
        return np.maximum(per_newton, 0), np.minimum(per_newton, 0)

    def judge(self, problem: Problem, design: Design, response: Response) -> Iterator[Judgement]:
        """Name the foot and the load case with the greatest force."""
        upward = problem.loading.safety_factors[:, None] * self.values(response)
        forces = np.maximum(self.sign * upward, 0)
        load_case, foot = map(int, np.unravel_index(forces.argmax(), forces.shape))
        node, axis = divmod(int(self.places[foot]), 3)
        worst = Finding(
            self.check,
            float(forces.max() / self.greatest),
            node=node,
            axis=axis,
            load_case=load_case,
            demand=float(forces.max()),
            capacity=self.greatest,
        )
        yield forces.max(axis=0) / self.greatest, worst


class FootUplift(FootForce):
    """The greatest pull on a foundation."""

    check, option, sign = "foot uplift", "uplift", -1


class FootCompression(FootForce):
    """The greatest push on a foundation."""

    check, option, sign = "foot compression", "compression", 1


def complete(
    limits: Sequence[Limit], problem: Problem, written: WrittenLimits
) -> Iterator[FootForce]:
    """Yield a limit for each force that the file gives."""
    entry, axis = written.file.foundations, problem.structure.dimensions - 1
    feet = np.flatnonzero(problem.structure.fixed[:, axis])
    if not len(feet):
        if entry or written.file.objective == "cost":  # which prices the reactions
            remedy = "add one, or remove this key"
            written.faults.add(("foundations",), f"no support holds the last axis; {remedy}")
        return
    for kind in (FootUplift, FootCompression):
        force = getattr(entry, kind.option, None)
        if force:
            limit = kind(3 * feet + axis, force * written.units.newtons)
            _refuse_if_out_of_reach(limit, problem, written)
            yield limit


def _refuse_if_out_of_reach(limit: FootForce, problem: Problem, written: WrittenLimits) -> None:
    """Refuse a limit that the factored loads would exceed even if all feet shared them equally."""
    loading = problem.loading
    if isinstance(limit, FootUplift) and loading.self_weight:  # which could hold the feet down
        return
    upward_loads = loading.loads[:, :, problem.structure.dimensions - 1].sum(axis=1)
    totals = -limit.sign * loading.safety_factors * upward_loads
    mean = totals.max() / len(limit.places)
    if mean > SLACK * limit.greatest:
        written.faults.add(
            ("foundations", limit.option),
            f"this contradicts load case {loading.load_case_names[totals.argmax()]!r}, whose "
            f"factored loads alone put {mean / problem.units.newtons:.4g} on the average foot; "
            "raise the limit",
        )
