"""Each shipped tower's optimum as a one-layer drawing: imported, prepared and optimized again.

Run as `python -m benchmarks.round_trip [NAME ...]`. With no `--steps`, both searches run with the
default settings. Its status is 1 if a tower comes back infeasible, or over 3 % off its weight.
"""

import argparse
import copy
import sys
import tempfile
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import yaml
from scipy.spatial import KDTree

import towerray
from towerray.model import Problem
from towerray.problem import example_text, load_problem, stored_document

MOST_CHANGE = 0.03
SET_BY_PREPARE = ("members", "role", "section", "added")


def shipped_towers() -> list[str]:
    """The examples that stand in space, but for those whose variables are no tower's widths."""
    problems = {name: load_problem(name) for name in towerray.examples()}
    return [
        name
        for name, problem in problems.items()
        if problem.structure.dimensions == 3
        and (any(problem.structure.group_roles) or not problem.structure.variables.names)
    ]


def one_tower(name: str, folder: Path, **settings: Any) -> towerray.Run:
    """Optimize an example. A drawing shows one tower, so a family loses its extensions."""
    document = yaml.safe_load(example_text(name))
    for key in ("body_extensions", "leg_extensions"):
        document.get("tower", {}).pop(key, None)
    return towerray.optimize(document, out=folder, **settings)


def prepared_drawing(run: towerray.Run, folder: Path) -> Path:
    """Export a design, move every line to layer 0, import it and prepare it."""
    drawing = folder / "one-layer.dxf"
    towerray.export(
        run.folder / "problem.json", run.folder / "best.json", format="dxf", out=drawing
    )
    document = ezdxf.readfile(drawing)
    for line in document.modelspace():
        line.dxf.layer = "0"
    document.save()
    is_fixed = (
        not run.start.basic_tower.problem.structure.variables.names
    )  # then weights compare only at one shape
    imported = towerray.import_dxf(drawing).path
    return towerray.prepare(imported, keep_geometry=is_fixed, rectangular=is_fixed).path


class Match:
    """Which nodes and members of a prepared drawing are which of the original's."""

    def __init__(self, original: Problem, values: np.ndarray, prepared: Problem) -> None:
        self.original, self.prepared = original, prepared
        tree = KDTree(prepared.structure.coordinates(prepared.structure.variables.start))
        nodes = tree.query(original.structure.coordinates(values))[1]
        self.node = {
            old: prepared.structure.node_names[i]
            for old, i in zip(original.structure.node_names, nodes, strict=True)
        }
        numbers = {frozenset(ends): i for i, ends in enumerate(prepared.structure.ends.tolist())}
        members = [numbers[frozenset(ends)] for ends in nodes[original.structure.ends].tolist()]
        # (the original's group, the prepared one) -> how many members they share
        self.shared = Counter(
            zip(
                original.structure.member_group,
                prepared.structure.member_group[members],
                strict=True,
            )
        )

    def share_of_roles(self) -> float:
        """Of the members whose group has a role in the original; NaN if none has."""
        roles = self.original.structure.group_roles
        same = sum(
            n
            for (a, b), n in self.shared.items()
            if roles[a] == self.prepared.structure.group_roles[b]
        )
        return same / len(self.original.structure.ends) if any(roles) else np.nan

    def origins(self) -> dict[str, str]:
        """For each prepared group, the original's group that most of its members came from."""
        old, new = self.original.structure.group_names, self.prepared.structure.group_names
        return {new[b]: old[a] for (a, b), _ in reversed(self.shared.most_common())}

    def bounds(self) -> dict[str, tuple[float, float]]:
        """The original's bounds on each prepared width that is a variable in both."""
        old, new, found = self.original, self.prepared, {}
        rows = {name: row for row, name in enumerate(old.structure.node_names)}
        back = {new.structure.node_names.index(now): rows[was] for was, now in self.node.items()}
        for column, name in enumerate(new.structure.variables.names):
            node, axis = divmod(
                int(abs(new.structure.placement[:, [column]].toarray()).argmax()), 3
            )
            moving = old.structure.placement[[3 * back[node] + axis]].nonzero()[1]
            if len(moving) == 1 and moving[0] < len(old.structure.variables.names):
                found[name] = (
                    old.structure.variables.lower[moving[0]],
                    old.structure.variables.upper[moving[0]],
                )
        return found

    def mixed_groups(self) -> int:
        return sum(count > 1 for count in Counter(b for _, b in self.shared).values())


