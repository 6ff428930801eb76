"""Settles a module's bracing from its keys, its type's defaults and the module above it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from towerray.towers.kinds import panel_type
from towerray.towers.patterns import Pattern, PatternMaker
from towerray.towers.schema import ModuleEntry


class Bracing(NamedTuple):
    """How the four faces and the top of a body or arm module are braced."""

    faces: tuple[Pattern, Pattern]  # at ±y, and at ±x: face f has number f % 2
    hip: bool
    horizontal: bool  # along all four top edges
    plan: str
    frame: str | None  # the one group of the horizontals and the plan bracing, if they share one


def pattern_names(module: ModuleEntry) -> tuple[str, str]:
    """The patterns of the faces at ±y, and of those at ±x."""
    front = module.body or panel_type(module.type).pattern
    return front, module.side_type or front


def share_a_joint(below: Sequence[Pattern], above: Sequence[Pattern]) -> bool:
    """Whether diagonals meet the middle of a horizontal from both sides.

    All four may push at once, and the horizontal alone cannot hold them, so it takes a diamond.
    """
    return any("N" in a.places and "S" in b.places for a, b in zip(below, above, strict=False))


def _faces(module: ModuleEntry, library: Mapping[str, PatternMaker]) -> tuple[Pattern, Pattern]:
    front, side = (library[name] for name in pattern_names(module))
    parts = module.parts or panel_type(module.type).parts or front.parts[0]
    side_parts = parts
    if parts not in side.parts:
        side_parts = side.parts[0]
    return front.make(parts), side.make(module.side_parts or side_parts)


def choose_bracing(
    module: ModuleEntry, above: ModuleEntry | None, library: Mapping[str, PatternMaker]
) -> Bracing:
    """Return a module's bracing, with whatever the module above needs to stand on."""
    kind, faces = panel_type(module.type), _faces(module, library)
    faces_above: Sequence[Pattern] = ()
    if above and panel_type(above.type).pattern:
        faces_above = _faces(above, library)
    anchors = faces[0].hip_anchors if faces[0] is faces[1] else set()

    hip = module.hip
    if hip is None:
        lacks_diamond = "N" in anchors and module.plan not in (None, "diamond")
        hip = kind.hip and bool(anchors) and not lacks_diamond
    needs_diamond = (hip and "N" in anchors) or share_a_joint(faces, faces_above)
    plan = module.plan or kind.plan
    if needs_diamond and not module.plan:
        plan = "diamond"
    # Chords, a fork and the legs of a peak push sideways on the corners that they stand on.
    is_pushed = above is not None and panel_type(above.type).form != "body"
    frame = None
    if not module.plan and plan == kind.plan and (plan or is_pushed):
        frame = kind.frame
    if not plan and is_pushed:
        plan = "cross" if frame else "diagonal"
    plan = plan or "none"
    horizontal = module.horizontal or is_pushed or plan != "none" or kind.plan is not None
    return Bracing(faces, hip, horizontal, plan, frame)
