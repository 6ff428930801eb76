"""A file in the `tower:` form, read once, from which many towers are compiled."""

import json
from collections.abc import Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from towerray.files.faults import Faults
from towerray.files.reader import read_data
from towerray.model import Problem
from towerray.model.family import Variant
from towerray.problem.compiler import build_problem, read_parts
from towerray.problem.structure.forms import OneOf
from towerray.towers.schema import TowerEntry

SOURCES_KEPT = 8


class Source:
    def __init__(self, text: str) -> None:
        faults = Faults("problem")
        content = read_data(json.loads(text), faults)
        self.parts, self.units = read_parts(content, "problem", Path(), faults)
        self.tower: TowerEntry = self.parts["tower"]

    @cached_property
    def problem(self) -> Problem:
        return self.changed({})

    def changed(self, parts: Mapping[str, Any]) -> Problem:
        """Compile the file with other entries under some of its top-level keys."""
        return build_problem({**self.parts, **parts}, self.units, Faults("problem"))

    def variant(self, variant: Variant) -> Problem:
        """Compile one tower of the family. Links between groups are left to the whole family."""
        parts = dict(self.parts)
        if parts["fabrication"]:
            parts["fabrication"] = parts["fabrication"].model_copy(update={"same_section": None})
        return build_problem(parts, self.units, Faults("problem"), OneOf(self.problem, variant))


def source_of(problem: Problem) -> Source:
    """The problem must have the `tower:` form. Equal files share one source."""
    assert problem.tower
    return _source(problem.tower)


_source = lru_cache(SOURCES_KEPT)(Source)
