"""The forms in which a table's rows are on offer: single or double, and in which grades."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from towerray.codes.sections.catalog_schema import CatalogEntry
from towerray.codes.sections.doubles import doubled
from towerray.codes.sections.names import SectionName
from towerray.codes.sections.steels import GRADES
from towerray.files.faults import Faults, shown
from towerray.model import Catalog
from towerray.model.members import PAIRINGS, Pairing

_PROPERTIES = (
    "area",
    "radius",
    "width",
    "thickness",
    "parallel_radius",
    "root_radius",
    "short_width",
)


class Offer(NamedTuple):
    """A row of the table, and what is added to it."""

    row: int
    pairing: Pairing = Pairing.SINGLE
    grade: str = ""

    @property
    def is_plain(self) -> bool:
        """Whether it is the row just as the table has it."""
        return not (self.pairing or self.grade)


def origins(labels: Sequence[str]) -> Callable[[str], list[Offer]]:
    """Return a function from a section's name to the ways of making it from a table's rows."""
    rows: dict[Hashable, list[tuple[int, str | None]]] = {}
    for row, name in enumerate(map(SectionName.of, labels)):
        rows.setdefault(name.key[:2], []).append((row, name.grade))

    def find(text: str) -> list[Offer]:
        size, pairing, grade = SectionName.of(text).key
        if (size, pairing) in rows:  # the table has it as it is, so nothing is doubled
            found, pairing = rows[size, pairing], Pairing.SINGLE
        else:
            found = rows.get((size, Pairing.SINGLE), [])
        same = [Offer(row, pairing) for row, own in found if grade in (None, own)]
        return same or [Offer(row, pairing, grade) for row, own in found if grade and not own]

    return find


def offered(
    stock: Catalog, entry: CatalogEntry, listed: Sequence[str], named: Iterable[str], faults: Faults
) -> list[Offer]:
    """Return the sections `listed` or else every row, then the doubles, in `entry.grades`."""
    labels = [str(label) for label in stock.labels]
    find = origins(labels)

    def can_be_made(offer: Offer) -> bool:
        long, short = stock.width[offer.row], stock.short_width[offer.row]
        if not offer.pairing:
            return True
        is_angle = np.isfinite(long) and not SectionName.of(labels[offer.row]).pairing
        return bool(is_angle and (offer.pairing is not Pairing.CRUCIFORM or long == short))

    offers = [offer for text in listed for offer in find(text)]
    offers = offers or [Offer(row) for row in range(len(labels))]
    for i, text in enumerate(entry.only or ()):
        if not all(map(can_be_made, find(text))):
            cause = "a double section needs an angle, and a cruciform an equal one"
            faults.add(("catalog", "only", i), f"{shown(text)}: {cause}; remove it")
    singles = [offer for offer in offers if not offer.pairing]
    for kind in entry.double or ():
        doubles = [offer._replace(pairing=PAIRINGS[kind]) for offer in singles]
        if not any(map(can_be_made, doubles)):
            faults.add(("catalog", "double"), f"no section is an angle fit for {kind}; remove it")
        offers += doubles
    # A group may name a double angle, but it brings in no grade.
    grades = {offer.row: offer.grade for offer in reversed(offers)}
    offers += sorted(
        offer._replace(grade=grades.get(offer.row, ""))
        for text in set(named)
        for offer in find(str(SectionName.of(text)._replace(grade=None)))
        if offer.pairing
    )
    # The weakest first, which the search then takes where either will do.
    weakest_first = sorted(entry.grades or (), key=lambda grade: GRADES[grade].yield_stress or 0)
    distinct: dict[Hashable, Offer] = {}
    for offer in filter(can_be_made, offers):
        graded = [offer]
        if weakest_first and not (offer.grade or stock.steel(offer.row)):
            graded = [offer._replace(grade=grade) for grade in weakest_first]
        for each in graded:
            distinct.setdefault(_name(labels[each.row], each).key, each)
    return list(distinct.values())


def assembled(stock: Catalog, offers: list[Offer], gap: float) -> Catalog:
    """Return a catalog with a row for each offer. Double angles are `gap` metres apart."""
    if offers == [Offer(row) for row in range(len(stock.labels))]:
        return stock
    rows = [offer.row for offer in offers]
    steels = tuple(GRADES.get(offer.grade) or stock.steel(offer.row) for offer in offers)
    labels = tuple(_label(stock.labels[offer.row], offer) for offer in offers)
    singles = replace(
        stock,
        labels=labels,
        steels=steels if any(steels) else (),
        **{name: getattr(stock, name)[rows] for name in _PROPERTIES},
    )
    return doubled(singles, np.array([offer.pairing for offer in offers], np.int64), gap)


def _label(own: str | float, offer: Offer) -> str | float:
    """A plain row keeps the table's own spelling."""
    if offer.is_plain:
        return own
    return str(_name(str(own), offer))


def _name(label: str, offer: Offer) -> SectionName:
    name = SectionName.of(label)
    return SectionName(name.angle, offer.pairing or name.pairing, offer.grade or name.grade)
