"""The geometry of a bolted end of an angle, which the rule sets share. Lengths are in metres."""

from typing import NamedTuple

import numpy as np

from towerray.codes.members.angle_properties import root_radius
from towerray.codes.members.steps import shared as say
from towerray.codes.members.trace import recalled, where
from towerray.model import Detail, Floats
from towerray.model.members import Pairing
from towerray.model.rule_set import Members


class Joint(NamedTuple):
    """The end of a member with a given number and size of bolts."""

    tension: dict[str, Floats]  # the capacities of the steel around the holes
    bolts: Floats  # in shear and bearing
    fit: Floats  # the leg width that the bolt needs, over the one that it has


class BoltLine(NamedTuple):
    """How one size of bolt is set out along a member."""

    end_distance: Floats | float
    pitch: Floats | float

    def length(self, bolts: Floats | int) -> Floats:
        """Return the distance from the member's end to the last of so many bolts in line."""
        return np.asarray(self.end_distance + (bolts - 1) * self.pitch)

    def most_bolts(self, length: Floats) -> Floats:
        return np.floor(np.real((length - self.end_distance) / self.pitch) + 1 + 1e-9)


def bolt_lines(detail: Detail) -> int:
    """There is one line of bolts in each leg that is bolted."""
    return 1 if detail.eccentric_ends else 2


def bolts_in_line(detail: Detail, count: Floats | int) -> Floats | int:
    lines = bolt_lines(detail)
    return say.IN_LINE(count // lines, share="n" if lines == 1 else "n/2")


def bolted_width(members: Members) -> Floats:
    """Return the leg that takes the bolts, or the short one if both do."""
    if not members.detail.eccentric_ends:
        return members.short_width
    is_long = members.detail.long_leg_bolted
    if members.pairs:  # whose long legs lie against the gusset
        return np.where(
            is_long | (members.pairs.pairing == Pairing.BACK_TO_BACK),
            members.width,
            members.short_width,
        )
    return members.width if is_long else members.short_width


def edge_distance(
    members: Members, hole: float, diameter: float, clear: float, least: Floats | float
) -> tuple[Floats, Floats]:
    """Return the distance from the bolt line to the toe, and the joint's `fit`.

    The line runs along the middle of the leg, but a hole's diameter clear of the other leg, and
    `clear` diameters from the root fillet, so that the nut sits flat. `least` is the least edge.
    """
    past_root = root_radius(members) + clear * diameter if clear else 0
    least_gauge = members.thickness + np.maximum(hole, past_root)
    say.LEAST_GAUGE(least_gauge, root="r + clear·d" if clear else "0", clear=clear)
    leg = say.BOLTED_LEG(bolted_width(members))
    gauge = np.maximum(leg / 2, least_gauge)
    needed = least + np.maximum(least, least_gauge)
    return say.EDGE(np.maximum(leg - gauge, least)), say.FIT(needed / leg)


def net_area(members: Members, holes: float) -> Floats:
    """Deduct holes of this total width. It stays positive, since a negative capacity would pass.

    An angle that is bolted by its short leg counts as an equal angle of that leg.
    """
    area, t = recalled("A1", members.area), members.thickness
    if members.detail.eccentric_ends:
        leg = bolted_width(members)
        is_short = members.is_unequal & (leg.real < members.width.real)
        area = where(is_short, say.SHORT_LEGS(np.minimum(area, (2 * leg - t) * t)), area)
    net = np.maximum(area - holes * t, 1e-3 * area)
    return say.NET_AREA(net, gross=area, lines=bolt_lines(members.detail))
