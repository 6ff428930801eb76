"""The stitches that the checks of double angles count on."""

import numpy as np

from towerray.codes.members.bolted import BoltedAngles
from towerray.codes.members.double_angles import stitch_slenderness
from towerray.model import Floats
from towerray.verdict.assessment import Assessment
from towerray.verdict.members.checks import checked_bars


def stitch_spacings(assessment: Assessment) -> Floats:
    """Return each group's widest spacing in metres, or infinity if it needs no stitches."""
    problem, sections = assessment.problem, assessment.design.sections
    spacings, rules = np.full(len(sections), np.inf), problem.sizing.rules
    if not (isinstance(rules, BoltedAngles) and problem.sizing.catalog.pairs):
        return spacings
    member, details = checked_bars(problem)
    for detail in np.unique(details):
        bars = np.flatnonzero(details == detail)
        groups, lengths = (
            problem.structure.member_group[member[bars]],
            assessment.envelope.lengths[bars],
        )
        members = problem.members(problem.sizing.details[detail], sections[groups], lengths)
        if members.pairs:
            ratio = stitch_slenderness(members, rules.stitch_slenderness)
            widest = np.where(members.is_double, ratio * members.pairs.angle_radius, np.inf)
            np.minimum.at(spacings, groups, widest)
    return spacings


def described_stitches(assessment: Assessment) -> dict[str, float]:
    """Group -> the widest spacing of its stitches, in the file's unit, for double angles."""
    problem = assessment.problem
    spacings = (stitch_spacings(assessment) / problem.units.metres).tolist()
    return {
        g: c for g, c in zip(problem.structure.group_names, spacings, strict=True) if np.isfinite(c)
    }
