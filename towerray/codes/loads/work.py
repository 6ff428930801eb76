"""The loads of maintenance and stringing, by IEC 60826, 6.5."""

from collections.abc import Callable, Iterator, Sequence

from towerray.codes.loads.actions import (
    SIGNS,
    Action,
    ActionPattern,
    Attachment,
    StatedCase,
    at_node,
    every,
    on_side,
    sides_of,
)
from towerray.codes.loads.assumptions import OURS, CodeFigure, temperature
from towerray.codes.loads.line_schema import LineEntry

COLDEST_STRINGING = -10.0  # °C
WORKER = 1500.0  # N


def work_figures(line: LineEntry) -> dict[str, CodeFigure]:
    """Return the figures that the cases of work need."""
    lowest = (line.figures or {}).get("cold_temperature", COLDEST_STRINGING)
    coldest = max(lowest, COLDEST_STRINGING)
    source = "IEC 60826, 6.5.3"
    return {
        "stringing_temperature": temperature(coldest, f"the coldest for work on the line; {OURS}"),
        "stringing_tension": CodeFigure(
            1.5, "", f"on the tension of a cable in place; {source}", 1
        ),
        "one_sided_tension": CodeFigure(1.5, "", f"the same, with one span strung; {source}"),
        "moving_tension": CodeFigure(2, "", f"on the tension of a cable being moved; {source}"),
        "stay_slope": CodeFigure(45, "°", f"of a back-stay, below the level; {OURS}", 5, 70),
    }


def work_cases(
    line: LineEntry, attachments: Sequence[Attachment], figure: Callable[[str], float]
) -> Iterator[StatedCase]:
    """Return the cases of work, in the weather `stringing`.

    Every cable has twice its weight and a worker, and a factor on its tension.
    """
    in_place = Action("stringing", tension=figure("stringing_tension"), vertical=2, worker=WORKER)
    sides = sides_of(attachments)
    cases = [StatedCase("maintenance", "maintenance", every(in_place))]
    if len(sides) > 1:
        for label, side in sides.items():
            alone = on_side(-side, None, in_place)
            cases.append(StatedCase(f"stringing{label}", "one side strung", alone))
    if line.support != "suspension":
        cases += _dead_ended(line, attachments, in_place, figure)
    return (case._replace(is_work=True) for case in cases)


def _dead_ended(
    line: LineEntry,
    attachments: Sequence[Attachment],
    in_place: Action,
    figure: Callable[[str], float],
) -> Iterator[StatedCase]:
    """The tower holds cables from one span only, and one of them is being moved."""
    is_terminal = line.support == "terminal"
    pulling = in_place._replace(is_one_sided=True, is_stayed=line.back_stays)
    moving = pulling._replace(tension=figure("moving_tension"))
    ways = {"": 1}
    if not is_terminal:
        pulling = pulling._replace(tension=figure("one_sided_tension"))
        ways = SIGNS

    def moved(at: Attachment, stage: str, origin: str, rest: ActionPattern) -> Iterator[StatedCase]:
        for way, sign in ways.items():
            action = at_node(at.node, moving, rest)
            yield StatedCase(f"{stage}-{at.node}{way}", origin, action, sign=sign)

    if not is_terminal:  # there, `maintenance` is this
        for way, sign in SIGNS.items():
            yield StatedCase(f"stringing{way}", "one span strung", every(pulling), sign=sign)
    sides = sides_of(attachments)
    for at in attachments:
        if at.side and len(sides) > 1:
            alone = on_side(-at.side, None, pulling)
            yield from moved(at, "stringing", "one side of one span strung", alone)
        else:
            yield from moved(at, "stringing", "one span strung", every(pulling))
    if len(sides) < 2:
        return
    # With both sides there, moving the highest phase loads all the steel below it the most.
    for side in sides.values():
        own = [at for at in attachments if at.side == side]
        top = max(own, key=lambda at: (not at.cable.is_earth_wire, at.height))
        yield from moved(top, "stringing-all", "one span strung", every(pulling))
        if not is_terminal:
            second = on_side(-side, in_place, pulling)
            yield from moved(top, "stringing-second", "the second side being strung", second)
