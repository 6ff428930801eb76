"""The catalog that holds a model's sections, and the name of each in it."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import count
from typing import Any

from towerray.codes.sections.names import SectionName
from towerray.codes.sections.staad import METRIC_TABLE, PAIRINGS, US_TABLE, StaadSection, built_in
from towerray.files.faults import listed
from towerray.files.section_names import section_key
from towerray.importers.imported import is_metric
from towerray.importers.staad.model import StaadModel
from towerray.model.text import printable
from towerray.model.units import Units

_LENGTHS = ("radius", "width", "short_width", "thickness", "parallel_radius", "root_radius")


def short(number: float) -> float:
    """A number to 13 digits, since converting a unit there and back disturbs the last ones."""
    return float(f"{number:.13g}") + 0.0


def catalog_entry(model: StaadModel, units: Units) -> tuple[Any, dict[StaadSection, str], bool]:
    """The `catalog`, each known section's name in it, and whether all of them are angles."""
    used = list(dict.fromkeys(model.sections[m] for m in model.members if m in model.sections))
    known = [section for section in used if section.area]
    singles = list(dict.fromkeys(map(_single, known)))
    usual = METRIC_TABLE if is_metric(units.length) else US_TABLE
    table = next((section.table for section in singles if section.table), usual)
    are_angles = all(section.width for section in singles)
    _remark(model, used, are_angles)
    labels = _labels(singles)
    entry: dict[str, Any] = {"file": table}
    if any(section.table != table for section in singles):
        # The table's equal angles are on offer too, so that a search has a choice.
        offered = {s.name: s for s in built_in(table).values() if not s.short_width}
        taken = set(map(section_key, labels.values()))
        rows = {n: s for n, s in offered.items() if are_angles and section_key(n) not in taken}
        rows |= {label: section for section, label in labels.items()}
        by_area = sorted(rows, key=lambda name: rows[name].area or 0)
        entry = {"sections": {name: _row(rows[name], units.metres) for name in by_area}}
    gaps = [section.gap for section in known if section.pairing]
    if gaps:
        entry["gap"] = short(min(gaps) / units.metres)
    names = {section: _paired(labels[_single(section)], section.pairing) for section in known}
    if list(entry) == ["file"]:
        return table, names, are_angles
    return entry, names, are_angles


def _single(section: StaadSection) -> StaadSection:
    return replace(section, pairing="", gap=0.0)


def _paired(label: str, pairing: str) -> str:
    return str(SectionName(label, PAIRINGS[pairing]))


def _labels(sections: list[StaadSection]) -> dict[StaadSection, str]:
    """A distinct label for each section: two user tables may give one name to different ones."""
    labels: dict[StaadSection, str] = {}
    taken: set[Hashable] = set()
    numbers = count(2)
    for section in sorted(sections, key=lambda section: not section.table):
        label = stem = printable(section.name).strip() or "section"
        while section_key(label) in taken:
            label = f"{stem} ({next(numbers)})"
        taken.add(section_key(label))
        labels[section] = label
    return labels


def _row(section: StaadSection, metres: float) -> dict[str, float]:
    assert section.area
    round_bar = math.sqrt(section.area / (4 * math.pi))
    lengths = {key: getattr(section, key) for key in _LENGTHS}
    lengths["radius"] = section.radius or round_bar
    row = {key: short(length / metres) for key, length in lengths.items() if length}
    return {"area": short(section.area / metres**2), **row}


def _remark(model: StaadModel, used: list[StaadSection], are_angles: bool) -> None:
    """Record what had to be assumed of the sections."""

    def names(sections: Iterable[StaadSection]) -> str:
        return listed(list(dict.fromkeys(section.name for section in sections)))

    unknown = names(s for s in used if not s.area)
    bare = [member for member in model.members if member not in model.sections]
    vague = names(s for s in used if s.area and not s.radius)
    own = names(s for s in used if s.area and not s.table)
    remedy = "the heaviest of the catalog stands in, so forces and weight differ; set `section`"
    if unknown:
        model.doubt(f"the sections {unknown} are not known: {remedy}")
    if bare:
        model.doubt(f"the members {listed(bare)} have no section: {remedy}")
    if vague:
        cause = f"the sections {vague} lack IY or IZ, so they buckle as solid round bars"
        model.doubt(f"{cause}; correct `radius` in the catalog")
    if not are_angles:
        model.doubt(
            f"the sections {names(s for s in used if s.area and not s.width)} are not angles, so "
            "all members are checked against bare yield and ideal buckling, by no code; write "
            "your code's stresses into `rules`"
        )
    elif own:
        model.note(f"Added to the catalog, from a user table or with sharp corners: {own}.")
