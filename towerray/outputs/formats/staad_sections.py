"""The sections, steels and buckling lengths of a design, as STAAD's commands.

`lists` has each group's members, as STAAD lists them.
"""

from collections.abc import Iterator

import numpy as np

from towerray.codes.sections.catalogs import USUAL_GAP
from towerray.codes.sections.staad import exported_name
from towerray.codes.sections.steels import GRADES
from towerray.files.staad import comment, span
from towerray.mechanics.beam_columns import section_constants
from towerray.model import Design, Floats, Material, Problem
from towerray.model.members import Pairing
from towerray.model.units import GRAVITY
from towerray.problem.specification import specification_of
from towerray.verdict.check import Check
from towerray.verdict.members.lengths import longest_lengths

_ABOUT_LENGTHS = (
    "LY is the buckling length about the weak axis, and LZ that about an axis parallel to a leg. "
    "Each is the longest over which towerray checks the member, before any factor for its ends."
)


def properties(check: Check, lists: list[str]) -> Iterator[str]:
    """Give every section by its own figures, since STAAD's tables may lack it or differ."""
    problem, rows = check.basic_tower.problem, check.basic_tower.design.sections
    metres, catalog = problem.units.metres, problem.sizing.catalog
    inertias = np.transpose(section_constants(problem, check.basic_tower.design)) / metres**4
    firsts = np.searchsorted(problem.structure.member_group, np.arange(len(lists)))
    assigned: list[str] = []
    table: dict[int, tuple[str, str]] = {}
    for members, row, (least, greatest, torsion) in zip(lists, rows, inertias[firsts], strict=True):
        area = catalog.area[row] / metres**2
        if np.isnan(catalog.width[row] + catalog.thickness[row] + least):
            figures = {"AX": area, "IX": torsion, "IY": least, "IZ": greatest}
            text = " ".join(f"{k} {v:.13g}" for k, v in figures.items() if np.isfinite(v))
            assigned.append(f"{members} PRIS {text}")
            continue
        depth, breadth, t = _outline(problem, row) / metres
        # No fibre is further out than the longer side, so these moduli are on the safe side.
        moduli = np.array([greatest, least]) / max(depth, breadth)
        general = [area, depth, t, breadth, t, greatest, least, torsion]
        general += [*moduli, 0, 0, *moduli, 0, 0]
        if row not in table:
            taken = [name for name, _ in table.values()]
            label, pairing = str(catalog.labels[row]), _pairing(problem, row)
            name = exported_name(label, catalog.area[row], pairing, taken)
            table[row] = name, " ".join(f"{figure:.13g}" for figure in general)
        assigned.append(f"{members} UPTABLE 1 {table[row][0]}")
    if table:
        yield from ("START USER TABLE", "TABLE 1", "GENERAL")
        yield from (line for entry in table.values() for line in entry)
        yield "END"
    yield from ("MEMBER PROPERTY", *assigned)


def _outline(problem: Problem, row: int) -> Floats:
    """The long leg, the breadth and the thickness, in metres. A pair's breadth has its gap."""
    catalog = problem.sizing.catalog
    long, short = catalog.width[row], catalog.short_width[row]
    if catalog.pairs and catalog.pairs.pairing[row]:
        given = specification_of(problem).file.catalog.gap
        gap = USUAL_GAP if given is None else given * problem.units.metres
        long = catalog.pairs.angle_width[row]
        if catalog.pairs.pairing[row] == Pairing.SHORT_LEGS:
            long, short = short, long
        short = 2 * short + gap
    return np.array([long, short, catalog.thickness[row]])


def _pairing(problem: Problem, row: int) -> Pairing:
    pairs = problem.sizing.catalog.pairs
    if not pairs:
        return Pairing.SINGLE
    return Pairing(pairs.pairing[row])


def materials(check: Check, lists: list[str]) -> Iterator[str]:
    """Define a material for each steel of the design, and give it to its members."""
    problem, units = check.basic_tower.problem, check.units
    firsts = np.searchsorted(problem.structure.member_group, np.arange(len(lists)))
    steels: dict[Material, list[str]] = {}
    for group, members, detail in zip(
        problem.structure.group_names, lists, problem.sizing.member_detail[firsts], strict=True
    ):
        steel = GRADES.get(check.grades[group] or "", problem.sizing.details[detail].material)
        steels.setdefault(steel, []).append(members)
    weight = problem.sizing.material.density * GRAVITY * units.metres**3 / units.newtons
    yield "DEFINE MATERIAL START"
    for number, steel in enumerate(steels, 1):
        yield f"ISOTROPIC STEEL{number}"
        yield f"E {problem.sizing.material.modulus / units.pascals:.13g}"
        yield "POISSON 0.3"
        yield f"DENSITY {weight:.13g}"
        stresses = {"FY": steel.yield_stress, "FU": steel.tensile_strength}
        given = [f"{key} {s / units.pascals:.13g}" for key, s in stresses.items() if s]
        if given:
            yield from ("TYPE STEEL", f"STRENGTH {' '.join(given)}")
    yield from ("END DEFINE MATERIAL", "CONSTANTS")
    for number, spans in enumerate(steels.values(), 1):
        where = "ALL" if len(steels) == 1 else f"MEMB {' '.join(spans)}"
        yield f"MATERIAL STEEL{number} {where}"


def length_parameters(problem: Problem, design: Design) -> Iterator[str]:
    """Give LY and LZ for the members that do not buckle over their own length."""
    lengths = longest_lengths(problem, design)
    own = problem.structure.lengths(design.values)
    is_given = ~np.isclose(lengths, own[:, None], rtol=1e-9, atol=0)
    if not is_given.any():
        return
    yield from comment([_ABOUT_LENGTHS])
    yield "PARAMETER 1"
    if problem.sizing.rules.staad_code:
        yield f"CODE {problem.sizing.rules.staad_code}"
    for axis, name in enumerate(("LY", "LZ")):
        texts = np.char.mod("%.10g", lengths[:, axis] / problem.units.metres)
        for text in dict.fromkeys(texts[is_given[:, axis]]):
            yield f"{name} {text} MEMB {span(is_given[:, axis] & (texts == text))}"
