"""Names and places the images of a truss's nodes, and the nodes that lie on its members.

The image of a node `a` is named `a.x`, `a.y` or `a.xy` in a mirror, and such as `a.90` in a turn.
Images that fall on one point are one node.
"""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import product

import numpy as np

from towerray.files.expressions import CONSTANT, Linear
from towerray.files.faults import Faults, Key, listed, shown
from towerray.files.input_limits import MOST_MEMBERS, excess
from towerray.model import AXES, Floats
from towerray.problem.schema import OnMemberEntry, SymmetryEntry, TrussEntry
from towerray.problem.structure.geometry import dimensions_of, linear_terms, node_terms
from towerray.towers import blend, tidy

Point = list[Linear]
Line = dict[str, float]  # the nodes on a straight line -> the share of the way along it


def operations(mirror: str | None, turns: int) -> dict[str, Floats]:
    """The matrix of each mirror and turn, by the suffix of its images; "" is the identity."""
    found: dict[bytes, tuple[str, Floats]] = {}
    for suffix, matrix in _spellings(mirror, turns).items():
        found.setdefault(mark(matrix), (suffix, matrix))
    return dict(found.values())


def _spellings(mirror: str | None, turns: int) -> dict[str, Floats]:
    """Every way to write an image, the plainest first. `x.90` is mirrored, and then turned."""
    mirrors = {None: [""], "x": ["", "x"], "y": ["", "y"], "xy": ["", "x", "y", "xy"]}[mirror]
    found = {}
    for turn, flipped in product(range(turns), mirrors):
        cos, sin = np.cos(2 * np.pi * turn / turns), np.sin(2 * np.pi * turn / turns)
        signs = [-1 if axis in flipped else 1 for axis in AXES]
        suffix = flipped
        if turn:
            suffix = f"{flipped}.{360 * turn / turns:.0f}".removeprefix(".")
        found[suffix] = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]).round(15) * signs
    return dict(sorted(found.items(), key=lambda item: "." in item[0]))


def mark(matrix: Floats) -> bytes:
    """Return a key that is equal for two matrices that differ by rounding alone."""
    return (matrix.round(9) + 0.0).tobytes()


