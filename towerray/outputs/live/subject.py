"""Reads what is to be viewed. It asks less of a file than a check does: loads may be missing."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.files.tables.locating import find_file
from towerray.files.words import USUAL
from towerray.model import Design, Problem
from towerray.model.units import Units
from towerray.outputs.drawing.viewer_data import Skeleton
from towerray.outputs.live.watch import Watch
from towerray.problem.compiler import compile_specification
from towerray.problem.reading import (
    problem_path,
    read_problem_data,
    read_problem_file,
    read_specification,
)
from towerray.problem.structure.forms import expand_structure
from towerray.problem.structure.geometry import build_structure
from towerray.problem.variants import named_tower
from towerray.runs.studies.sources import (
    is_earlier_design,
    problem_file,
    result_folder,
    with_design,
)
from towerray.search.family import screening

Source = str | os.PathLike[str] | Mapping[str, Any]

LOADS = (USUAL, "line")
NEED_LOADS = ("safety_factors", "combinations", "mirror", "body_wind")
TABLE_DEPTH = 3  # as in truss.nodes.file


class Subject(NamedTuple):
    """One tower or truss, with its design."""

    problem: Problem
    design: Design
    has_loads: bool  # if not, the problem has one empty load case
    variant: str | None  # if it is one of a family
    as_built: Callable[[], Design] | None = None  # then its design with the family's bolts


@dataclass(frozen=True)
class Request:
    """What the user asked to view."""

    problem: Source
    design: Source | None = None
    variant: str | None = None

    @property
    def name(self) -> str:
        """What the page is called until the problem is read."""
        if isinstance(self.problem, Mapping):
            return "problem"
        return Path(self.problem).stem

    def located(self) -> "Request":
        """Name the problem's file in full, or raise InputError if there is none."""
        if isinstance(self.problem, Mapping):
            return self
        named = self.problem if isinstance(self.problem, str) else Path(self.problem)
        return Request(problem_path(named), self.design, self.variant)

    def subject(self, watch: Watch) -> Subject:
        """Read the files as they are now, and add each of them to `watch`."""
        if self.design is not None and not isinstance(self.design, Mapping):
            watch.add(Path(self.design))
        results = result_folder(self.design or self.problem)
        if results:
            watch.add(results.best_file)
        content, folder, faults = self._content(watch)
        faults.keeps_doubts |= is_earlier_design(self.design)
        has_loads = not isinstance(content, dict) or any(map(content.get, LOADS))
        if not has_loads:
            content = {key: part for key, part in content.items() if key not in LOADS + NEED_LOADS}
            content[USUAL] = {"no loads": {}}
        specification = read_specification(content, self.name, folder, faults)
        problem = compile_specification(specification, faults=faults)
        problem, chosen = with_design(problem, self.problem, self.design)
        design = chosen or problem.start_design()
        tower = named_tower(problem, self.variant)
        if tower.name is None:
            return Subject(problem, design, has_loads, None)

        def as_built() -> Design:
            return tower.design(screening(problem, design).verdict.design)

        return Subject(tower.problem, tower.design(design), has_loads, tower.name, as_built)

    def sketch(self) -> tuple[Skeleton, Units] | None:
        """The nodes and members of a faulty file, as far as they can be read."""
        try:
            content, folder, faults = self._content(Watch())
            specification = read_specification(content, self.name, folder, faults)
            _, form = expand_structure(specification, faults)
            truss, copies = form.truss, form.copies
            structure = truss and build_structure(truss, faults)
        except InputError:
            return None
        if not (truss and structure):
            return None
        names = tuple(structure.rows)
        kept = [
            member
            for member, ends in enumerate(structure.ends.tolist())
            if min(ends) >= 0 and not names[ends[0]].startswith(copies)
        ]
        frame = Skeleton(
            structure.dimensions,
            names,
            structure.start_points(),
            structure.fixed,
            structure.ends[kept],
            tuple(truss.groups),
            structure.member_group[kept],
        )
        if not kept:
            return None
        if copies:
            frame = frame.without_bare_nodes()
        return frame, specification.units

    def _content(self, watch: Watch) -> tuple[Any, Path, Faults]:
        source = problem_file(self.problem)
        if isinstance(source, Mapping):
            (content, faults), folder = read_problem_data(source), Path()
        else:
            path = Path(source)
            watch.add(path)
            (content, faults), folder = read_problem_file(path), path.parent
        for name in _file_names(content, TABLE_DEPTH):
            watch.add(folder / name.replace("\\", "/"))
            with suppress(InputError):
                watch.add(find_file(folder, name))
        return content, folder, faults


def _file_names(content: Any, depth: int) -> Iterator[str]:
    """The texts that may name a table. To watch one that does not costs nothing."""
    if isinstance(content, str) and content.rpartition(".")[2].isalpha() and "." in content:
        yield content
    elif isinstance(content, dict) and depth:
        for part in content.values():
            yield from _file_names(part, depth - 1)
