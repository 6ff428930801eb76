"""Rule sets know one leg width, so an unequal angle is judged with each, and the worse counts.

The catalog's width is the long leg, which governs local buckling and wind. The short leg governs
bolts and the steel around them.
"""

from dataclasses import replace

import numpy as np

from towerray.model import Floats
from towerray.rules.assessment import Assessment, assess
from towerray.rules.bolt_schedule import Bolts, bolt_schedule
from towerray.sections.catalogs import UnequalAngles


def with_short_legs(assessment: Assessment) -> Assessment:
    if not (narrow := _narrowed(assessment)):
        return assessment
    short = assess(narrow.problem, assessment.design, assessment.response)
    limits = replace(
        assessment.limits,
        tension=_worse(np.minimum, assessment.limits.tension, short.limits.tension),
        compression=_worse(np.minimum, assessment.limits.compression, short.limits.compression),
        proportions=_worse(np.maximum, assessment.limits.proportions, short.limits.proportions),
    )
    pairs = zip(assessment.limit_findings, short.limit_findings, strict=True)
    return replace(
        assessment,
        limits=limits,
        by_check=_worse(np.maximum, assessment.by_check, short.by_check),
        limit_findings=[max(pair, key=lambda finding: finding.utilisation) for pair in pairs],
    )


def short_leg_bolts(assessment: Assessment) -> list[Bolts | None]:
    """The bolt schedule, for bolts that may go through either leg."""
    wide = bolt_schedule(assessment)
    if not (narrow := _narrowed(assessment)):
        return wide
    # Fewer bolts than the long leg needs would lower a buckling load that the short leg overrates.
    return [
        short if short and long and short.number >= long.number else None
        for short, long in zip(bolt_schedule(narrow), wide, strict=True)
    ]


def _narrowed(assessment: Assessment) -> Assessment | None:
    catalog = assessment.problem.catalog
    if not isinstance(catalog, UnequalAngles):
        return None
    narrow = replace(catalog, width=catalog.short_width)
    return replace(assessment, problem=replace(assessment.problem, catalog=narrow))


def _worse(pick: np.ufunc, long: dict[str, Floats], short: dict[str, Floats]) -> dict[str, Floats]:
    return {check: pick(values, short[check]) for check, values in long.items()}
