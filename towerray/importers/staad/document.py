"""Turns a STAAD model into a problem file, and says what it had to leave out or assume."""

import copy
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from towerray.codes.sections.staad import StaadSection
from towerray.errors import InputError
from towerray.files.faults import MOST_LISTED
from towerray.files.imported import Imported
from towerray.importers.imported import heading, next_step, problem_text
from towerray.importers.staad import account
from towerray.importers.staad.buckling import buckling_lengths
from towerray.importers.staad.cases import load_entries
from towerray.importers.staad.catalog import catalog_entry, short
from towerray.importers.staad.geometry import cut_members, take_out_sliding
from towerray.importers.staad.groups import group_entries
from towerray.importers.staad.loads import doubt_bending, move_to_joints
from towerray.importers.staad.model import Piece, StaadModel
from towerray.importers.staad.parser import read_model
from towerray.importers.staad.stages import are_slack_ties, ever_inactive, take_out_inactive
from towerray.importers.staad.steel import material_and_rules, member_steels, weakest
from towerray.model import AXES
from towerray.model.text import printable
from towerray.model.units import GRAVITY, METRES, NEWTONS, Units
from towerray.problem import compile_problem


def problem_from_staad(source: Path, out: Path) -> tuple[str, Imported]:
    """The text of the problem file, and the account of it."""
    try:
        model, body = _model_and_document(source)
    except ValueError as error:
        raise InputError(printable(f"{source}: {error}")) from None
    unresolved = list(map(printable, account.unresolved(model)))
    warnings = list(map(printable, account.warnings(model)))
    remarks = {"unresolved": unresolved, "warnings": warnings}
    document = {key: body[key] for key in ("format", "name")}
    document |= {key: texts for key, texts in remarks.items() if texts} | body
    truss = document["truss"]
    counts = {
        "nodes": len(truss["nodes"]),
        "members": sum(map(len, model.pieces.values())),
        "groups": len(truss["groups"]),
        "supports": len(truss["supports"]),
        "load_cases": len(document["hypotheses"]),
        "combinations": len(document.get("combinations", ())),
        "incomplete_cases": sum(case.is_incomplete for case in model.cases.values()),
    }
    notes = [*map(printable, account.notes(model, document)), next_step(out)]
    faults = map(printable, _faults(document))
    imported = Imported(out, counts, notes, [*unresolved, *warnings, *faults], unresolved)
    return problem_text(f"Imported from {source.name}.", document, imported), imported


def _model_and_document(source: Path) -> tuple[StaadModel, dict[str, Any]]:
    """Read the model. Its inactive members become tension-only ones if that gives its forces."""
    model = read_model(source)
    take_out_sliding(model)
    if ever_inactive(model):
        trial = copy.deepcopy(model)
        trial.ties |= ever_inactive(model)
        trial.unlisted_cases = set()
        trial.note("The INACTIVE members are those that go slack, so they are `tension_only`.")
        document = _document(trial, source)
        if are_slack_ties(trial, document):
            return trial, document
        take_out_inactive(model)
    return model, _document(model, source)


def _document(model: StaadModel, source: Path) -> dict[str, Any]:
    if not model.members:
        raise ValueError(
            "the model has no members; it needs JOINT COORDINATES and MEMBER INCIDENCES"
        )
    length = _unit_named(model.length_unit, METRES, "m")
    head = heading(source, length, _unit_named(model.force_unit or model.newtons, NEWTONS, "kN"))
    units = Units(**head["units"])
    cut_members(model)
    for case in model.cases.values():
        move_to_joints(model, case)
    joints = model.reached_joints()
    axes = _axes(model, joints)

    def upright(vector: Sequence[float], unit: float) -> list[float]:
        return [short(sign * vector[axis] / unit) for axis, sign in axes]

    supports = _supports(model, joints, axes)
    catalog, names, are_angles = catalog_entry(model, units)
    steels = member_steels(model, units, are_angles)
    usual = weakest(steels)
    if not are_angles and len(set(steels.values())) > 1:
        model.warnings["every member is checked with the weakest steel"] = 0
        steels = dict.fromkeys(steels, usual)
    doubt_bending(model, steels)
    weights = _weights(model, usual.density)
    document = {
        **head,
        **material_and_rules(usual, are_angles, model.rules, units),
        "catalog": catalog,
        **load_entries(model, weights, lambda force: upright(force, units.newtons), len(axes)),
        "truss": {
            "nodes": {joint: upright(model.joints[joint], units.metres) for joint in joints},
            "supports": supports,
            "groups": group_entries(model, names, steels, units, {}),
        },
    }
    lengths = buckling_lengths(model, document, are_angles)
    if lengths:
        document["truss"]["groups"] = group_entries(model, names, steels, units, lengths)
    return document


def _supports(model: StaadModel, joints: list[int], axes: list[tuple[int, int]]) -> dict[int, str]:
    supports = {}
    for joint in filter(model.supports.__contains__, joints):
        named = zip(AXES, axes, strict=False)
        held = "".join(name for name, (axis, _) in named if axis in model.supports[joint])
        if held:
            supports[joint] = held
    if not supports:
        raise ValueError("no member reaches a support; add SUPPORTS, such as 1 TO 4 PINNED")
    return supports


def _unit_named(size: float | None, units: dict[str, float], otherwise: str) -> str:
    return next((name for name, own in units.items() if own == size), otherwise)


def _axes(model: StaadModel, joints: list[int]) -> list[tuple[int, int]]:
    """For each axis of the problem, the file's axis and a sign. The last is up."""
    downs = {axis for case in model.cases.values() for axis, by, _ in case.weights if by < 0}
    heights = [model.joints[joint][2] for joint in joints]
    feet = [model.joints[joint][2] for joint in model.supports]
    # Some models stand on Z without saying so.
    if downs == {2} and feet and max(feet) - min(heights) < (max(heights) - min(heights)) / 2:
        model.is_z_up = True
    across, along, up = (0, 1), (2, -1), (1, 1)
    if model.is_z_up:
        along, up = (1, 1), (2, 1)
    is_flat = len({model.joints[joint][model.depth_axis] for joint in joints}) == 1
    if model.is_plane and not is_flat:
        raise ValueError("a PLANE model has joints outside its plane; start it with STAAD SPACE")
    if is_flat:
        return [across, up]
    return [across, along, up]


def _weights(model: StaadModel, density: float) -> dict[Piece, float]:
    """The weight of each piece in newtons; NaN if its section is not known."""
    weights: dict[Piece, float] = {}
    for member, pieces in model.pieces.items():
        section = model.sections.get(member, StaadSection(""))
        area = (section.area or math.nan) * section.pieces
        weights |= {piece: area * model.length(piece) * density * GRAVITY for piece in pieces}
    return weights


def _faults(document: dict[str, Any]) -> Iterator[str]:
    """Warnings on what STAAD allows and a problem does not, such as members that overlap."""
    try:
        compile_problem(document)
    except InputError as error:
        for fault in str(error).splitlines()[:MOST_LISTED]:
            yield f"mend the problem file before use: {fault.removeprefix('problem: ')}"
