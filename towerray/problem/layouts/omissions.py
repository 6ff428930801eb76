"""Compiles a truss without some of its `optional` groups."""

from collections.abc import Collection, Iterable
from copy import deepcopy
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

from towerray.files.expressions import VARIABLE_NAME
from towerray.model import Problem
from towerray.problem import compile_problem


def optional_groups(problem: Problem) -> list[str]:
    groups = problem.document.get("truss", {}).get("groups", {})
    return [name for name, group in groups.items() if group.get("optional")]


def without_groups(problem: Problem, left_out: Collection[str]) -> Problem:
    """Drop the groups, and the nodes and variables that only they used.

    The rest is compiled afresh, so a member that has lost a brace is checked over its new length.
    Raises InputError if a load, a clearance or a wind face loses its node.
    """
    if not left_out:
        return problem
    document = deepcopy(dict(problem.document))
    truss = document["truss"]
    groups = {name: group for name, group in truss["groups"].items() if name not in left_out}
    members = {frozenset(ends) for group in groups.values() for ends in group["members"]}
    nodes = {node for ends in members for node in ends}
    truss["groups"] = groups
    for key in ("nodes", "supports"):
        truss[key] = {node: entry for node, entry in truss[key].items() if node in nodes}
    crossings = truss.get("crossings", ())
    truss["crossings"] = [
        pair for pair in crossings if set(map(frozenset, pair)) <= members
    ] or None
    for clearance in truss.get("clearances", ()):
        clearance["ignore"] = _matching(clearance.get("ignore", ()), groups) or None
    for limit in document["displacement_limits"]:
        if limit["nodes"] != "all":
            limit["nodes"] = [node for node in limit["nodes"] if node in nodes]
    document["displacement_limits"] = [x for x in document["displacement_limits"] if x["nodes"]]
    if links := document.get("fabrication", {}).get("same_section"):
        sets = [_matching(patterns, groups) for patterns in links]
        document["fabrication"]["same_section"] = list(filter(None, sets)) or None
    _drop_idle_variables(truss)
    compiled = compile_problem(document)
    return replace(compiled, tower=problem.tower, layout=problem.layout, left_out=tuple(left_out))


def _matching(patterns: Iterable[str], groups: Collection[str]) -> list[str]:
    return [p for p in patterns if p in groups or any(fnmatchcase(g, p) for g in groups)]


def _drop_idle_variables(truss: dict[str, Any]) -> None:
    texts = [*(x for point in truss["nodes"].values() for x in point), str(truss.get("derived"))]
    used = {name for text in texts for name in VARIABLE_NAME.findall(str(text))}
    truss["variables"] = {name: v for name, v in truss["variables"].items() if name in used}
