"""Turns a plain truss into the text of a problem that is ready to optimize."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from towerray.errors import InputError
from towerray.files.expressions import CONSTANT, Linear, linear_text
from towerray.files.faults import shown
from towerray.files.imported import Imported
from towerray.importers.imported import GUESSED_ROLES, problem_text, with_unresolved
from towerray.importers.preparing.account import Account
from towerray.importers.preparing.faces import wind_faces
from towerray.importers.preparing.groups import Grouping, pair_names
from towerray.importers.preparing.legs import TowerAxes
from towerray.importers.preparing.source import Draft, read_draft
from towerray.importers.preparing.survey import PrepareOptions, Survey
from towerray.importers.preparing.wires import Wires
from towerray.model import Floats
from towerray.model.quantities import length_in
from towerray.problem import compile_problem
from towerray.problem.loading.wind_cover import IN_FACE
from towerray.towers import blend, tidy

USUAL_TOLERANCE_METRES = 0.02  # enough for coordinates that were rounded to a centimetre
MOST_TOLERANCE = 0.2  # of the shortest member
PLANE_AXES = [0, 2, 1]  # swaps y and z, so that a plane truss stands up, or lies down again


def prepared_problem(
    source: Path | Mapping[str, Any], out: Path, options: PrepareOptions
) -> tuple[str, Imported]:
    """The text of the problem file, and the account of it."""
    draft = read_draft(source)
    axes = PLANE_AXES if draft.structure.dimensions == 2 else [0, 1, 2]
    wires = _wires(draft, axes, options.tolerance)
    survey = Survey(wires, draft.loads[..., axes], options)
    grouping = Grouping(draft, survey, options.keep_groups)
    account = Account(draft, survey)
    keeps_shape = options.keep_geometry or bool(draft.structure.variables.names)
    if options.align and keeps_shape:
        cause = "--keep-geometry" if options.keep_geometry else "the file's own `variables`"
        raise InputError(f"--align moves every node, which {cause} would keep; leave one out")

    document, truss = dict(draft.content), dict(draft.truss)
    frame = survey.frame
    if options.align:
        frame = _aligned(draft, survey, document)
    account.of_frame(frame)
    if keeps_shape:
        account.of_kept_shape()
    else:
        truss |= _geometry(draft, survey, frame, axes)
        account.of_shape()
    truss["groups"] = grouping.entries
    account.of_groups(grouping)
    if "crossings" not in truss:
        crossed, others = survey.crossings()
        truss["crossings"] = []
        if options.bolted_crossings:
            truss["crossings"] = pair_names(draft, crossed)
        account.of_crossings(crossed, others, options.bolted_crossings)
    if "faces" not in truss:
        truss["faces"] = _faces(draft, survey, frame, keeps_shape, account)
    _rename_groups(document, truss, draft, grouping)
    first = {key: truss[key] for key in ("variables", "derived") if key in truss}
    del document["truss"]  # the longest part goes last
    document["truss"] = truss = {key: part for key, part in (first | truss).items() if part}
    unresolved = [*_inherited(draft, grouping), *account.guesses]
    document = with_unresolved(document, unresolved)
    try:
        account.warnings += compile_problem(document).warnings
    except InputError as error:
        lines = (line.removeprefix("problem: ") for line in str(error).splitlines())
        raise InputError("\n".join(f"{draft.name}: {line}" for line in lines)) from None

    counts = {
        "nodes": len(wires.points),
        "members": len(wires.ends),
        "groups": len(truss["groups"]),
    }
    for role, title in (("leg", "legs"), ("bracing", "bracing"), ("redundant", "redundants")):
        counts[title] = int((grouping.roles == role).sum())
    counts |= {key: len(truss.get(key, ())) for key in ("crossings", "faces", "variables")}
    warnings = list(dict.fromkeys([*account.warnings, *unresolved]))
    prepared = Imported(out, counts, account.notes, warnings, unresolved)
    return problem_text(f"Prepared from {Path(draft.name).name}.", document, prepared), prepared


def _inherited(draft: Draft, grouping: Grouping) -> list[str]:
    """The unresolved entries of the file and its tables, less that on roles which are now found."""
    entries = draft.file.unresolved or []
    return [e for e in entries if grouping.has_own_roles or not e.startswith(GUESSED_ROLES)]


def _wires(draft: Draft, axes: list[int], given: str | float | None) -> Wires:
    structure, metres = draft.structure, draft.units.metres
    points = structure.start_points()[:, axes]
    most = MOST_TOLERANCE * np.linalg.norm(np.diff(points[structure.ends], axis=1), axis=2).min()
    tolerance = min(USUAL_TOLERANCE_METRES / metres, most)
    if given is not None:
        tolerance = length_in(given, draft.units.length)
        if not 0 < tolerance <= most:
            limit = f"at most {most:.3g}{draft.units.length}, a fifth of the shortest member"
            raise InputError(f"--tolerance: got {shown(given)}; give a length above 0 and {limit}")
    loaded = np.isin(np.arange(len(points)), draft.attachments)
    supported = np.asarray(structure.fixed[:, : structure.dimensions].any(axis=1))
    return Wires(points, structure.ends, supported, loaded, axes == PLANE_AXES, tolerance, metres)


def _aligned(draft: Draft, survey: Survey, document: dict[str, Any]) -> TowerAxes:
    """The frame that stands the tower on the origin. The loads in `document` turn with it."""
    ground = survey.wires.points[survey.wires.supported, 2].min()
    centre = np.array([0, 0, -ground])
    if len(survey.legs) != 4:  # only a four-legged tower is turned
        return TowerAxes(centre, survey.frame.angle)
    if survey.frame.angle:
        ways = [limit.directions for limit in draft.file.displacement_limits]
        ways += draft.truss["supports"].values()
        wind = draft.file.body_wind
        if any(("x" in way) != ("y" in way) for way in ways) or (wind and wind.hypotheses):
            cause = "--align turns the tower, but not `body_wind`, nor a support or limit in x or y"
            raise InputError(f"{draft.name}: {cause}; write those after `prepare`")
        load_cases = draft.file.hypotheses
        if load_cases:
            document["hypotheses"] = {
                name: {n: _turned(force, survey.frame.turn) for n, force in forces.items()}
                for name, forces in load_cases.items()
            }
    return TowerAxes(centre, 0.0)


def _turned(force: list[float], turn: Floats) -> list[float]:
    return list((np.round(force @ turn, 9) + 0.0).tolist())


def _geometry(draft: Draft, survey: Survey, frame: TowerAxes, axes: list[int]) -> dict[str, Any]:
    """The variables and nodes, in the file's axes."""
    shape, nodes = survey.shape, {}
    rows = np.column_stack([frame.turn, frame.centre])[axes[: draft.structure.dimensions]].tolist()
    decimals = 9 + int(np.log10(draft.units.metres))
    for name, point in zip(draft.structure.rows, shape.placement.points, strict=True):
        sums = [tidy(blend(*zip(row, [*point, {CONSTANT: 1.0}], strict=True))) for row in rows]
        nodes[name] = [linear_text(_rounded(terms, decimals)) for terms in sums]
    derived = shape.placement.derived_entries()
    return {"variables": shape.variables, "derived": derived, "nodes": nodes}


