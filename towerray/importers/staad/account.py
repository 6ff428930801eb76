"""What an import says of a STAAD model: its notes, its warnings, and what is unresolved."""

from collections.abc import Iterator
from typing import Any

from towerray.files.faults import MOST_SHOWN, listed
from towerray.importers.staad.cases import INCOMPLETE
from towerray.importers.staad.groups import without_role
from towerray.importers.staad.model import StaadModel
from towerray.model.text import plural


def notes(model: StaadModel, document: dict[str, Any]) -> Iterator[str]:
    """How the model was read: its axes, and what was cut, left out or taken for granted."""
    nodes, rules = document["truss"]["nodes"], document["rules"]
    if len(next(iter(nodes.values()))) == 2:
        yield f"A plane truss: x is STAAD's X, and y is its {'Z' if model.is_z_up else 'Y'}."
    elif model.is_z_up:
        yield "A space truss in STAAD's axes, with Z up."
    else:
        yield "A space truss, turned upright: x is STAAD's X, y is its -Z, and z is its Y."
    yield from model.notes
    cut = [member for member, pieces in model.pieces.items() if len(pieces) > 1]
    if cut:
        yield f"Cut at the joints that lie on them: the members {listed(cut)}."
    idle = sorted(model.joints.keys() - nodes.keys())
    if idle:
        yield f"Not imported, as no member reaches them: the joints {listed(idle)}."
    guessed = without_role(model, document["truss"]["groups"])
    if guessed:
        yield f"Taken for bracing, since the name tells no role: {listed(guessed)}."
    given = [item for lengths in model.buckling.values() for item in lengths.items()]
    if any(key[0] == "K" and size < 1 for key, size in given):
        yield "A factor K under 1 shortens no member, as the rule set allows for the ends itself."
    code = rules if isinstance(rules, str) else rules["code"]
    yield f"The loads are taken as factored, and checked to {code}. Check `rules` and `role`."


def warnings(model: StaadModel) -> Iterator[str]:
    """The warnings that block no pass, such as that a frame's beams become pinned bars."""
    for text, line in model.warnings.items():
        yield _at(line) + text
    beams = model.members.keys() - model.trusses - model.ties
    if beams and not model.is_truss:
        yield (
            f"{plural(len(beams), 'member')} not under MEMBER TRUSS, such as {min(beams)}, will "
            "take axial force only, so the forces differ from STAAD's where it finds bending"
        )


def unresolved(model: StaadModel) -> Iterator[str]:
    """The entries that block a pass, each with how to settle it. Lost loads come first."""
    for what, (line, cases) in model.lost_loads.items():
        yield (
            f"{_at(line)}load left out: {what}, in the cases {listed(list(cases))}; add its "
            f"forces to `hypotheses`, and take {INCOMPLETE} out of the names"
        )
    for command, line in list(model.unread.items())[:MOST_SHOWN]:
        yield (
            f"{_at(line)}not read: {command}, with any data under it; put its effect into this "
            "file, or make sure that it changes no force or capacity"
        )
    if len(model.unread) > MOST_SHOWN:
        yield f"{len(model.unread) - MOST_SHOWN} more commands are not read; look through the model"
    for key, line in list(model.unread_design.items())[:MOST_SHOWN]:
        yield (
            f"{_at(line)}not read: the design parameter {key}; put its effect into `rules` or the "
            "groups' options, or make sure that those cover it"
        )
    for text, line in model.unresolved.items():
        yield _at(line) + text


def _at(line: int) -> str:
    return f"model line {line}: " if line else ""
