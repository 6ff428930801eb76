"""The bolts and the stitches of a design, as they are listed."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from towerray.model import Design, Floats, Indices, Problem
from towerray.model.rule_set import Failure
from towerray.verdict.members.checks import Envelope, MemberCheck


def described_bolts(
    problem: Problem,
    design: Design,
    towers: Iterable[tuple[Indices, Mapping[str, MemberCheck]]],
) -> dict[str, dict[str, Any]]:
    """Return group -> its bolts' `number` and `size`, their `legs` and their `utilisation`.

    `towers` holds, for each tower, the place of each member's group in `problem`, and the members'
    checks. The utilisation is in shear and bearing. Under rules without bolts there is no entry.
    """
    if not design.bolts:
        return {}
    used = np.zeros(len(design.bolts))
    for member_group, checks in towers:
        for check in checks.values():
            if check.failure is Failure.BOLTS:
                np.maximum.at(used, member_group, check.utilisation)
    details = problem.sizing.group_details(problem.structure)
    rows = zip(problem.structure.group_names, design.bolts, details, used.tolist(), strict=True)
    return {
        group: {**bolts._asdict(), "legs": detail.bolted_legs, "utilisation": utilisation}
        for group, bolts, detail, utilisation in rows
    }


def stitch_spacings(problem: Problem, design: Design, demands: Envelope) -> Floats:
    """Return each group's widest spacing of stitches in metres, or infinity if it needs none."""
    sizing, spacings = problem.sizing, np.full(len(design.sections), np.inf)
    if not sizing.catalog.pairs:
        return spacings
    members, details = sizing.checked_bars()
    for detail in np.unique(details):
        bars = np.flatnonzero(details == detail)
        groups = problem.structure.member_group[members[bars]]
        sections, lengths = design.sections[groups], demands.lengths[bars]
        alike = problem.members(sizing.details[detail], sections, lengths)
        np.minimum.at(spacings, groups, sizing.rules.stitch_spacing(alike))
    return spacings


def described_stitches(problem: Problem, spacings: Floats) -> dict[str, float]:
    """Return group -> its spacing of stitches in the file's unit, for the groups that need any."""
    in_file_units = (spacings / problem.units.metres).tolist()
    by_group = zip(problem.structure.group_names, in_file_units, strict=True)
    return {group: spacing for group, spacing in by_group if np.isfinite(spacing)}
