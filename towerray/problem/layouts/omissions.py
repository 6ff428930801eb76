"""Takes some of its `optional` groups out of a truss."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from fnmatch import fnmatchcase

from towerray.codes.sections.group_schema import FabricationEntry
from towerray.errors import InputError
from towerray.files.expressions import VARIABLE_NAME
from towerray.files.faults import Faults
from towerray.problem.schema import DisplacementLimit, TrussEntry
from towerray.problem.specification import Specification
from towerray.problem.structure.node_form import Form
from towerray.problem.structure.symmetry import written_out


def without_groups(
    specification: Specification, form: Form, names: Collection[str], faults: Faults
) -> tuple[Specification, Form]:
    """Drop the named groups, and the nodes, variables and limits that only they used.

    The rest is compiled afresh, so a member that has lost a brace is checked over its new length,
    and a load, a clearance or a wind face that has lost its node is a fault.
    """
    assert form.truss
    groups, file = form.truss.groups, specification.file
    for name in names:
        if name in groups and not groups[name].optional:
            raise InputError(
                f"sections.{name}: this group cannot be left out; give it a section, or mark it "
                "`optional: true` in the problem"
            )
    left_out = tuple(name for name in groups if name in names)
    if not left_out:
        return specification, form
    truss = _reduced(form.truss, left_out)
    if not truss.supports:
        faults.stop(("truss", "groups"), "none that is left reaches a support; keep more of them")
    specification = specification.with_entries(
        displacement_limits=_limits_on(file.displacement_limits, truss.nodes),
        fabrication=_links_among(file.fabrication, truss.groups),
    )
    form = form._replace(truss=written_out(truss, faults))
    return replace(specification, truss=form.truss, left_out=left_out), form


def _reduced(truss: TrussEntry, left_out: Collection[str]) -> TrussEntry:
    groups = {name: group for name, group in truss.groups.items() if name not in left_out}
    members = {frozenset(ends) for group in groups.values() for ends in group.members}
    ends = {node for member in members for node in member}
    nodes = {node: point for node, point in truss.nodes.items() if node in ends}
    crossings = [pair for pair in truss.crossings or () if set(map(frozenset, pair)) <= members]
    clearances = [
        clearance.model_copy(update={"ignore": _matching(clearance.ignore or (), groups) or None})
        for clearance in truss.clearances or ()
    ]
    texts = [text for point in nodes.values() for text in point]
    for derived in (truss.derived or {}).values():
        texts += [*derived.between, *derived.stations, derived.at]
    used = {name for text in texts for name in VARIABLE_NAME.findall(text)}
    entries = {
        "groups": groups,
        "nodes": nodes,
        "variables": {name: entry for name, entry in truss.variables.items() if name in used},
        "supports": {node: held for node, held in truss.supports.items() if node in nodes},
        "unjoined": [node for node in truss.unjoined or () if node in nodes] or None,
        "crossings": crossings or None,
        "clearances": clearances or None,
    }
    return truss.model_copy(update=entries)


def _limits_on(limits: list[DisplacementLimit], nodes: Collection[str]) -> list[DisplacementLimit]:
    kept = []
    for limit in limits:
        if limit.nodes is None:  # it is on all nodes
            kept.append(limit)
            continue
        left = [node for node in limit.nodes if node in nodes]
        if left:
            kept.append(limit.model_copy(update={"nodes": left}))
    return kept


def _links_among(
    entry: FabricationEntry | None, groups: Collection[str]
) -> FabricationEntry | None:
    if not (entry and entry.same_section):
        return entry
    sets = [_matching(patterns, groups) for patterns in entry.same_section]
    return entry.model_copy(update={"same_section": list(filter(None, sets)) or None})


def _matching(patterns: Iterable[str], groups: Collection[str]) -> list[str]:
    return [p for p in patterns if p in groups or any(fnmatchcase(g, p) for g in groups)]
