"""The groups of an imported model."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from towerray.codes.sections.staad import StaadSection
from towerray.files.words import role_in
from towerray.importers.staad.buckling import Multiples, evened
from towerray.importers.staad.model import Piece, StaadModel
from towerray.importers.staad.steel import group_keys, weakest
from towerray.model import Material
from towerray.model.text import printable
from towerray.model.units import Units


def group_entries(
    model: StaadModel,
    names: dict[StaadSection, str],
    steels: dict[int, Material],
    units: Units,
    lengths: Mapping[Piece, Multiples],
) -> dict[str, dict[str, Any]]:
    """The problem's groups: each member's smallest STAAD group, split where members differ."""
    homes, roles = _homes_and_roles(model)
    kinds: dict[tuple[Any, ...], list[Piece]] = {}
    for m in sorted(model.members):
        key = homes.get(m, ""), model.sections.get(m), steels[m], roles.get(m), m in model.ties
        kinds.setdefault(key, []).extend(model.pieces[m])
    alike: dict[tuple[Any, ...], list[list[int]]] = {}
    for key, pieces in kinds.items():
        own = evened([lengths.get(piece, ()) for piece in pieces])
        for piece, multiples in zip(pieces, own, strict=True):
            alike.setdefault((*key, multiples), []).append(list(piece))
    sections_at: dict[str, set[StaadSection]] = {}
    for home, section, *_ in alike:
        sections_at.setdefault(home, set()).add(section)
    groups: dict[str, dict[str, Any]] = {}
    numbers, usual = count(2), weakest(steels)
    for (home, section, steel, role, is_tie, multiples), members in alike.items():
        stem = home
        if not (home and section in names and len(sections_at[home]) == 1):
            stem = f"{home} {_label(section, names)}".strip()
        name = stem
        while name in groups:
            name = f"{stem} ({next(numbers)})"
        group = groups[name] = {"role": role or "bracing"}
        if section in names:
            group["section"] = names[section]
        if steel != usual:
            group |= group_keys(steel, units)
        if is_tie:
            group["tension_only"] = True
        if multiples:
            group["buckling_lengths"] = dict(multiples)
        group["members"] = members
    return groups


def _label(section: StaadSection | None, names: dict[StaadSection, str]) -> str:
    """How a group's name tells its section."""
    if section is None:
        return "section (unknown)"
    return names.get(section) or f"{printable(section.name)} (unknown)"


def without_role(model: StaadModel, groups: dict[str, dict[str, Any]]) -> list[str]:
    """The groups that were taken for bracing, since no name tells their role."""
    roles = _homes_and_roles(model)[1]
    told = {piece for member in roles for piece in model.pieces.get(member, ())}
    return [name for name, group in groups.items() if tuple(group["members"][0]) not in told]


def _homes_and_roles(model: StaadModel) -> tuple[dict[int, str], dict[int, str]]:
    """For each member, its smallest group, and the role of the smallest that tells one."""
    homes: dict[int, str] = {}
    roles: dict[int, str] = {}
    for (kind, name), members in sorted(model.groups.items(), key=lambda item: -len(item[1])):
        if kind != "member":
            continue
        homes.update(dict.fromkeys(members, printable(name).strip("_ ")))
        role = role_in(name)
        if role:
            roles.update(dict.fromkeys(members, role))
    return homes, roles
