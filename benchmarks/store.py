"""Measurements on disk, one JSON file each, so that a long benchmark can be run in pieces."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from towerray.files.atomic import replace_file

History = list[tuple[float, float]]  # seconds, and the lightest feasible weight by then


class Search(BaseModel):
    """One run of ours or of a peer, in the problem's mass unit."""

    part: str
    case: str
    seed: int
    time_limit: float | None
    seconds: float  # the whole call, on a pool that is already open
    start_weight: float
    confirmed_weight: float | None
    judged_feasible: bool | None  # None without an outside judge, or without a design
    history: History
    design: dict[str, Any] | None
    peak_bytes: int | None = None

    @property
    def weight(self) -> float:
        """Infinite unless the design passed every check that it was given."""
        if self.confirmed_weight is None or self.judged_feasible is False:
            return math.inf
        return self.confirmed_weight

    def seconds_to(self, weight: float) -> float:
        if self.weight > weight:
            return math.inf
        # The history holds the search's own sums, which differ in their last digits.
        reached = (at for at, best in self.history if best <= weight * (1 + 1e-9))
        return next(reached, self.seconds)


def improvements(points: Iterable[tuple[float, float]]) -> History:
    history: History = []
    for seconds, weight in sorted(points):
        if not history or weight < history[-1][1]:
            history.append((seconds, weight))
    return history


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def save_search(self, search: Search) -> None:
        """Replaces an earlier measurement of the same case and seed."""
        self._write(f"{search.part}/{search.case}.{search.seed}", search.model_dump())

    def searches(self, part: str) -> dict[str, list[Search]]:
        """By case."""
        found: dict[str, list[Search]] = {}
        for path in sorted((self.folder / part).glob("*.json")):
            search = Search.model_validate_json(path.read_bytes())
            found.setdefault(search.case, []).append(search)
        return found

    def save_timing(self, name: str, figures: dict[str, Any]) -> None:
        self._write(name, figures)

    def timing(self, name: str) -> dict[str, Any] | None:
        path = self.folder / f"{name}.json"
        return json.loads(path.read_bytes()) if path.exists() else None

    def _write(self, name: str, document: dict[str, Any]) -> None:
        path = self.folder / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, json.dumps({"format": 1, **document}))
