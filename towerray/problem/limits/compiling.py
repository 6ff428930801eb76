"""Compiles the limits on a structure's shape and feet, and refuses those that cannot be met."""

import numpy as np

from towerray.codes.loads.schema import FoundationsEntry
from towerray.files.faults import Faults, Key, listed
from towerray.files.group_names import matching_groups
from towerray.model import Problem
from towerray.model.limits import Clearance, FootLimits, ShapeLimits
from towerray.problem.limits.shape import SEARCH_CUTOFF, ShapeChecks
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.geometry import WrittenStructure, as_vector, linear_terms

SLACK = 1 + 1e-9


def shape_limits(
    truss: TrussEntry, structure: WrittenStructure, metres: float, faults: Faults
) -> ShapeLimits:
    """Compile the linear limits and the clearances. `metres` is the size of the file's unit.

    `value <= at_most` has the utilisation 1 + (value - at_most)/s, where s is |at_most| in the
    start design; if that is zero, |value|; if both are, 1.
    """
    variables, limits = structure.variables, truss.limits or {}
    names = variables.names + variables.derived_names
    start = np.append(variables.expand(variables.start), 1)
    rows = np.zeros((len(limits), len(start)))
    for row, (name, limit) in zip(rows, limits.items(), strict=True):
        value, at_most = (
            as_vector(linear_terms(text, names, ("truss", "limits", name), faults), names)
            for text in (limit.value, limit.at_most)
        )
        row += (value - at_most) / (abs(at_most @ start) or abs(value @ start) or 1)
    clearances = []
    for i, entry in enumerate(truss.clearances or ()):
        key = ("truss", "clearances", i)
        ignored = {
            g for p in entry.ignore or () for g in matching_groups(p, truss.groups, key, faults)
        }
        counts = np.array([name not in ignored for name in truss.groups])
        if structure.dimensions == 2 or not counts.any():
            faults.add(key, "a clearance needs a space truss, and steel that is not ignored")
        clearances.append(
            Clearance(
                structure.row(entry.node, (*key, "node"), faults),
                entry.distance * metres,
                entry.drop * metres,
                float(np.radians(entry.swing)),
                np.flatnonzero(counts[structure.member_group]),
                bool(entry.surface),
            )
        )
    return ShapeLimits(tuple(limits), 1 + rows[:, -1], rows[:, :-1].copy(), tuple(clearances))


def foot_limits(
    entry: FoundationsEntry | None, structure: WrittenStructure, newtons: float
) -> FootLimits:
    """Compile the limits on uplift and compression, for the nodes supported along the last axis."""
    feet = np.flatnonzero(structure.fixed[:, structure.dimensions - 1])
    if entry is None:  # the search only prices the reactions
        return FootLimits(feet)
    uplift, compression = (
        (force or np.inf) * newtons for force in (entry.uplift, entry.compression)
    )
    return FootLimits(feet, uplift, compression)


def check_reachable(problem: Problem, is_tower: bool, faults: Faults) -> None:
    """Refuse the limits that no design can meet, as far as that can be known without a search."""
    _check_feet(problem, faults)
    limits, metres = problem.limits.shape, problem.units.metres
    if not limits.names and not limits.clearances:
        return
    checks = ShapeChecks(problem, SEARCH_CUTOFF)
    linear, near = np.split(
        checks.utilisations(problem.structure.variables.start), [len(limits.names)]
    )
    if (linear > SLACK).any():
        _check_linear(problem, ("tower",) if is_tower else ("truss", "limits"), faults)
    if (near > SLACK).any():
        cramped: dict[str, None] = {}
        for i, gap in enumerate(checks.widest_gaps()):
            clearance = limits.clearances[i]
            node = problem.structure.node_names[clearance.node]
            if clearance.distance > SLACK * gap and clearance.is_of_line:
                cramped[node] = None
            elif clearance.distance > SLACK * gap:
                faults.add(
                    ("tower", "clearance") if is_tower else ("truss", "clearances", i),
                    f"`distance` {clearance.distance / metres:g} contradicts the shape's bounds, "
                    f"which leave the conductor at {node!r} at most {gap / metres:.4g} from the "
                    "steel; lengthen the arm or the `drop`, or lower `distance`, `swing` or the "
                    "least widths",
                )
        if cramped:  # a warning, so that `check` can still show by how much
            faults.warnings.append(
                f"line: no shape within the bounds keeps the conductor at {listed(list(cramped))} "
                "clear of the steel; lengthen the arms, space them out, or change `string_length`"
            )


def _check_linear(problem: Problem, key: Key, faults: Faults) -> None:
    """Report a set of linear limits that no shape can meet together, with none to spare.

    A linear program tests each set. Derived variables count as free within their bounds, so a
    conflict may be missed, but one that is found is real.
    """
    from scipy.optimize import linprog  # slow to import, and seldom needed

    limits, variables = problem.limits.shape, problem.structure.variables
    bounds = np.transpose(variables.expanded_bounds())

    def can_meet(rows: list[int]) -> bool:
        room = SLACK - limits.offset[rows]
        if not len(bounds) or not rows:
            return bool((room >= 0).all())
        return bool(
            linprog(np.zeros(len(bounds)), limits.derivatives[rows], room, bounds=bounds).status
            != 2
        )

    conflict = list(range(len(limits.names)))
    if can_meet(conflict):
        return
    for row in list(conflict):
        if not can_meet(others := [other for other in conflict if other != row]):
            conflict = others
    names = variables.names + variables.derived_names
    involved = [
        f"{names[i]} ({bounds[i, 0]:g} to {bounds[i, 1]:g})"
        for i in np.flatnonzero(limits.derivatives[conflict].any(axis=0))
    ]
    culprits = " and ".join(repr(limits.names[row]) for row in conflict)
    within = f" within the bounds of {', '.join(involved)}" if involved else ""
    faults.add(key, f"no shape meets {culprits}{within}; relax one of them")


def _check_feet(problem: Problem, faults: Faults) -> None:
    """Report a limit that the factored loads would exceed even if all feet shared them equally."""
    if not (feet := problem.limits.feet):
        return
    if not len(feet.nodes):
        faults.add(("foundations",), "no support holds the last axis; add one, or remove this key")
        return
    downward = -problem.loading.safety_factors * problem.loading.loads[
        :, :, problem.structure.dimensions - 1
    ].sum(axis=1)
    cases = [("compression", downward, feet.compression)]
    if not problem.loading.self_weight:  # which could hold the feet down
        cases.append(("uplift", -downward, feet.uplift))
    for name, totals, limit in cases:
        if (mean := totals.max() / len(feet.nodes)) > SLACK * limit:
            faults.add(
                ("foundations", name),
                f"this contradicts load case {problem.loading.load_case_names[totals.argmax()]!r}, whose "
                f"factored loads alone put {mean / problem.units.newtons:.4g} on the average foot; "
                "raise the limit",
            )
