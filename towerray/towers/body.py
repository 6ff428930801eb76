"""Builds a straight stretch of the body: its legs, face patterns, hips and plan bracing.

A stretch is rigid as long as its four bottom corners are held, but for planar and collinear joints.
"""

import math
from collections.abc import Sequence

from towerray.towers.bracing import Bracing, share_a_joint
from towerray.towers.centres import Point, between, exact_crossings, mirrored, start_crossings
from towerray.towers.girders import graded_shares
from towerray.towers.lattice import CORNER_SIGNS, Assembly, Lattice, Storey
from towerray.towers.patterns import LANDMARKS, Between, Pattern
from towerray.towers.schema import ModuleEntry

GROUP_METRES = 2.5  # small panels share their groups up to this height

# (corner, face) for the eight half faces, going round the tower.
HALF_FACES = [(corner % 4, face) for face in range(4) for corner in (face, face + 1)]
# (corner, face across x, face across y): the two faces that meet at each leg.
HIPS = ((0, 3, 0), (1, 1, 0), (2, 1, 2), (3, 3, 2))
FACE_SIGNS = ((0, 1), (-1, 0), (0, -1), (1, 0))  # of x and y in the middle of each face

Leg = dict[float, str]  # its nodes in one panel, by the height v
FaceNodes = dict[str, str]  # a pattern's point -> its node in one face, or half of one