class NodeImages:
    """`known` maps every name and spelling to its node, and `points` a node to its coordinates."""

    def __init__(self, truss: TrussEntry, faults: Faults) -> None:
        self._truss, self._faults = truss, faults
        self._dimensions = dimensions_of(truss, faults)
        symmetry = truss.symmetry or SymmetryEntry.model_validate({})
        self._spellings = _spellings(symmetry.mirror, symmetry.turns)
        self.matrices = operations(symmetry.mirror, symmetry.turns)
        self.points: dict[str, Point] = node_terms(truss, faults)
        self.typed = [*truss.nodes, *(truss.on_members or ())]
        self._at: dict[str, str] = {}  # a point's text -> its node
        self.known: dict[str, str] = {}
        self._lines: dict[str, list[Line]] = defaultdict(list)
        self._images: dict[tuple[str, str], str] = {}
        if self._dimensions == 2 and symmetry.turns > 1:
            faults.add(("truss", "symmetry"), "a plane truss has no z to turn about; use `mirror`")
        count = len(self.typed) * len(self.matrices)
        if count > 2 * MOST_MEMBERS:
            faults.add(("truss",), f"{excess(count, 2 * MOST_MEMBERS, 'images')}; use fewer nodes")

    def place_nodes(self) -> None:
        """Name every image, and place the nodes of `on_members`, each after those that it needs."""
        self._add(dict(self.points))
        entries = self._truss.on_members or {}
        stems = {
            f"{n}.{suffix}".removesuffix("."): n for n in entries for suffix in self._spellings
        }
        needs = {n: {stems[e] for e in own.between if e in stems} for n, own in entries.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as circle:
            cause = f"{listed(circle.args[1][1:])} are placed by each other"
            self._faults.add(("truss", "on_members"), f"{cause}; give one of them coordinates")
            return
        failed: set[str] = set()
        for name in order:
            if needs[name] & failed or not self._place(name, entries[name]):
                failed.add(name)

    def _add(self, points: dict[str, Point]) -> None:
        """Name typed nodes and their images. A typed name comes before any image's."""
        for name, point in points.items():
            other = self.known.get(name)
            if other and _text(self.points[other]) != _text(point):
                message = "this is the name of an image, which lies elsewhere; rename the node"
                self._faults.add(("truss", "on_members", name), message)
            self.points[name], self.known[name] = point, name
            self._at.setdefault(_text(point), name)
        for (suffix, matrix), (name, point) in product(self._spellings.items(), points.items()):
            if suffix:
                image, alias = self._moved(point, matrix), f"{name}.{suffix}"
                if alias in points and _text(points[alias]) != _text(image):
                    message = f"this is the name of an image of {shown(name)}; rename the node"
                    self._faults.add(("truss", "nodes", alias), message)
                node = self.known.setdefault(alias, self._at.setdefault(_text(image), alias))
                self.points.setdefault(node, image)

    def _moved(self, point: Point, matrix: Floats) -> Point:
        rows = matrix[: len(point), : len(point)].tolist()
        return [
            {name: f for name, f in blend(*zip(row, point, strict=True)).items() if abs(f) > 1e-13}
            for row in rows
        ]

    def node(self, name: str, key: Key) -> str:
        """Return the node that a name at `key` stands for, or add a fault and return no name."""
        if name not in self.known:
            self._faults.unknown(key, "node", name, self.known)
        return self.known.get(name, "")

    def image(self, node: str, suffix: str) -> str:
        """Return the name of a node's image in one mirror or turn."""
        if not suffix:
            return node
        if (node, suffix) not in self._images:
            point = self._moved(self.points[node], self.matrices[suffix])
            # Rounding alone could hide an image that was named before.
            name = self._images[node, suffix] = self._at.setdefault(
                _text(point), f"{node}.{suffix}"
            )
            self.points.setdefault(name, point)
        return self._images[node, suffix]

    def _place(self, name: str, entry: OnMemberEntry) -> bool:
        key: Key = ("truss", "on_members", name)
        if name in self._truss.nodes:
            self._faults.add(key, "`nodes` has this name too; keep one")
            return False
        ends = [self.node(end, (*key, "between")) for end in entry.between]
        if not all(ends):
            return False
        share = self._share(entry, ends, key)
        if share is None:
            return False
        pairs = zip(*(self.points[end] for end in ends), strict=True)
        point = [tidy(blend((1 - share, a), (share, b))) for a, b in pairs]
        twin = self._at.get(_text(point))
        if twin:
            self._faults.add(key, f"node {shown(twin)} lies here already; use that one")
            return False
        self._add({name: point})
        for suffix in self.matrices:
            node, first, last = (self.image(n, suffix) for n in (name, *ends))
            line = self.line(first, last)
            if line is None:
                line = {first: 0.0, last: 1.0}
                self._lines[first].append(line)
                self._lines[last].append(line)
            line[node] = line[first] + share * (line[last] - line[first])
            self._lines[node].append(line)
        return True

    def _share(self, entry: OnMemberEntry, ends: list[str], key: Key) -> float | None:
        low, high = (self.points[end][-1] for end in ends)
        if ends[0] == ends[1]:
            fault = "`between` names one node twice; name two"
        elif entry.height is None:
            faults_before = len(self._faults.found)
            share = linear_terms(entry.at or "0.5", (), (*key, "at"), self._faults).get(CONSTANT, 0)
            if len(self._faults.found) > faults_before or 0 < share < 1:
                return share or None
            fault = f"`at` {share:g} is not on the member; give a share above 0 and below 1"
        elif (low.keys() | high.keys()) - {CONSTANT}:
            fault = "the heights of its ends depend on variables; give `at` in place of `height`"
        else:
            first, last = low.get(CONSTANT, 0.0), high.get(CONSTANT, 0.0)
            if min(first, last) < entry.height < max(first, last):
                return (entry.height - first) / (last - first)
            fault = f"`height` {entry.height:g} is not between {first:g} and {last:g}; correct it"
        self._faults.add(key, fault)
        return None

    def line(self, first: str, last: str) -> Line | None:
        """Return the straight line of placed nodes that holds both nodes, if there is one."""
        return next((line for line in self._lines.get(first, ()) if last in line), None)


def _text(point: Point) -> str:
    """The same for two points that differ by rounding alone."""
    rounded = ({name: round(factor, 8) for name, factor in terms.items()} for terms in point)
    return repr([sorted((name, f) for name, f in terms.items() if f) for terms in rounded])
