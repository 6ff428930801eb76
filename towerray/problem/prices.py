"""The `costs` entry of a problem file, and its compilation."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from towerray.codes.sections.catalogs import find_sections
from towerray.codes.sections.steels import GRADES, grade_named
from towerray.files.faults import Faults
from towerray.files.fields import Entry, Name
from towerray.model import Catalog, Detail, Floats
from towerray.model.prices import TRANSPORT_LENGTH, Prices
from towerray.model.quantities import PositiveLength
from towerray.model.units import Units

# Round figures that nobody quoted, for a kilogram, a newton, a square metre or one of a thing.
ILLUSTRATIVE = {
    "steel": 1.5,
    "piece": 6.0,
    "bolt": 1.5,
    "profile": 50.0,
    "uplift": 0.004,
    "compression": 0.001,
    "ground": 10.0,
}
SHORTEST_TRANSPORT = 1.0  # m
Price = Annotated[float, Field(ge=0, le=1e12)]


class CostsEntry(Entry):
    """Prices in any one currency, for the file's units. One that is left out is illustrative."""

    currency: Name | None = Field(None, description="Only a label")
    steel: Annotated[float, Field(ge=1e-6, le=1e12)] | None = Field(
        None, description="For each unit of mass"
    )
    grade_extras: dict[Name, Price] = Field({}, description="grade -> what it adds to `steel`")
    section_extras: dict[Name, Price] = Field({}, description="section -> what it adds to `steel`")
    piece: Price | None = Field(None, description="To cut, punch, mark and erect one")
    bolt: Price | None = None
    profile: Price | None = Field(None, description="For each different section and grade")
    uplift: Price | None = Field(None, description="Of a foundation, for each unit of force")
    compression: Price | None = Field(None, description="Of a foundation, for each unit of force")
    ground: Price | None = Field(None, description="For each unit of area between the feet")
    transport_length: PositiveLength | None = Field(None, description="The longest piece; 12 m")


def compile_prices(
    entry: CostsEntry | None,
    objective: str | None,
    catalog: Catalog,
    group_details: Sequence[Detail],
    units: Units,
    faults: Faults,
) -> Prices | None:
    """Return None for a file that neither gives prices nor minimises cost."""
    if entry is None and objective != "cost":
        return None
    entry = entry or CostsEntry.model_validate({})
    sizes = {
        "steel": units.kilograms,
        "uplift": units.newtons,
        "compression": units.newtons,
        "ground": units.metres**2,
    }
    given = entry.model_dump(include=set(ILLUSTRATIVE), exclude_none=True)
    prices = ILLUSTRATIVE | {key: price / sizes.get(key, 1) for key, price in given.items()}
    longest = TRANSPORT_LENGTH
    if entry.transport_length:
        longest = entry.transport_length * units.metres
    if longest < SHORTEST_TRANSPORT:
        cause = f"{entry.transport_length:g} {units.length} is too short for any piece"
        faults.add(("costs", "transport_length"), f"{cause}; write its unit, as in `12 m`")
    extras = _extras(entry, catalog, group_details, faults) / units.kilograms
    return Prices(
        currency=entry.currency or "",
        illustrative=tuple(key for key in ILLUSTRATIVE if key not in given),
        relative=1 + extras / prices["steel"],
        transport_length=longest,
        are_minimised=objective == "cost",
        **prices,
    )


def _extras(
    entry: CostsEntry, catalog: Catalog, details: Sequence[Detail], faults: Faults
) -> Floats:
    """Return (groups, sections), for the file's unit of mass. A section's own grade comes first."""
    extras = np.zeros((len(details), len(catalog.area)))
    for name, extra in entry.section_extras.items():
        extras[:, find_sections(catalog, name, ("costs", "section_extras", name), faults)] += extra
    by_grade: dict[str | None, float] = {}
    for name, extra in entry.grade_extras.items():
        grade = grade_named(name)
        if grade:
            by_grade[grade] = extra
        else:
            faults.unknown(("costs", "grade_extras", name), "grade", name, GRADES)
    if not by_grade:
        return extras
    steels = [catalog.steel(row) for row in range(len(catalog.area))]
    for group, detail in enumerate(details):
        extras[group] += [by_grade.get((steel or detail.material).grade, 0) for steel in steels]
    return extras