class Stretch:
    """The panels of one module. `below` is the bracing of the module under it."""

    def __init__(
        self, storey: Storey, module: ModuleEntry, bracing: Bracing, below: Bracing | None
    ) -> None:
        self._storey, self._lattice, self._module = storey, storey.lattice, module
        self._bracing, self._faces = bracing, bracing.faces * 2
        self._on_apex = [bool(below and "N" in below.faces[f % 2].places) for f in range(4)]
        self._legs: list[set[str]] = [set() for _ in range(4)]  # their nodes, but for the ends
        self._braced: list[set[str]] = [set() for _ in range(4)]  # the nodes of each face's bars
        self._tied: list[bool] = []  # the faces that need a horizontal atop the latest panel

    def add_panels(self, metres: float, turn: int) -> None:
        """Add everything under the top level. `turn` says which way the first zigzag leans."""
        storey, lattice, count = self._storey, self._lattice, self._module.panels or 1
        if storey.number == 1:
            self._add_sills()
        together = panels_per_group(self._module, metres)
        bottom, leg_groups = storey.bottom, set()
        shares = graded_shares(_taper(lattice, bottom, storey.top), count)
        for i, share in enumerate(shares):
            own: Assembly = storey
            part: Assembly = storey
            if count > 1:
                own = storey.within(f"p{i + 1}")
                part = storey.within(f"p{i - i % together + 1}")
            top, is_inner = storey.top, i < count - 1
            if is_inner:
                top = [
                    lattice.add_between(own.name(str(corner)), foot, head, share)
                    for corner, (foot, head) in enumerate(zip(storey.bottom, top, strict=True))
                ]
                for leg, node in zip(self._legs, top, strict=True):
                    leg.add(node)
            self._add_panel(part, own, bottom, top, turn + i)
            if is_inner:
                has_diamond = self._bracing.hip and self._faces[0].hip_anchors != {"O"}
                has_diamond = has_diamond or share_a_joint(self._faces, self._faces)
                tied = [needed or self._module.struts for needed in self._tied]
                plan = "diamond" if has_diamond else "none"
                self._add_level(part, own, top, tied, self._faces, plan)
            bottom = top
            leg_groups.add(part.name("leg"))
        if self._is_staggered():
            lattice.staggered |= leg_groups

    def add_top(self, above: Bracing | None) -> None:
        """Add the horizontals and the plan bracing of the top level."""
        bracing, storey = self._bracing, self._storey
        tied = [
            needed or bracing.horizontal or pattern.alternates
            for needed, pattern in zip(self._tied, self._faces, strict=True)
        ]
        faces_above: Sequence[Pattern] = ()
        if above:
            faces_above = above.faces * 2
        self._add_level(storey, storey, storey.top, tied, faces_above, bracing.plan, bracing.frame)

    def add_frame(self) -> None:
        """Add only what a K needs at the top level: split horizontals, and a diamond."""
        storey = self._storey
        self._add_level(storey, storey, storey.top, [True] * 4, (), "diamond")

    def _add_sills(self) -> None:
        """A pattern that starts from the middle of its bottom edge needs one on the ground too."""
        feet = self._storey.bottom
        for face, pattern in enumerate(self._faces):
            if "S" in pattern.places:
                middle = self._middle(self._storey.name(f"s{face}"), feet, face)
                self._storey.chain("sill", [feet[face], middle, feet[(face + 1) % 4]])

    def _add_panel(
        self, part: Assembly, own: Assembly, bottom: list[str], top: list[str], turn: int
    ) -> None:
        """`part` names the panel's groups, and `own` its nodes."""
        for face, pattern in enumerate(self._faces):
            if "N" in pattern.places:
                self._top_middle(own, top, face)
        centres, is_kinked = self._centres(own, bottom, top)
        legs = self._add_legs(part, own, bottom, top, centres)
        halves = [
            (corner, face)
            for corner, face in HALF_FACES
            if self._faces[face].mirrored or (corner != face) == self._is_turned(face, turn)
        ]
        views = self._views(own, legs, halves, centres)
        for i in range(max(len(pattern.rounds) for pattern in self._faces)):
            for (_, face), view in views.items():
                for bars in self._faces[face].rounds[i : i + 1]:
                    for group, one, other in bars:
                        part.join(group, [(view[one], view[other])])
                        self._braced[face].update((view[one], view[other]))

        self._tied = []
        for face, pattern in enumerate(self._faces):
            view = views.get((face, face)) or views[(face + 1) % 4, face]
            self._lattice.crossings += [
                [(view[one], view[other]) for _, one, other in pair] for pair in pattern.crossings
            ]
            is_loose = "S" in pattern.places and not self._on_apex[face]
            if is_loose and pattern.stay:
                height = LANDMARKS[pattern.stay[1]][1]
                part.join(pattern.stay[0], [(legs[face][height], legs[(face + 1) % 4][height])])
            self._tied.append(pattern.horizontal or is_loose)
            self._on_apex[face] = "N" in pattern.places
        if self._bracing.hip:
            _add_hips(part, self._faces[0], views)
        elif any(pattern.points or "O" in pattern.places for pattern in self._faces):
            self._lattice.runs.add(part.name("diagonal"))
        # A kinked diagonal can roll about its chord, so only plan bracing holds its crossing.
        if centres and (is_kinked or self._bracing.hip):
            _add_diamond(part, [own.name(f"c{face}") for face in range(4)], "hip", "plan-tie")
        self._lattice.add_faces(bottom, top)

    def _is_turned(self, face: int, turn: int) -> bool:
        """Adjacent zigzags are mirror images, and so meet on the leg, unless they are staggered."""
        phase = turn
        if not self._module.staggered:
            phase += face
        return self._faces[face].alternates and phase % 2 == 1

    def _centres(
        self, own: Assembly, bottom: list[str], top: list[str]
    ) -> tuple[list[Point], bool]:
        """Return leg 0's points level with O in each pair of faces, and if diagonals kink there."""
        if not any("O" in pattern.places for pattern in self._faces):
            return [], False
        if self._bracing.hip and self._faces[0].kinked:
            return start_crossings(self._lattice, bottom[0], top[0], 0.5), True
        exact = exact_crossings(own, bottom[0], top[0])
        if exact:
            return exact, False
        share = 1 / (1 + _taper(self._lattice, bottom, top))
        return start_crossings(self._lattice, bottom[0], top[0], share), True

    def _add_legs(
        self, part: Assembly, own: Assembly, bottom: list[str], top: list[str], centres: list[Point]
    ) -> list[Leg]:
        """Add the legs, and return the nodes of each by the height v that the patterns give.

        If a pattern has the point O, then v = 1/2 is level with it.
        """
        lattice, nodes = self._lattice, self._lattice.nodes
        heights = sorted({round(v, 9): v for p in self._faces for v in p.leg_stations}.values())
        legs = []
        for corner, (foot, head) in enumerate(zip(bottom, top, strict=True)):
            leg = {0.0: foot}
            for i, v in enumerate(heights, 1):
                node = leg[round(v, 9)] = own.name(f"l{corner}.{i}")
                self._legs[corner].add(node)
                if not centres:
                    lattice.add_between(node, foot, head, v)
                    continue
                centre = mirrored(centres["O" not in self._faces[0].places], CORNER_SIGNS[corner])
                nearer_end = foot if v < 0.5 else head
                nodes[node] = between(centre, nodes[nearer_end], abs(2 * v - 1))
            legs.append(leg | {1.0: head})
            part.chain("leg", [*leg.values(), head])
        return legs

    def _views(
        self, own: Assembly, legs: list[Leg], halves: list[tuple[int, int]], centres: list[Point]
    ) -> dict[tuple[int, int], FaceNodes]:
        """Add the nodes within the faces: those on each face's axis, and then the others."""
        lattice, views = self._lattice, {half: FaceNodes() for half in halves}
        for on_axis in (True, False):
            for (corner, face), view in views.items():
                near, far = legs[corner], legs[(2 * face + 1 - corner) % 4]
                for name, place in self._faces[face].places.items():
                    if on_axis != (place[0] == 0):
                        continue
                    node = own.name(f"d{corner}{face}.{name}")
                    if isinstance(place, Between):
                        start, end, share = place
                        view[name] = lattice.add_between(node, view[start], view[end], share)
                        continue
                    u, v = place[0], round(place[1], 9)
                    if u == -1:
                        view[name] = near[v]
                    elif u == 1:
                        view[name] = far[v]
                    elif v in (0, 1):
                        view[name] = lattice.middles[legs[face][v], legs[(face + 1) % 4][v]]
                    elif name == "O":
                        view[name] = own.name(f"c{face}")
                        lattice.nodes[view[name]] = mirrored(centres[face % 2], FACE_SIGNS[face])
                    else:
                        if on_axis:
                            node = own.name(f"c{face}.{name}")
                        view[name] = _add_in_face(lattice, node, near, far, u, v)
        return views

    def _middle(self, node: str, corners: Sequence[str], face: int) -> str:
        edge = corners[face], corners[(face + 1) % 4]
        if edge not in self._lattice.middles:
            self._lattice.middles[edge] = self._lattice.add_between(node, *edge, 0.5)
        return self._lattice.middles[edge]

    def _top_middle(self, own: Assembly, top: Sequence[str], face: int) -> str:
        letter = "t" if "O" in self._faces[face].places else "c"
        return self._middle(own.name(f"{letter}{face}"), top, face)

    def _add_level(
        self,
        part: Assembly,
        own: Assembly,
        corners: list[str],
        tied: list[bool],
        above: Sequence[Pattern],
        plan: str,
        frame: str | None = None,
    ) -> None:
        """Add horizontals where `tied` asks or a pattern meets their middle, and plan bracing."""
        middles = []
        for face in range(4):
            edge = corners[face], corners[(face + 1) % 4]
            is_met = "N" in self._faces[face].places or (above and "S" in above[face].places)
            if is_met or plan == "diamond":
                middles.append(self._top_middle(own, corners, face))
                part.join(frame or "horizontal", [(corner, middles[-1]) for corner in edge])
                if plan != "diamond":
                    self._lattice.runs.add(part.name(frame or "horizontal"))
            elif tied[face]:
                part.join(frame or "horizontal", [edge])
            else:
                continue
            self._braced[face].update(edge)
        if plan == "diamond":
            _add_diamond(part, middles, frame or "plan", frame or "plan-tie")
        elif plan != "none":
            diagonals = [(corners[0], corners[2])]
            if plan == "cross":
                diagonals.append((corners[1], corners[3]))
            part.join(frame or "plan-diagonal", diagonals)
            if plan == "cross" and not frame:
                self._lattice.crossings.append(diagonals)

    def _is_staggered(self) -> bool:
        """Whether each of a leg's two faces holds it at some node where the other does not."""
        held = [
            (leg & self._braced[corner], leg & self._braced[corner - 1])
            for corner, leg in enumerate(self._legs)
        ]
        return any(one - other and other - one for one, other in held)


