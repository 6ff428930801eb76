"""What becomes of a figure that is likely a slip: a refusal if it could make a tower lighter."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from towerray.files.faults import Faults

A_TOWER = 24  # members; a smaller truss is a study of a detail, and may well have odd figures


class Slip(NamedTuple):
    """Something in a file that no real tower has."""

    key: str  # with dots, as `intended` lists it
    message: str
    may_lighten: bool  # otherwise the design is only heavier, or fails


def report_slips(slips: Iterable[Slip], intended: Collection[str], faults: Faults) -> None:
    """Doubt each slip that may lighten the tower, unless it is `intended`, and warn of the rest."""
    for slip in slips:
        if slip.may_lighten and slip.key not in intended:
            remedy = f"if it is meant, add `intended: [{slip.key}]`"
            faults.doubt(tuple(slip.key.split(".")), f"{slip.message}; {remedy}")
        else:
            faults.warnings.append(f"{slip.key}: {slip.message}")
