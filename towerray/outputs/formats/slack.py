"""Tells another solver which tension-only members are slack."""

import numpy as np

from towerray.verdict.check import Check


def slack_members(check: Check) -> dict[str, list[int]]:
    """Return the places of the members that are slack in each hypothesis; empty without ties."""
    if (slack := check.basic_tower.response.slack) is None:
        return {}
    places = (np.flatnonzero(flags).tolist() for flags in slack)
    return dict(zip(check.basic_tower.problem.loading.load_case_names, places, strict=True))