def _rounded(terms: Linear, decimals: int) -> Linear:
    """The terms that are not zero once the constant has `decimals`, and each factor ten."""
    rounded = {name: round(factor, 10) for name, factor in terms.items()}
    if CONSTANT in terms:
        rounded[CONSTANT] = round(terms[CONSTANT], decimals)
    return {name: factor for name, factor in rounded.items() if factor}


def _faces(
    draft: Draft, survey: Survey, frame: TowerAxes, keeps_shape: bool, account: Account
) -> list[dict[str, Any]]:
    wires, body, lack = survey.wires, survey.body, ""
    faces = []
    if not body or len(body.legs) != 4:
        lack = "they are found only on a body of four legs; write `faces` yourself"
    elif abs(np.sin(2 * frame.angle)) > IN_FACE:
        lack = "the body does not stand square to x and y; pass --align"
    else:
        faces = wind_faces(wires, body, survey.anatomy, survey.panels, survey.symmetries)
        least = min(np.ptp(wires.points[face.outline], axis=0).max() for face in faces)
        if keeps_shape and abs(wires.points - survey.drawn.points).max() > IN_FACE * least / 2:
            lack, faces = "the faces are not flat as drawn; let `prepare` straighten them", []
    if lack and draft.file.body_wind:
        raise InputError(f"{draft.name}: body_wind: no wind faces were found, since {lack}")
    if lack and not wires.is_plane:
        account.notes.append(f"No wind faces, which `body_wind` needs: {lack}.")
    if faces and body and len(body.heights) > body.free + 1:
        account.guess(
            "the wind faces of the head follow its outer legs, and steel off those planes counts "
            "as shielded; check `faces` before you use `body_wind`",
            matters=bool(draft.file.body_wind or draft.file.line),
        )
    axes, names = "xy", draft.node_names
    if abs(np.sin(frame.angle)) > 0.5:  # the tower's x lies along the file's y
        axes = "yx"
    return [
        {"axis": axes[axis], "outline": list(names[outline]), "behind": list(names[behind])}
        for axis, outline, behind in faces
    ]


def _rename_groups(
    document: dict[str, Any], truss: dict[str, Any], draft: Draft, grouping: Grouping
) -> None:
    """Give the new groups' names wherever the file names the old ones."""
    fabrication = draft.file.fabrication
    if fabrication and fabrication.same_section:
        sets = list(map(grouping.renamed, fabrication.same_section))
        document["fabrication"] = document["fabrication"] | {"same_section": sets}
    truss["clearances"] = [dict(entry) for entry in truss.get("clearances", ())]
    for entry in truss["clearances"]:
        if "ignore" in entry:
            entry["ignore"] = grouping.renamed(entry["ignore"])