def panels_per_group(module: ModuleEntry, metres: float) -> int:
    """How many of a module's panels share their groups."""
    usual = GROUP_METRES * (module.panels or 1) / (module.height * metres)
    return module.panels_per_group or math.ceil(usual - 1e-9)


def _taper(lattice: Lattice, bottom: Sequence[str], top: Sequence[str]) -> float:
    """The top's perimeter over the bottom's, in the start design."""
    return sum(lattice.start_point(top[0])[:2]) / sum(lattice.start_point(bottom[0])[:2])


def _add_in_face(lattice: Lattice, node: str, near: Leg, far: Leg, u: float, v: float) -> str:
    """Add the point (u, v) between two legs, level with their own nodes at v if they have any."""
    levels = {0.0: 1 - v, 1.0: v}
    if v in near:
        levels = {v: 1.0}
    sides = (near, (1 - u) / 2), (far, (1 + u) / 2)
    return lattice.add_blend(node, {leg[h]: a * b for leg, a in sides for h, b in levels.items()})


def _add_hips(part: Assembly, pattern: Pattern, views: dict[tuple[int, int], FaceNodes]) -> None:
    """Lace each diagonal to its twin in the next face, across the leg between them."""
    for corner, side, front in HIPS:
        one, other = views[corner, side], views[corner, front]
        for line in pattern.hips:
            inner = range(1, len(line) - 1)
            part.join("hip", [(one[line[i]], other[line[j]]) for i in inner for j in (i, i + 1)])


def _add_diamond(part: Assembly, middles: list[str], group: str, tie_group: str) -> None:
    """Join the middles of the four faces in a ring, with one member across it."""
    part.ring(group, middles)
    part.join(tie_group, [(middles[0], middles[2])])
