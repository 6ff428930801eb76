"""Writes out a truss that was typed in part. A node's image exists only if a member ends at it."""

from collections.abc import Iterable
from itertools import pairwise, product
from typing import Any

from towerray.files.expressions import linear_text
from towerray.files.faults import Faults, Key, shown
from towerray.model import AXES
from towerray.problem.schema import GroupEntry, NodeClearance, TrussEntry
from towerray.problem.structure.cutting import joined
from towerray.problem.structure.images import NodeImages, mark, operations


def written_out(truss: TrussEntry, faults: Faults) -> TrussEntry | None:
    """The truss with every node and member listed. None if a fault prevents that."""
    if any(faults.has_gaps(("truss", key)) for key in ("symmetry", "on_members")):
        return None
    if not (truss.symmetry or truss.on_members or any(g.symmetry for g in truss.groups.values())):
        return joined(truss, faults)
    faults_before = len(faults.found)
    images = NodeImages(truss, faults)
    if len(faults.found) > faults_before or faults.has_gaps(("truss",)):
        return None
    images.place_nodes()
    if len(faults.found) > faults_before:
        return None
    whole = _Copier(truss, images, faults).whole_truss()
    if len(faults.found) > faults_before:
        return None
    return joined(whole, faults)


class _Copier:
    def __init__(self, truss: TrussEntry, nodes: NodeImages, faults: Faults) -> None:
        self._truss, self._nodes, self._faults = truss, nodes, faults
        self._suffixes = {mark(matrix): suffix for suffix, matrix in nodes.matrices.items()}

    def _members(self, name: str, group: GroupEntry) -> dict[tuple[str, ...], int]:
        """Each member of a group and of its images, with the place of the one that was typed."""
        key: Key = ("truss", "groups", name)
        suffixes = list(self._nodes.matrices)
        own = group.symmetry
        if own:
            marks = list(map(mark, operations(own.mirror, own.turns).values()))
            suffixes = [self._suffixes[mark] for mark in marks if mark in self._suffixes]
            if len(suffixes) < len(marks):
                remedy = "a group may have less symmetry than the truss, so add it to that"
                self._faults.add((*key, "symmetry"), f"`truss.symmetry` lacks this; {remedy}")
        typed = [
            [self._nodes.node(end, (*key, "members", i)) for end in ends]
            for i, ends in enumerate(group.members)
        ]
        found: dict[frozenset[str], tuple[tuple[str, ...], int]] = {}
        for suffix, (i, ends) in product(suffixes, enumerate(typed)):
            if all(ends):
                pair = tuple(self._nodes.image(end, suffix) for end in ends)
                found.setdefault(frozenset(pair), (pair, i))
        return dict(found.values())

    def _pieces(self, first: str, last: str, used: set[str]) -> Iterable[tuple[str, str]]:
        line = self._nodes.line(first, last)
        if line is None:
            return [(first, last)]
        low, high = sorted((line[first], line[last]))
        inner = [node for node, share in line.items() if low < share < high and node in used]
        return pairwise([first, *sorted(inner, key=lambda n: abs(line[n] - line[first])), last])

    def whole_truss(self) -> TrussEntry:
        """Return the truss with every image written out, and its members cut at placed nodes."""
        truss, faults = self._truss, self._faults
        members = {name: self._members(name, group) for name, group in truss.groups.items()}
        used = {node for pairs in members.values() for pair in pairs for node in pair}
        used.update(self._nodes.typed)
        groups = {}
        for name, pairs in members.items():
            key = ("truss", "groups", name, "members")
            pieces = [(p, i) for (a, b), i in pairs.items() for p in self._pieces(a, b, used)]
            lines = [faults.line_of((*key, i)) for _, i in pieces]
            faults.lines |= {(*key, i): line for i, line in enumerate(lines) if line}
            update = {"members": [list(piece) for piece, _ in pieces], "symmetry": None}
            groups[name] = truss.groups[name].model_copy(update=update)
        nodes = {
            name: [str(linear_text(terms)) for terms in point]
            for name, point in self._nodes.points.items()
            if name in used
        }
        parts = {"nodes": nodes, "groups": groups, "symmetry": None, "on_members": None}
        return truss.model_copy(update=parts | self._attachments(groups, used))

    def _attachments(self, groups: dict[str, GroupEntry], used: set[str]) -> dict[str, Any]:
        """Supports, crossings and clearances go to the images that exist. Faces are not copied."""
        supports, crossings = self._supports(used), self._crossings(groups)
        clearances = self._clearances(used)
        faces = []
        for face in self._truss.faces or ():
            sides = {
                key: list(map(self._image, getattr(face, key))) for key in ("outline", "behind")
            }
            faces.append(face.model_copy(update=sides))
        unjoined = [
            self._image(node, suffix)
            for suffix, node in product(self._nodes.matrices, self._truss.unjoined or ())
            if not suffix or self._image(node, suffix) in used
        ]
        return {
            "supports": supports,
            "unjoined": list(dict.fromkeys(unjoined)) or None,
            "crossings": crossings or None,
            "clearances": clearances or None,
            "faces": faces or None,
        }

    def _image(self, name: str, suffix: str = "") -> str:
        """A name that is unknown stays, for the usual checks to report."""
        if name not in self._nodes.known:
            return name
        return self._nodes.image(self._nodes.known[name], suffix)

    def _supports(self, used: set[str]) -> dict[str, str]:
        supports: dict[str, str] = {}
        for suffix, (node, held) in product(self._nodes.matrices, self._truss.supports.items()):
            name = self._image(node, suffix)
            if name in supports or (suffix and name not in used):
                continue
            reach = abs(self._nodes.matrices[suffix]) @ [axis in held for axis in AXES]
            supports[name] = "".join(a for a, part in zip(AXES, reach, strict=True) if part)
            if len(supports[name]) > len(held):
                cause = f"{held!r} cannot be turned to {shown(name)}"
                self._faults.add(("truss", "supports", node), f"{cause}; give that its own")
        return supports

    def _crossings(self, groups: dict[str, GroupEntry]) -> list[list[list[str]]]:
        members = {frozenset(pair) for group in groups.values() for pair in group.members}
        crossings: dict[frozenset[frozenset[str]], list[list[str]]] = {}
        for suffix, pair in product(self._nodes.matrices, self._truss.crossings or ()):
            ends = [[self._image(node, suffix) for node in member] for member in pair]
            both = frozenset(map(frozenset, ends))
            if both <= members or not suffix:
                crossings.setdefault(both, ends)
        return list(crossings.values())

    def _clearances(self, used: set[str]) -> list[NodeClearance]:
        """An image that has a clearance of its own takes no copy."""
        entries = self._truss.clearances or ()
        typed = {self._image(entry.node) for entry in entries}
        clearances = {}
        for suffix, (i, entry) in product(self._nodes.matrices, enumerate(entries)):
            name = self._image(entry.node, suffix)
            if not suffix or (name in used and name not in typed):
                clearances[i, name] = entry.model_copy(update={"node": name})
        return list(clearances.values())
