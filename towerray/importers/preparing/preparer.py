"""Turns a plain truss into the text of a problem that is ready to optimize."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from towerray.errors import InputError
from towerray.files.expressions import CONSTANT, linear_text
from towerray.files.faults import shown
from towerray.files.imported import GUESSED_ROLES, Imported, problem_text, with_unresolved
from towerray.importers.preparing.account import Account
from towerray.importers.preparing.faces import wind_faces
from towerray.importers.preparing.groups import Grouping, pair_names
from towerray.importers.preparing.legs import Frame
from towerray.importers.preparing.options import Options
from towerray.importers.preparing.source import Draft, read_draft
from towerray.importers.preparing.survey import Survey
from towerray.importers.preparing.wires import Wires
from towerray.model import Floats
from towerray.model.quantities import LENGTH, split_unit, unit_size
from towerray.problem import compile_problem
from towerray.problem.loading.wind_cover import IN_FACE
from towerray.towers import blend, tidy

USUAL_TOLERANCE_METRES = 0.02  # enough for coordinates that were rounded to a centimetre
MOST_TOLERANCE = 0.2  # of the shortest member
PLANE_AXES = [0, 2, 1]  # swaps y and z, so that a plane truss stands up, or lies down again


def prepared_problem(
    source: Path | Mapping[str, Any], out: Path, options: Options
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

    document, truss = dict(draft.content), dict(draft.structure.document)
    frame = _aligned(draft, survey, document) if options.align else survey.frame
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
        truss["crossings"] = pair_names(draft, crossed) if options.bolted_crossings else []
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
    entries = draft.parts["unresolved"] or []
    return [e for e in entries if grouping.has_own_roles or not e.startswith(GUESSED_ROLES)]


def _wires(draft: Draft, axes: list[int], given: str | float | None) -> Wires:
    structure, metres = draft.structure, draft.units.metres
    points = structure.start_points()[:, axes]
    most = MOST_TOLERANCE * np.linalg.norm(np.diff(points[structure.ends], axis=1), axis=2).min()
    tolerance = min(USUAL_TOLERANCE_METRES / metres, most)
    if given is not None:
        try:
            number, unit = split_unit(str(given)) or (float(given), draft.units.length)
        except ValueError:
            number, unit = 0.0, draft.units.length
        if not 0 < (tolerance := number * (unit_size(unit, LENGTH) or 0) / metres) <= most:
            limit = f"at most {most:.3g}{draft.units.length}, a fifth of the shortest member"
            raise InputError(f"--tolerance: got {shown(given)}; give a length above 0 and {limit}")
    loaded = np.isin(np.arange(len(points)), draft.attachments)
    supported = np.asarray(structure.fixed[:, : structure.dimensions].any(axis=1))
    return Wires(points, structure.ends, supported, loaded, axes == PLANE_AXES, tolerance, metres)


def _aligned(draft: Draft, survey: Survey, document: dict[str, Any]) -> Frame:
    """The frame that stands the tower on the origin. The loads in `document` turn with it."""
    ground = survey.wires.points[survey.wires.supported, 2].min()
    if survey.frame.angle and len(survey.legs) == 4:
        ways = [limit.directions for limit in draft.parts["displacement_limits"]]
        ways += draft.structure.document["supports"].values()
        wind = draft.parts["body_wind"]
        if any(("x" in way) != ("y" in way) for way in ways) or (wind and wind.hypotheses):
            cause = "--align turns the tower, but not `body_wind`, nor a support or limit in x or y"
            raise InputError(f"{draft.name}: {cause}; write those after `prepare`")
        if hypotheses := draft.parts["hypotheses"]:
            document["hypotheses"] = {
                name: {n: _turned(force, survey.frame.turn) for n, force in forces.items()}
                for name, forces in hypotheses.items()
            }
    return Frame(np.array([0, 0, -ground]), 0.0 if len(survey.legs) == 4 else survey.frame.angle)


def _turned(force: list[float], turn: Floats) -> list[float]:
    return list((np.round(force @ turn, 9) + 0.0).tolist())


def _geometry(draft: Draft, survey: Survey, frame: Frame, axes: list[int]) -> dict[str, Any]:
    """The variables and nodes, in the file's axes."""
    shape, nodes = survey.shape, {}
    rows = np.column_stack([frame.turn, frame.centre])[axes[: draft.structure.dimensions]].tolist()
    decimals = 9 + int(np.log10(draft.units.metres))
    for name, point in zip(draft.structure.rows, shape.placement.points, strict=True):
        sums = [tidy(blend(*zip(row, [*point, {CONSTANT: 1.0}], strict=True))) for row in rows]
        nodes[name] = [
            linear_text(
                {
                    n: short
                    for n, f in terms.items()
                    if (short := round(f, decimals if n == CONSTANT else 10))
                }
            )
            for terms in sums
        ]
    derived = shape.placement.derived_entries()
    return {"variables": shape.variables, "derived": derived, "nodes": nodes}


def _faces(
    draft: Draft, survey: Survey, frame: Frame, keeps_shape: bool, account: Account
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
    if lack and draft.parts["body_wind"]:
        raise InputError(f"{draft.name}: body_wind: no wind faces were found, since {lack}")
    if lack and not wires.is_plane:
        account.notes.append(f"No wind faces, which `body_wind` needs: {lack}.")
    if faces and body and len(body.heights) > body.free + 1:
        account.guess(
            "the wind faces of the head follow its outer legs, and steel off those planes counts "
            "as shielded; check `faces` before you use `body_wind`",
            matters=bool(draft.parts["body_wind"] or draft.parts["line"]),
        )
    axes, names = "yx" if abs(np.sin(frame.angle)) > 0.5 else "xy", draft.node_names
    return [
        {"axis": axes[axis], "outline": list(names[outline]), "behind": list(names[behind])}
        for axis, outline, behind in faces
    ]


def _rename_groups(
    document: dict[str, Any], truss: dict[str, Any], draft: Draft, grouping: Grouping
) -> None:
    if (fabrication := draft.parts["fabrication"]) and fabrication.same_section:
        sets = list(map(grouping.renamed, fabrication.same_section))
        document["fabrication"] = document["fabrication"] | {"same_section": sets}
    truss["clearances"] = [
        entry | {"ignore": grouping.renamed(entry["ignore"])} if "ignore" in entry else entry
        for entry in truss.get("clearances", ())
    ]
