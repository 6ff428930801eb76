"""Reads a problem that need not be complete: it may still lack its roles and wind faces."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from towerray.files.tables.inlining import BUILT_IN_CATALOGS
from towerray.files.validation import check_header
from towerray.model import Floats
from towerray.model.units import Units
from towerray.problem.documents import truss_document
from towerray.problem.loading.compiling import load_array
from towerray.problem.reading import (
    problem_path,
    read_entries,
    read_problem_data,
    read_problem_file,
)
from towerray.problem.schema import ProblemFile
from towerray.problem.structure.geometry import WrittenStructure, build_structure
from towerray.problem.structure.symmetry import written_out


@dataclass(frozen=True, eq=False)
class Draft:
    """A problem as `prepare` takes it in."""

    name: str
    content: dict[str, Any]  # the file as typed, with its tables written out
    file: ProblemFile  # the same, validated
    units: Units
    truss: dict[str, Any]  # the `truss` entry as JSON, with its symmetry written out
    structure: WrittenStructure
    loads: Floats  # (load cases, nodes, 3)
    attachments: list[int]  # the nodes with a load, a cable or a clearance

    @cached_property
    def node_names(self) -> np.ndarray:
        """The nodes' names, as an array to index with their numbers."""
        return np.array(list(self.structure.rows), object)


def read_draft(source: Path | Mapping[str, Any]) -> Draft:
    """Read a problem in the `truss` form, from a file or from its content."""
    if isinstance(source, Mapping):
        path = Path("problem")
        given, faults = read_problem_data(source)
    else:
        path = problem_path(source)
        given, faults = read_problem_file(path)
    check_header(given, "`units`, `material`, `hypotheses` and a `truss`", faults)
    if given.get("truss") is None or given.get("tower") is not None:
        cause = (
            "`prepare` takes a `truss`, node by node; a `tower` has its groups and widths already"
        )
        faults.stop((), f"{cause}, so optimize it as it is")
    content, specification = read_entries(given, path.stem, path.parent, faults)
    faults.raise_any()
    file = specification.file
    assert file.truss
    truss = written_out(file.truss, faults)
    if not truss:
        raise faults.error()
    structure = build_structure(truss, faults)
    loads = load_array(file.hypotheses or {}, structure, faults)
    faults.raise_any()

    if _is_built_in(given["catalog"]):
        content["catalog"] = given["catalog"]
    content = {"format": file.format, "name": specification.name} | {
        key: content[key] for key in given if content.get(key) is not None
    }
    # A node that the load cases name with no force on it may move.
    named = file.model_copy(update={"hypotheses": None}).loaded_nodes
    named = named | {clearance.node for clearance in truss.clearances or ()}
    attachments = {structure.rows[node] for node in named if node in structure.rows}
    attachments.update(np.flatnonzero(loads.any(axis=(0, 2))).tolist())
    return Draft(
        name=faults.source,
        content=content,
        file=file,
        units=specification.units,
        truss=truss_document(truss),
        structure=structure,
        loads=loads,
        attachments=sorted(attachments),
    )


def _is_built_in(catalog: Any) -> bool:
    if isinstance(catalog, dict):
        return catalog.get("file") in BUILT_IN_CATALOGS
    return catalog in BUILT_IN_CATALOGS
