"""The sections and steels of a design, as STAAD's commands. `lists` has each group's members."""

import math
import re
from collections.abc import Iterator

import numpy as np

from towerray.files.section_names import angle_size
from towerray.importers.staad.sections import METRIC_TABLE, US_TABLE, built_in
from towerray.mechanics.beam_columns import section_constants
from towerray.model import Floats, Material, Problem
from towerray.model.members import Pairing
from towerray.model.units import GRAVITY
from towerray.problem.groups import GRADES
from towerray.verdict.check import Check

USUAL_GAP = 0.01  # between the angles of a double one, in metres
_PAIRINGS = {
    Pairing.SINGLE: "",
    Pairing.BACK_TO_BACK: "LD",
    Pairing.CRUCIFORM: "SA",
    Pairing.SHORT_LEGS: "SD",
}
_LABEL = re.compile(r"(2?)(L\S+)( cruciform)?( \S+)?")


def properties(check: Check, lists: list[str]) -> Iterator[str]:
    """Every section goes by its own figures, since STAAD's tables may lack it or differ."""
    problem, rows = check.problem, check.assessment.design.sections
    metres, catalog = problem.units.metres, problem.sizing.catalog
    inertias = np.transpose(section_constants(problem, check.assessment.design)) / metres**4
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
            name = _user_name(problem, row, [taken for taken, _ in table.values()])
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
        metres = problem.units.metres
        gap = problem.document["catalog"].get("gap", USUAL_GAP / metres) * metres
        long = catalog.pairs.angle_width[row]
        if catalog.pairs.pairing[row] == Pairing.SHORT_LEGS:
            long, short = short, long
        short = 2 * short + gap
    return np.array([long, short, catalog.thickness[row]])


def _built_in_name(problem: Problem, row: int) -> str | None:
    """STAAD's name for the angle of this section, if it is a built-in one or a pair of them."""
    label = _LABEL.fullmatch(str(problem.sizing.catalog.labels[row]))
    if not label or not (sizes := angle_size(label[2])):
        return None
    area = problem.sizing.catalog.area[row] / (2 if label[1] else 1)
    long, short, thickness = sizes
    names = {
        METRIC_TABLE: f"L{long:g}X{short:g}X{thickness:g}",
        US_TABLE: f"L{long * 10:g}{short * 10:g}{thickness * 16:g}",
    }
    for table, name in names.items():
        angle = built_in(table).get(sizes)
        if angle and math.isclose(angle.area or 0, area, rel_tol=1e-9):
            return name
    return None


def _user_name(problem: Problem, row: int, taken: list[str]) -> str:
    """Letters and digits only. The L tells an angle, and LD, SD or SA at the end a pair of them."""
    catalog = problem.sizing.catalog
    label = _built_in_name(problem, row) or str(catalog.labels[row])
    stem = re.sub("[^A-Z0-9]", "", label.upper().replace(".", "P").replace("×", "X"))[:18]
    if not re.match("L[0-9]", stem):
        stem = f"L{len(taken) + 1}N{stem}"
    if catalog.pairs:
        stem += _PAIRINGS[catalog.pairs.pairing[row]]
    return f"{stem}N{len(taken) + 1}" if stem in taken else stem


def materials(check: Check, lists: list[str]) -> Iterator[str]:
    problem, units = check.problem, check.problem.units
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
        if given := [f"{key} {s / units.pascals:.13g}" for key, s in stresses.items() if s]:
            yield from ("TYPE STEEL", f"STRENGTH {' '.join(given)}")
    yield from ("END DEFINE MATERIAL", "CONSTANTS")
    for number, spans in enumerate(steels.values(), 1):
        where = "ALL" if len(steels) == 1 else f"MEMB {' '.join(spans)}"
        yield f"MATERIAL STEEL{number} {where}"
