"""Reads a problem that need not be complete: it may still lack its roles and wind faces."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from towerray.files.faults import Faults
from towerray.files.reader import read_data, read_file
from towerray.files.tables.inlining import BUILT_IN_CATALOGS
from towerray.files.validation import check_header
from towerray.model import Floats
from towerray.model.units import Units
from towerray.problem.compiler import as_spelt_here, problem_path, read_entries
from towerray.problem.loading.arrays import load_array
from towerray.problem.loading.load_cases import loaded_nodes
from towerray.problem.structure.geometry import WrittenStructure, build_structure
from towerray.problem.structure.symmetry import written_out


@dataclass(frozen=True, eq=False)
class Draft:
    """`content` is the file as typed, with its tables written out; `parts` is that validated."""

    name: str
    content: dict[str, Any]
    parts: dict[str, Any]
    units: Units
    structure: WrittenStructure
    loads: Floats  # (hypotheses, nodes, 3)
    attachments: list[int]  # the nodes with a load, a cable or a clearance

    @cached_property
    def node_names(self) -> np.ndarray:
        return np.array(list(self.structure.rows), object)


def read_draft(source: Path | Mapping[str, Any]) -> Draft:
    if isinstance(source, Mapping):
        path, faults = Path("problem"), Faults("problem")
        given = read_data(source, faults)
    else:
        path = problem_path(source)
        given, faults = read_file(path)
    check_header(given, "`units`, `material`, `hypotheses` and a `truss`", faults)
    given = as_spelt_here(given, faults)
    if given.get("truss") is None or given.get("tower") is not None:
        cause = (
            "`prepare` takes a `truss`, node by node; a `tower` has its groups and widths already"
        )
        faults.stop((), f"{cause}, so optimize it as it is")
    content, parts, units = read_entries(given, path.parent, faults)
    faults.raise_any()
    if not (truss := written_out(parts["truss"], faults)):
        raise faults.error()
    structure = build_structure(truss, faults)
    loads = load_array(parts["hypotheses"] or {}, structure, faults)
    faults.raise_any()

    catalog = given["catalog"]
    if (catalog.get("file") if isinstance(catalog, dict) else catalog) in BUILT_IN_CATALOGS:
        content["catalog"] = catalog
    content = {"format": parts["format"], "name": parts["name"] or path.stem} | {
        key: content[key] for key in given if content.get(key) is not None
    }
    named = loaded_nodes(parts | {"hypotheses": None}) | {c.node for c in truss.clearances or ()}
    attachments = {structure.rows[node] for node in named if node in structure.rows}
    attachments.update(np.flatnonzero(loads.any(axis=(0, 2))).tolist())
    return Draft(faults.source, content, parts, units, structure, loads, sorted(attachments))
