"""Says what `prepare` found, in notes, and what it assumed or was unsure of, in warnings."""

import numpy as np

from towerray.files.faults import listed, shown
from towerray.importers.preparing.groups import Grouping
from towerray.importers.preparing.legs import TowerAxes
from towerray.importers.preparing.source import Draft
from towerray.importers.preparing.survey import Survey
from towerray.model import Flags, Indices

UNMOVED_METRES = 1e-5
SLIGHT_BEND = 3  # in tolerances
_SYMMETRIES = {
    "x": "a mirror across x",
    "y": "a mirror across y",
    "xy": "a half turn",
    "90": "a quarter turn",
    "120": "a third of a turn",
}


class Account:
    """Gathers the notes and warnings of `prepare`, one step of its work at a time."""

    def __init__(self, draft: Draft, survey: Survey) -> None:
        self._draft, self._survey, self._unit = draft, survey, draft.units.length
        self._moves = np.linalg.norm(survey.wires.points - survey.drawn.points, axis=1)
        self._is_moved = self._moves * draft.units.metres > UNMOVED_METRES
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.guesses: list[str] = []  # the warnings that can change a force or a capacity

    def guess(self, text: str, matters: bool = True) -> None:
        """Warn of a guess. If it `matters` to this problem, it blocks a pass too."""
        self.warnings.append(text)
        if matters:
            self.guesses.append(text)

    def _length(self, length: float) -> str:
        return f"{length:.4g} {self._unit}"

    def of_frame(self, written: TowerAxes) -> None:
        """Say where the tower stands and which symmetries it has. `written` has the new axes."""
        survey, frame = self._survey, self._survey.frame
        x, y, _ = frame.centre.round(4) + 0.0
        place = f"x = {x:.10g}"
        if not survey.wires.is_plane:
            place += f", y = {y:.10g}"
        is_turned = frame.angle and len(survey.legs) == 4
        if is_turned:
            place += f", turned by {np.degrees(frame.angle):.4g}°"
        if survey.legs:
            self.notes.append(f"{len(survey.legs)} legs stand round the axis at {place}.")
        else:
            self.notes.append(f"The middle is at {place}.")
        ground = survey.wires.points[survey.wires.supported, 2].min()
        if written is not frame:
            self.notes.append("The tower now stands on the origin; its loads have turned with it.")
        elif survey.body and (x or y or is_turned or abs(ground) > survey.wires.tolerance):
            self.warnings.append(
                "`mirror`, `line` and `body_wind` take a tower to stand on the origin, square to "
                "x and y, and this one does not; before you use them, prepare it with --align"
            )
        shares = {name: (s.members >= 0).mean() for name, s in survey.symmetries.items()}
        found = []
        for name, words in _SYMMETRIES.items():
            share = shares.get(name, 0)
            if share == 1:
                found.append(words)
            elif share >= 0.25:
                found.append(f"{words} ({int(100 * share)} % of the members)")
        within = self._length(survey.wires.tolerance)
        self.notes.append(f"Symmetry, within {within}: {', '.join(found) or 'none'}.")
        if not survey.body:
            cause = "no legs found"
            if survey.legs:
                cause = "the legs do not stand evenly round one axis"
            self.warnings.append(
                f"{cause}, so no width varies and no chord or redundant is told from bracing; if "
                "this is a tower, check that each foot is in `supports`, or raise --tolerance"
            )

    def of_kept_shape(self) -> None:
        """Say that the nodes stay, and how far from straight or symmetric that leaves them."""
        if self._draft.structure.variables.names:
            self.notes.append("The coordinates and the file's own variables are kept.")
        else:
            self.notes.append("The coordinates are kept.")
        if self._is_moved.any():
            self.notes.append(f"Left off line or out of symmetry: {self._moved(self._is_moved)}.")

    def _moved(self, nodes: Flags) -> str:
        worst = int(np.where(nodes, self._moves, 0).argmax())
        most = f"{self._length(self._moves[worst])} at {shown(self._draft.node_names[worst])}"
        return f"{nodes.sum()} nodes, by at most {most}"

    def of_shape(self) -> None:
        """Say which nodes were moved, which widths vary, and why others do not."""
        survey, shape, body = self._survey, self._survey.shape, self._survey.body
        on_legs = np.isin(np.arange(len(self._moves)), [n for leg in survey.legs for n in leg])
        for nodes, what in (
            (self._is_moved & on_legs, "The legs were straightened and made symmetric"),
            (self._is_moved & ~on_legs, "Other nodes were put in line, in a face or in symmetry"),
        ):
            if nodes.any():
                self.notes.append(f"{what}: {self._moved(nodes)}.")
        if not body:
            return
        widths = [
            f"{name} = {self._length(entry['start'])}" for name, entry in shape.variables.items()
        ]
        if widths:
            named = listed(widths).replace("'", "")
            self.notes.append(f"Widths that vary, by level from the feet: {named}.")
        if survey.added_bends.size:
            self.notes.append(
                f"The legs are straight as drawn at {survey.added_bends.size} levels with "
                "horizontals, and may bend there; --bends drawn keeps them straight."
            )
        if body.has_fork:
            self.notes.append(
                f"The head, above the bend at {self._length(body.top)}, keeps its size."
            )
        elif body.heights[-1] < survey.wires.points[on_legs, 2].max() - survey.wires.tolerance:
            self.warnings.append(
                f"the legs differ above {self._length(body.heights[-1])}, so the shape is fixed "
                "there; if they are meant to be alike, raise --tolerance"
            )
        if shape.loaded:
            self.warnings.append(
                f"the widths {listed(shape.loaded)} stay fixed, since they would move loaded "
                "nodes; if those loads may move with the body, pass --carry-loads"
            )
        if shape.warping:
            self.warnings.append(
                f"the widths {listed(shape.warping)} stay fixed, since they would bend a planar "
                "joint out of its plane"
            )
        self._of_slight_bends()
        if widths and survey.anatomy.arm_sides and "clearances" not in self._draft.truss:
            self.warnings.append(
                "a wider body comes nearer to the conductors, and nothing checks that; add "
                "`clearances`, or lower each width's `max` to its `start`"
            )

    def _of_slight_bends(self) -> None:
        body, tolerance = self._survey.body, self._survey.wires.tolerance
        assert body
        rise, lean = np.diff(body.heights), np.diff(body.halves, axis=0)
        turn = np.linalg.norm(np.diff(lean / rise[:, None], axis=0), axis=1)
        off = turn * rise[:-1] * rise[1:] / (rise[:-1] + rise[1:])
        slight = np.flatnonzero(off < SLIGHT_BEND * tolerance)
        if slight.size:
            heights = listed([float(f"{z:.5g}") for z in body.heights[1 + slight]])
            self.warnings.append(
                f"the legs are taken to bend at the heights {heights}, though they are at most "
                f"{self._length(off[slight].max())} off line there; if they are meant to be "
                "straight, raise --tolerance"
            )

    def of_groups(self, grouping: Grouping) -> None:
        """Say which roles were guessed."""
        survey, kinds = self._survey, self._survey.anatomy.kinds
        is_found = grouping.roles == survey.roles()
        roles_matter = self._draft.file.rules.needs_roles

        def groups(members: Flags) -> str:
            return listed([name for name, own in grouping.members.items() if members[own].any()])

        def warn(members: Flags, before: str, after: str, is_guess: bool = True) -> None:
            if members.any():
                self.guess(f"{before}: {groups(members)}; {after}", is_guess and roles_matter)

        if grouping.mixed:
            self.guess(
                f"these groups mix legs, bracing or redundants, and are all taken for bracing: "
                f"{listed(grouping.mixed)}; divide them, or leave out --keep-groups",
                roles_matter,
            )
        if grouping.staggered:
            self.notes.append(
                f"The lacing is staggered along {listed(grouping.staggered)}. Under en1993 and "
                "asce10 these legs are checked as `bracing: staggered`."
            )
        if grouping.has_own_roles:
            self.notes.append("The file's own roles are kept.")
            doubted = ~is_found & ((grouping.roles != "bracing") | (kinds == "leg"))
            cause = "the geometry suggests another role than the file's"
            warn(doubted, cause, "check `role`", is_guess=False)
            return
        warn(
            is_found & (grouping.roles == "redundant"),
            "taken for redundants, since the loads reach the ground without them",
            "they may be more slender than bracing, so make any that will carry a load `bracing`",
        )
        warn(
            is_found & (grouping.roles == "leg") & ~survey.anatomy.in_body,
            "given the role `leg` as chords or as legs of the head",
            "a leg counts as bolted by both flanges, so set `eccentric_ends` on any that is not",
        )
        warn(
            survey.needed,
            "placed like redundants, but a load needs them, so they are bracing",
            "check `role`",
            is_guess=False,
        )
        if survey.body or roles_matter:
            warn(
                (kinds == "brace") & ~survey.needed,
                "not recognised, and taken for bracing",
                "make any main member among them a `leg`",
            )

    def of_crossings(self, crossed: Indices, others: Indices, are_bolted: bool) -> None:
        """Say which crossing members are taken as bolted together."""
        if len(crossed) and are_bolted:
            self.guess(
                f"{len(crossed)} pairs of diagonals are taken to be bolted where they cross, which "
                "a drawing cannot show; if they are not, pass --no-bolted-crossings"
            )
        loose = len(others)
        if not are_bolted:
            loose += len(crossed)
        if loose:
            self.notes.append(
                f"{loose} pairs of members that cross are taken as not bolted there; add any that "
                "are to `crossings`."
            )