def with_loads_and_limits(match: Match, path: Path) -> dict[str, Any]:
    """The prepared truss under the original's loads, rules, catalog, grades and limits."""
    document: dict[str, Any] = copy.deepcopy(stored_document(match.original))
    old, truss, node = document["truss"], yaml.safe_load(path.read_text())["truss"], match.node
    document["truss"], origins = truss, match.origins()

    def groups_from(patterns: list[str]) -> list[str]:
        return [new for new, was in origins.items() if any(map(Path(was).match, patterns))]

    for name, forces in document.get("hypotheses", {}).items():
        document["hypotheses"][name] = {node[at]: force for at, force in forces.items()}
    for limit in document["displacement_limits"]:
        if limit["nodes"] != "all":
            limit["nodes"] = [node[at] for at in limit["nodes"]]
    for cable in document.get("line", {}).values():
        if isinstance(cable, dict) and "at" in cable:
            cable["at"] = [node[at] for at in cable["at"]]
    for name, group in truss["groups"].items():
        group |= {k: v for k, v in old["groups"][origins[name]].items() if k not in SET_BY_PREPARE}
    for name, (lower, upper) in match.bounds().items():
        start = (width := truss["variables"][name])["start"]
        width |= {"min": min(lower, start), "max": max(upper, start)}
    if linked := document.get("fabrication", {}).get("same_section"):
        linked[:] = map(groups_from, linked)
    if "clearances" in old:
        truss["clearances"] = [
            entry | {"node": node[entry["node"]], "ignore": groups_from(entry.get("ignore", []))}
            for entry in old["clearances"]
        ]
    if any(name.startswith("never_widen") for name in old.get("limits", ())):
        truss["limits"] = {
            f"never_widen at {above}": {"value": above, "at_most": below}
            for prefix in ("w", "wx", "wy")
            for below, above in pairwise(
                name for name in truss["variables"] if name.rstrip("0123456789") == prefix
            )
        }
    return document


def link_as_before(match: Match, document: dict[str, Any]) -> None:
    """Give one section to the prepared groups that were one group in the original."""
    links = document.setdefault("fabrication", {}).setdefault("same_section", [])
    parts = defaultdict(list)
    for new, was in match.origins().items():
        if not any(new in link for link in links):
            parts[was].append(new)
    links += [groups for groups in parts.values() if len(groups) > 1]


def round_trip(name: str, folder: Path, link: bool = False, **settings: Any) -> tuple[str, bool]:
    """A row of the table, and whether the tower came back."""
    first = one_tower(name, folder / "first", **settings)
    assert first.best is not None
    original, design = first.best.basic_tower.problem, first.best.basic_tower.design
    path = prepared_drawing(first, folder)
    match = Match(original, design.values, load_problem(path))
    document = with_loads_and_limits(match, path)
    if link:
        link_as_before(match, document)
    second = towerray.optimize(document, out=folder / "second", **settings)
    if second.weight is None or first.weight is None:
        return f"| `{name}` | infeasible: {second.chains[0].reason} |", False
    gain, problems = second.weight / first.weight - 1, (match.original, match.prepared)
    cells = (
        f"`{name}`",
        " → ".join(str(len(problem.structure.group_names)) for problem in problems),
        match.mixed_groups(),
        f"{100 * match.share_of_roles():.1f} %".replace("nan %", "none given"),
        " → ".join(str(len(problem.structure.variables.names)) for problem in problems),
        f"{first.weight:,.0f} → {second.weight:,.0f}",
        f"{100 * gain:+.1f} %",
    )
    return f"| {' | '.join(map(str, cells))} |", abs(gain) <= MOST_CHANGE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=shipped_towers())
    parser.add_argument("--steps", type=int)
    parser.add_argument("--chains", type=int)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--link", action="store_true", help=link_as_before.__doc__)
    options = parser.parse_args()
    print("| Tower | Groups | Mixed groups | Same role | Variables | Weight | Change |")
    print("|---" * 7 + "|")
    passed = True
    with towerray.open_pool(options.workers) as pool:
        settings = {"steps": options.steps, "chains": options.chains, "pool": pool}
        for name in options.names:
            with tempfile.TemporaryDirectory() as folder:
                row, came_back = round_trip(name, Path(folder), options.link, **settings)
            print(row, flush=True)
            passed &= came_back
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
