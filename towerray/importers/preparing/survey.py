"""Runs each step of the recognition on a truss, in the order in which they need each other."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from towerray.errors import InputError
from towerray.files.faults import shown
from towerray.importers.preparing.body import find_body
from towerray.importers.preparing.faces import crossing_pairs
from towerray.importers.preparing.legs import find_frame, trace_legs
from towerray.importers.preparing.panels import Panels
from towerray.importers.preparing.roles import ROLE_OF, Anatomy, needed_members
from towerray.importers.preparing.shape import find_shape
from towerray.importers.preparing.symmetry import evened, find_symmetries
from towerray.importers.preparing.wires import Wires, straight_bars
from towerray.model import Floats, Indices

BENDS = ("auto", "drawn", "horizontals")


@dataclass(frozen=True)
class PrepareOptions:
    tolerance: str | float | None
    keep_geometry: bool
    keep_groups: bool
    bends: str
    rectangular: bool
    carry_loads: bool
    bolted_crossings: bool
    align: bool

    def __post_init__(self) -> None:
        if self.bends not in BENDS:
            raise InputError(f"--bends: got {shown(self.bends)}; give one of {', '.join(BENDS)}")


class Survey:
    """All that the centre lines tell of a tower. `wires` is straightened, in the tower's axes.

    `loads` is (cases, nodes, 3), in the axes of `drawn`.
    """

    def __init__(self, drawn: Wires, loads: Floats, options: PrepareOptions) -> None:
        lines = straight_bars(drawn)
        self.legs = legs = trace_legs(drawn, lines)
        self.frame = find_frame(drawn, legs)
        self.drawn = wires = replace(drawn, points=self.frame.local(drawn.points))
        self.body = body = find_body(wires, legs, not options.rectangular)
        self.symmetries = find_symmetries(wires, body, not options.rectangular)
        wires = replace(wires, points=evened(wires.points, self.symmetries))

        on_leg = np.isin(np.arange(len(wires.points)), [node for leg in legs for node in leg])
        waist = np.inf
        if body and body.has_fork:
            waist = body.top + wires.tolerance
        self.bars = straight_bars(wires, on_leg & (wires.points[:, 2] <= waist))
        self.anatomy = anatomy = Anatomy(wires, legs, body, self.bars)
        self.panels = Panels(wires, body, anatomy)
        of_legs = [
            bar
            for bar in lines
            if on_leg[bar.nodes].all() and wires.points[bar.nodes[0], 2] < waist
        ]
        self.added_bends = self._added_bends(wires, options.bends)
        bent = body and body.bent_at(self.added_bends)
        bars = self.bars + of_legs
        self.shape = find_shape(wires, bent, anatomy, self.panels, bars, options.carry_loads)
        self.wires = replace(wires, points=self.shape.start)

        self._promote_plan_bracing()
        # Cables hang from peaks, from tips, and on the axis of a head.
        is_central = (abs(wires.points[:, :2]) <= wires.tolerance).all(axis=1) & wires.on_an_edge
        central = np.flatnonzero(is_central & (wires.points[:, 2] > waist)).tolist()
        probed = sorted({*(leg[-1] for leg in legs), *(a.tip for a in anatomy.arm_sides), *central})
        is_redundant = self.roles() == "redundant"
        self.needed = needed_members(self.wires, is_redundant, probed, loads @ self.frame.turn)
        for symmetry in self.symmetries.values():
            self.needed[symmetry.members[self.needed & (symmetry.members >= 0)]] = True
        for bar in self.bars:
            self.needed[bar.members] = self.needed[bar.members].any()
        self.needed &= is_redundant
        anatomy.kinds[self.needed] = "brace"

    def roles(self) -> np.ndarray:
        """Each member's role, as the geometry suggests it."""
        return np.array([ROLE_OF[kind] for kind in self.anatomy.kinds], object)

    def crossings(self) -> tuple[Indices, Indices]:
        """The pairs that form an X between legs or chords, and the other pairs that cross."""
        wires, kinds = self.wires, self.anatomy.kinds
        pairs = crossing_pairs(wires.points, wires.ends, np.flatnonzero(self.roles() == "bracing"))
        on_main = np.isin(wires.ends, wires.ends[np.isin(kinds, ("leg", "chord", "tie"))])
        in_head = (kinds == "brace") & ~self.anatomy.in_body & on_main.all(axis=1) & bool(self.body)
        is_x = (kinds == "diagonal") | in_head
        is_x &= np.bincount(pairs.ravel(), minlength=len(kinds)) == 1
        peaks = [top for top, legs in Counter(leg[-1] for leg in self.legs).items() if legs > 1]
        is_x &= ~np.isin(wires.ends, peaks).any(axis=1)  # the stays of two peaks pass each other
        return pairs[is_x[pairs].all(axis=1)], pairs[~is_x[pairs].all(axis=1)]

    def _added_bends(self, wires: Wires, choice: str) -> Floats:
        """The heights at which straight legs may bend, since horizontals would take the thrust.

        Left to itself, it offers them only where the drawing shows no bend and prefers no level.
        """
        body = self.body
        if not body or choice == "drawn":
            return np.zeros(0)
        slack, levels = wires.tolerance, self.panels.levels
        levels = levels[(levels > levels[0]) & (levels < body.heights[body.free - 1] - slack)]
        count = np.bincount(
            wires.ends[self.anatomy.kinds == "horizontal"].ravel(), minlength=len(wires.points)
        )
        faces_at_a_leg = 1 if wires.is_plane else 2
        tied = [node for leg in body.legs for node in leg if count[node] >= faces_at_a_leg]
        heights = np.sort(wires.points[tied, 2])
        first, last = np.searchsorted(heights, [levels - slack, levels + slack])
        # A diagonal that runs on through a level could not stay in a face that folds there.
        diagonals = [b.ends for b in self.bars if self.anatomy.kinds[b.members[0]] == "diagonal"]
        low, high = np.sort(wires.points[np.array(diagonals, int).reshape(-1, 2), 2], axis=0).T
        is_open = np.searchsorted(low, levels - slack) > np.searchsorted(high, levels + slack)
        is_belted = (last - first == len(body.legs)) & ~is_open
        if choice == "auto" and not (body.free == 2 and is_belted.all()):
            return np.zeros(0)
        is_new = np.equal(*np.searchsorted(body.heights, [levels - slack, levels + slack]))
        return np.asarray(levels[is_belted & is_new])

    def _promote_plan_bracing(self) -> None:
        """Plan bracing is secondary only in a panel whose faces have redundants to be held."""
        kinds, panel = self.anatomy.kinds, self.panels.of_member
        has_redundants = np.isin(panel, panel[kinds == "redundant"])
        kinds[np.isin(kinds, ("plan", "plan-tie")) & ~has_redundants] = "frame"
