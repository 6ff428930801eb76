"""STAAD's buckling lengths and their factors, as a group's `buckling_lengths`."""

import math
from typing import Any

from towerray.codes.sections.staad import StaadSection
from towerray.errors import InputError
from towerray.files.faults import listed
from towerray.importers.staad.model import Piece, StaadModel
from towerray.problem import compile_problem
from towerray.verdict.members.lengths import longest_lengths

SAME = 1e-3  # lengths are typed to about a millimetre
ALIKE = 1.02  # multiples within this ratio do not split a group

Multiples = tuple[tuple[str, float], ...]


def buckling_lengths(
    model: StaadModel, document: dict[str, Any], are_angles: bool
) -> dict[Piece, Multiples]:
    """Each piece's buckling lengths, as multiples. `document` is the problem without them."""
    members = sorted(model.buckling.keys() & model.members.keys())
    if not members:
        return {}
    found, lengths, longer = _found_lengths(document), {}, []
    for member in members:
        for piece in model.pieces[member]:
            anyway = found.get(piece, [model.length(piece)] * 2)
            keys = _multiples(model, member, piece, anyway)
            if keys:
                lengths[piece] = keys
            if any(share > 1 for _, share in keys):
                longer.append(member)
    if are_angles:
        return lengths
    if longer:
        model.doubt(
            f"the members {listed(longer)} buckle over more than their length, which `rules` "
            "cannot take; divide their sections' `radius` by that multiple"
        )
    return {}


def evened(of_pieces: list[Multiples]) -> list[Multiples]:
    """The greatest multiples for all the pieces of a group, if they are alike."""
    given = list(map(dict, of_pieces))
    if any(own.keys() != given[0].keys() for own in given):
        return of_pieces
    greatest = {key: max(own[key] for own in given) for key in given[0]}
    if any(greatest[key] > ALIKE * own[key] for own in given for key in own):
        return of_pieces
    return [tuple(greatest.items())] * len(given)


def _found_lengths(document: dict[str, Any]) -> dict[Piece, list[float]]:
    """The two lengths over which towerray checks each piece anyway, in metres."""
    try:
        problem = compile_problem(document, keeps_doubts=True)
    except InputError:
        return {}  # the import names the fault
    joints = list(map(int, problem.structure.node_names))
    lengths = longest_lengths(problem, problem.start_design()).tolist()
    pieces = [(joints[start], joints[end]) for start, end in problem.structure.ends]
    return dict(zip(pieces, lengths, strict=True))


def _multiples(model: StaadModel, member: int, piece: Piece, found: list[float]) -> Multiples:
    """The keys of `buckling_lengths` for a piece of a member, but for those at their default.

    `found` are the lengths over which the piece is checked anyway, about the weak axis and one
    parallel to a leg, in metres. They exceed its own where it is part of a continuous strut.
    """
    section, own = model.sections.get(member, StaadSection("")), model.length(piece)
    weak_axis = section.weak_axis
    weak = _length(model, member, weak_axis, own)
    other = _length(model, member, "Y" if weak_axis == "Z" else "Z", own)
    twisting = max(_length(model, member, axis, 0) for axis in "XT")
    if twisting > own:
        other = max(other, twisting)
    if section.pairing == "SA" and weak_axis == "Z":  # its principal axes may lie either way
        weak = other = max(weak, other)

    def multiple(length: float, anyway: float) -> float:
        if length > anyway * (1 + SAME):
            return math.ceil(round(length / found[0], 6) * 1000) / 1000
        if math.isclose(anyway, own, rel_tol=SAME) and length < own * (1 - SAME):
            return math.ceil(round(length / own, 6) * 1000) / 1000
        return 1.0

    shares = {"weak": multiple(weak, found[0]), "parallel": multiple(other, found[1])}
    keys = {key: share for key, share in shares.items() if share != 1}
    is_back_to_back = section.pairing in ("LD", "SD") and weak_axis == "Z"
    if is_back_to_back and shares["weak"] < shares["parallel"]:
        keys["through"] = shares["weak"]
    return tuple(keys.items())


def _length(model: StaadModel, member: int, axis: str, otherwise: float) -> float:
    """K·L about a local axis, in metres.

    A factor under 1 stands for fixed ends, which the rule sets allow for by themselves. So it
    brings no length under the member's.
    """
    given, whole = model.buckling.get(member, {}), model.length(model.members[member])
    if not given.keys() & {f"K{axis}", f"L{axis}"}:
        return otherwise
    length = given.get(f"L{axis}", whole)
    return max(given.get(f"K{axis}", 1) * length, min(length, whole))
