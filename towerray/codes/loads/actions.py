"""A load case as a load code states it: what each cable does, before statics gives its force."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from towerray.codes.loads.cables import Cable

SIGNS = {"+y": 1, "-y": -1}


class Attachment(NamedTuple):
    """A node that carries a cable."""

    node: str
    cable: Cable
    height: float  # the greatest that it can have above the lowest support
    side: int  # the sign of its x, from the middle of the supports


class Action(NamedTuple):
    """What one cable does. Its near span is the one on the side of the case's `sign`."""

    state: str
    far_state: str | None = None  # if it differs
    is_one_sided: bool = False  # the far span is broken, or not yet strung
    kept: float = 1.0  # the share of the far span's pull that a break leaves
    imbalance: float = 0.0  # the far span pulls less than the near one by at least this share
    is_slack: bool = False  # neither span pulls
    is_stayed: bool = False  # a temporary stay takes the pull along the line
    tension: float = 1.0  # factors
    vertical: float = 1.0
    worker: float = 0.0  # N
    spans: float = 1.0  # the share of its wind span and its weight span that is left
    extra_pull: float = 0.0  # N on each sub-conductor, along the line towards the near span
    is_straight: bool = False  # its pull is taken without the line's deviation


ActionPattern = Callable[[Attachment], Action | None]  # None for a cable that is not there


class StatedCase(NamedTuple):
    """One case of a loading tree, before any force is worked out."""

    name: str
    origin: str
    action: ActionPattern
    direction: float | None = None  # of the wind
    sign: int = 1  # the side along y of the near span
    wind: float = 1.0  # factors
    self_weight: float = 1.0
    broken: str | None = None
    is_failure: bool = False  # part of the line has failed, so the code may ask for less reserve
    is_work: bool = False  # stringing or maintenance


def every(action: Action) -> ActionPattern:
    """Return the pattern in which every cable does the same."""
    return lambda _: action


def on_side(side: int, action: Action | None, rest: Action) -> ActionPattern:
    """Return the pattern in which the cables on one side of the tower differ from the rest."""
    return lambda at: action if at.side == side else rest


def at_node(node: str, action: Action, rest: ActionPattern) -> ActionPattern:
    """Return the pattern in which the cable at one node differs from the rest."""
    return lambda at: action if at.node == node else rest(at)


def sides_of(attachments: Sequence[Attachment]) -> dict[str, int]:
    """The sides of the tower that carry cables. Each side's cables are taken as one circuit."""
    taken = {at.side for at in attachments}
    return {label: side for label, side in (("+x", 1), ("-x", -1)) if side in taken}
