"""The geometry of a bolted end of an angle, which the rule sets share. Lengths are in metres."""

from typing import NamedTuple

import numpy as np

from towerray.codes.members.formulas import OURS, formula, given, where
from towerray.model import Detail, Floats
from towerray.model.members import Bolt, Pairing
from towerray.model.rule_set import Criterion, Members

Count = Floats | int  # of bolts


class Joint(NamedTuple):
    """The end of a member with a given number and size of bolts."""

    tension: dict[Criterion, Floats]  # the capacities of the steel around the holes
    bolts: Floats  # in shear and bearing
    fit: Floats  # the leg width that the bolt needs, over the one that it has


class BoltLine(NamedTuple):
    """How one size of bolt is set out along a member."""

    end_distance: Floats | float
    pitch: Floats | float

    def length(self, bolts: Count) -> Floats:
        """Return the distance from the member's end to the last of so many bolts in line."""
        return np.asarray(self.end_distance + (bolts - 1) * self.pitch)

    def most_bolts(self, length: Floats) -> Floats:
        """Return how many bolts in line fit into `length`."""
        return np.floor(np.real((length - self.end_distance) / self.pitch) + 1 + 1e-9)


def bolt_diameter(bolt: Bolt) -> float:
    """Return a bolt's diameter, as a step of the calculation."""
    return given(bolt.diameter, "d", f"diameter of the bolt, {bolt.size}", "length")


def bolts_in_line(detail: Detail, count: Count) -> Count:
    """Return how many of an end's bolts stand in one line."""
    if detail.bolted_legs == 1:
        return count
    return _in_one_of_two_lines(count)


@formula("n1", "bolts in one line", "count/2")
def _in_one_of_two_lines(count: Count) -> Count:
    return count // 2


@formula(
    "U",
    "length of the bolts, over their room",
    "joints·(line.end_distance + gaps·line.pitch)/L",
    clause=OURS,
)
def bolt_room(members: Members, line: BoltLine, gaps: Count, joints: float) -> Floats:
    """Return the length of a line of `gaps` + 1 bolts, over the room of one of so many `joints`."""
    return line.length(gaps + 1) / (members.length / joints)


@formula("bb", "width of the bolted leg", kind="length")
def bolted_width(members: Members) -> Floats:
    """Return the width of the leg that takes the bolts, or of the short one if both do."""
    if not members.detail.eccentric_ends:
        return members.short_width
    if members.detail.long_leg_bolted:
        return members.width
    if members.pairs:  # whose long legs lie against the gusset
        is_long = members.pairs.pairing == Pairing.BACK_TO_BACK
        return np.where(is_long, members.width, members.short_width)
    return members.short_width


def edge_distance(
    members: Members, hole: float, diameter: float, clear: float, least: Floats | float
) -> tuple[Floats, Floats]:
    """Return the distance from the bolt line to the toe, and the joint's `fit`.

    The line runs along the middle of the leg, but a hole's diameter clear of the other leg, and
    `clear` diameters from the root fillet, so that the nut sits flat. `least` is the least edge.
    """
    if clear:
        gauge = _gauge_past_root(members.thickness, hole, members.fillet_radius, clear, diameter)
    else:
        gauge = _gauge_past_other_leg(members.thickness, hole)
    leg = bolted_width(members)
    return _edge(leg, gauge, least), _fit(leg, gauge, least)


@formula("gmin", "least gauge, from the heel", "t + max(hole, r + clear·diameter)", "length", OURS)
def _gauge_past_root(t: Floats, hole: float, r: Floats, clear: float, diameter: float) -> Floats:
    return t + np.maximum(hole, r + clear * diameter)


@formula("gmin", "least gauge, from the heel", "t + hole", "length", OURS)
def _gauge_past_other_leg(t: Floats, hole: float) -> Floats:
    return t + hole


@formula("e2", "edge distance", "max(leg − max(leg/2, gauge), least)", "length", OURS)
def _edge(leg: Floats, gauge: Floats, least: Floats | float) -> Floats:
    return np.maximum(leg - np.maximum(leg / 2, gauge), least)


@formula("U", "leg width needed, over that given", "(least + max(least, gauge))/leg", clause=OURS)
def _fit(leg: Floats, gauge: Floats, least: Floats | float) -> Floats:
    return (least + np.maximum(least, gauge)) / leg


def net_area(members: Members, hole: float) -> Floats:
    """Return the area of one angle, less a hole of this width in each bolted leg.

    An angle that is bolted by its short leg counts as an equal angle of that leg.
    """
    gross = _gross_area(members)
    if members.detail.eccentric_ends:
        leg = bolted_width(members)
        is_short = members.is_unequal & (leg.real < members.width.real)
        gross = where(is_short, _equal_angle_area(members, leg), gross)
    return _less_holes(gross, members.detail.bolted_legs, hole, members.thickness)


@formula("Ag", "gross area", "A1", "area")
def _gross_area(members: Members) -> Floats:
    return members.area


@formula("Aeq", "area as an equal angle of the short leg", "min(A1, (2·leg − t)·t)", "area")
def _equal_angle_area(members: Members, leg: Floats) -> Floats:
    return np.minimum(members.area, (2 * leg - members.thickness) * members.thickness)


@formula("Anet", "net area", "max(gross − lines·hole·t, 0.001·gross)", "area")
def _less_holes(gross: Floats, lines: int, hole: float, t: Floats) -> Floats:
    """The area stays positive, since a negative capacity would pass."""
    return np.maximum(gross - lines * hole * t, 1e-3 * gross)
