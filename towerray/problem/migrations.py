"""Reads what earlier releases stored: the `problem.json` of a folder, and designs without a tower.

Nothing else in the package knows of an old format.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import reduce
from itertools import groupby
from typing import Any, NoReturn

import numpy as np
from pydantic import PositiveFloat, ValidationError

from towerray.codes.loads.line_schema import CABLES
from towerray.codes.sections.catalogs import find_section
from towerray.errors import InputError
from towerray.files.expressions import CONSTANT, parse_linear
from towerray.files.faults import Faults
from towerray.files.reader import read_data
from towerray.files.validation import valid_parts
from towerray.model import Problem
from towerray.problem.choices import chosen_from
from towerray.problem.designs import STRING_LENGTH, DesignFile
from towerray.problem.layouts.layout import Layout, Module
from towerray.problem.layouts.space import CHOICES, has_bare_centre
from towerray.problem.schema import TrussEntry
from towerray.problem.slips.bare_numbers import with_units_stated
from towerray.problem.specification import specification_of
from towerray.problem.structure.cutting import nodes_to_join
from towerray.towers import rounded
from towerray.towers.kinds import panel_type
from towerray.towers.outlines.stack import Ruler
from towerray.towers.refusals import checked_bracing
from towerray.towers.schema import TowerEntry, level_tag
from towerray.towers.shape import TowerShape
from towerray.towers.stack import build_lattice

OUTLINE_CHOICES = ("outline.arrangement", "outline.earth_wires", "outline.attachments")
STRING_LOADS = ("string_weight", "string_area")

EXACT = 1e-12  # of the weight: the rounding of a sum
# A layout's widths are rounded, and the bounds that may have clipped them are lost.
NEAR, CLEAR_LEAD = 1e-6, 20  # of the weight; and times nearer to it than any other tower
MOST_OFFSET = 200  # steps by which an outer arm is longer
MOST_CHANGE = 12  # steps between a length of the design and that of today's drawing
# Of the bounds, about the design's dimensions. The wind is taken at the upper bounds of the levels.
PLAY = {"height": 1.02, "elevation": 1.02, "arm": 1.25, "width": 1.5}
ZONE_OF_FORM = {"body": "stretch", "arm": "arm", "peak": "peak", "twin-peak": "peak"}
REMEDY = (
    "give its run folder as the design, or a problem with the `tower` that it was made for; "
    "`export --format tower` writes one from a run folder"
)

Option = tuple[tuple[str, Any], ...]  # keys of a module that its layout lacks
Guess = dict[str, Option]  # by the module's name


def migrated_problem(content: Any) -> Any:
    """Bring the content of a run's or a study's `problem.json` to today's meaning."""
    if not isinstance(content, dict):
        return content
    return with_units_stated(_with_its_own_joints(_with_todays_defaults(content)))


def comparable(document: Mapping[str, Any], stored_content: Any) -> Mapping[str, Any]:
    """Return the part of a bare line's document that a folder's `stored_content` must match.

    An earlier release drew another tower, which its run keeps. So the lengths that were drawn are
    left out for such a folder, and only the choices behind them count.
    """
    if not _is_of_an_earlier_line(stored_content):
        return document
    rest = {key: part for key, part in document.items() if key not in ("tower", "truss")}
    assumed = {entry["key"]: entry["value"] for entry in rest.pop("assumed", ())}
    rest["outline"] = [document.keys() & {"tower", "truss"}, *map(assumed.get, OUTLINE_CHOICES)]
    tower = document.get("tower") or {}
    rest["plan"] = assumed.get("outline.plan") or assumed.get("tower.plan")
    rest["extensions"] = [tower.get(key) for key in ("body_extensions", "leg_extensions")]
    if STRING_LENGTH in assumed:
        rest["line"] = deepcopy(rest["line"])
        del rest["line"]["conductor"]["string_length"]
    return rest


def is_of_an_earlier_run(design: Mapping[str, Any]) -> bool:
    """Whether a run wrote this design before designs held their strings.

    The problem that it was made for may be refused today, and must open all the same.
    """
    return "weight" in design and "string_length" not in design


def _is_of_an_earlier_line(content: Any) -> bool:
    """Whether a stored problem has a `line` without the keys that are now always written out."""
    if not isinstance(content, dict):
        return False
    line = content.get("line")
    return isinstance(line, dict) and "back_stays" not in line


def _with_its_own_joints(content: Any) -> Any:
    """A stored truss is what was analysed, so a node on an uncut member stays unjoined."""
    if not isinstance(content.get("truss"), dict):
        return content
    try:
        truss = TrussEntry.model_validate(content["truss"])
    except ValidationError:
        return content  # compiling names the fault
    nodes = nodes_to_join(truss)
    if not nodes:
        return content
    return content | {"truss": content["truss"] | {"unjoined": nodes}}


def _with_todays_defaults(content: Any) -> Any:
    """Take out the omissions that were written into a line with tensions by hand.

    It was stored with weightless strings and without self weight, though its file said neither.
    """
    if not _is_of_an_earlier_line(content):
        return content
    line = dict(content["line"])
    conductor = line.get("conductor")
    if line.get("wind_speed") or not isinstance(conductor, dict):
        return content
    if conductor.get("name") or conductor.keys() >= {"area", "E", "expansion"}:
        return content
    for key in CABLES:
        if isinstance(line.get(key), dict):
            omitted = [name for name in STRING_LOADS if line[key].get(name) == "0.0"]
            line[key] = {name: value for name, value in line[key].items() if name not in omitted}
    return {key: part for key, part in content.items() if key != "self_weight"} | {"line": line}


class _OldDesign(DesignFile):
    weight: PositiveFloat | None = None
    layout: Layout | None = None


def recovered_tower(drawn: Problem, content: dict[str, Any], faults: Faults) -> TowerEntry | None:
    """Return the tower that the design was made for, or None if that is the drawn one."""
    if not any(content.get(key) for key in ("layout", "weight", "grades")):
        return None  # it was written by hand, for the tower that the file gives
    parts = valid_parts(_OldDesign, content, faults, drawn.units)
    faults.raise_any()
    if parts["layout"]:
        return _Recovery(drawn, parts, faults).tower()
    try:
        problem, design = chosen_from(drawn, content, Faults(faults.source))
    except InputError:
        _refuse(faults, "its panels are not those that are drawn for this line now")
    weight = problem.member_masses(design).sum() / problem.units.kilograms
    if not math.isclose(weight, parts["weight"] or 0, rel_tol=EXACT):
        _refuse(faults, "the one that is drawn for this line now does not have its `weight`")
    return None


def _refuse(faults: Faults, cause: str) -> NoReturn:
    faults.stop((), f"this design does not hold its tower, and {cause}; {REMEDY}")


class _Recovery:
    """Works out the tower of a design that was written for a bare line, and holds no `tower`.

    Its `layout` has the panels, but not the sides that have an arm, how much longer the outer arms
    are, the knee of a fork, or the arms that could not move. A drawing gives these in whole steps
    of its ruler, and only the right steps give the recorded weight to all its digits.
    """

    def __init__(self, drawn: Problem, design: Mapping[str, Any], faults: Faults) -> None:
        self._faults, self._metres, self._today = (
            faults,
            drawn.units.metres,
            specification_of(drawn).tower,
        )
        self._layout: Layout = design["layout"]
        self._values: dict[str, float] = design["variables"]
        self._weight: float | None = design["weight"]
        self._step = Ruler(self._metres).up(1e-6)
        self._drawn = {module.name: module for module in self._today.modules}
        per_area = drawn.sizing.material.density * self._metres / drawn.units.kilograms
        self._per_length = {}
        for group, text in design["sections"].items():
            row = find_section(
                drawn.sizing.catalog, text, drawn.sizing.material.grade, ("sections", group), faults
            )
            self._per_length[group] = per_area * drawn.sizing.catalog.area[row]
        faults.raise_any()
        self._open = [module for module in self._layout.modules if self._options(module, 0)]
        self._weights: dict[tuple[str, Option], float] = {}
        self._of_the_rest = math.inf  # the modules that the layout gives in full

    def tower(self) -> TowerEntry:
        """Return the tower whose arms give the design's weight, or else the plainest one."""
        guess = self._guess_by_weight()
        if guess is None:
            guess = self._plain_guess()
            self._faults.warnings.append(
                "the design's `weight` is missing or not that of its sections and variables, so "
                "its arms are taken to be alike, and on the sides that this line needs"
            )
        return self._entry(guess)

    def _plain_guess(self) -> Guess:
        """Without a weight, a layout is the whole tower only if each arm is as long as it says."""
        guess: Guess = {}
        for module in self._open:
            drawn = self._drawn.get(module.name)
            if not (drawn and module.arm) or drawn.left_arm:
                _refuse(self._faults, "no arms give it the `weight` that it records")
            guess[module.name] = (("arm", module.arm), ("sides", drawn.sides))
        return guess

    def _guess_by_weight(self) -> Guess | None:
        if not self._weight:
            return None
        misses: dict[tuple[Option, ...], float] = {}
        for offset in self._offsets():
            misses |= self._nearest([self._options(module, offset) for module in self._open])
            if min(misses.values(), default=math.inf) <= EXACT * self._weight:
                break
        best, second, *_ = *sorted(misses.values()), math.inf, math.inf
        is_clear = best <= NEAR * self._weight and CLEAR_LEAD * best < second
        if not (is_clear or best <= EXACT * self._weight):
            return None
        options = min(misses, key=misses.__getitem__)
        return {module.name: option for module, option in zip(self._open, options, strict=True)}

    def _offsets(self) -> list[int]:
        """The steps by which the outer arms may be longer, those of today's drawing first."""
        usual = max(module.reach - (module.arm or 0) for module in self._today.modules) / self._step
        offsets = sorted(range(MOST_OFFSET), key=lambda offset: abs(offset + 0.5 - usual))
        has_fixed_arms = any(not module.arm and module.type != "fork" for module in self._open)
        if has_fixed_arms:
            return offsets[:6]
        return offsets

    def _options(self, module: Module, offset: int) -> list[Option]:
        """What a module's missing keys may be. Each arm is rounded by itself, so offsets differ."""
        drawn = self._drawn.get(module.name)
        if module.type == "fork":
            knees = self._around(drawn and drawn.knee or module.width[0], 3 * MOST_CHANGE)
            return [(("knee", knee),) for knee in knees if knee >= module.width[0] / 2]
        if panel_type(module.type).form in ("body", "peak"):
            return []
        if module.arm:
            reaches = [module.arm]
        elif drawn:
            reaches = self._around(drawn.reach)
        else:
            _refuse(self._faults, f"the line has no use for its {module.name!r}")
        options: list[Option] = []
        for reach in reaches:
            if module.type == "twin-peak":
                options.append((("arm", reach),))
                continue
            for steps in (offset, offset + 1):
                options.append((("arm", rounded(reach - steps * self._step)), ("left_arm", reach)))
            if module.type != "bridge" and (module.arm or (drawn and drawn.sides)):
                options.append((("arm", reach), ("sides", "right")))
        if module.type == "twin-peak":
            return options
        level = self._layout.modules.index(module)
        body = self._layout.widths[level : level + 2, 0].max()
        return [option for option in options if dict(option)["arm"] > body / 2]

    def _around(self, length: float, most: int = MOST_CHANGE) -> list[float]:
        middle = round(length / self._step)
        return [rounded(i * self._step) for i in range(max(middle - most, 1), middle + most + 1)]

    def _nearest(self, options: list[list[Option]]) -> dict[tuple[Option, ...], float]:
        """The two guesses nearest to the weight, each with its miss.

        A module's keys change only its own weight, so a guess weighs the sum of its options.
        """
        if not (options and all(options)):
            return {}
        names = [module.name for module in self._open]
        for i in range(max(map(len, options))):
            self._weigh({name: own[i % len(own)] for name, own in zip(names, options, strict=True)})
        weights = [
            [self._weights[name, option] for option in own]
            for name, own in zip(names, options, strict=True)
        ]
        sums = reduce(np.add.outer, weights, np.array(self._of_the_rest - (self._weight or 0)))
        misses = abs(sums).ravel()
        nearest = {}
        for flat in np.argsort(misses)[:2]:
            places = zip(options, np.unravel_index(flat, sums.shape), strict=True)
            nearest[tuple(own[place] for own, place in places)] = float(misses[flat])
        return nearest

    def _weigh(self, guess: Guess) -> None:
        """Note what each module weighs with its option: infinitely much if that makes no tower."""
        if guess.items() <= self._weights.keys():
            return
        weights = self._module_weights(self._entry(guess))
        for name, option in guess.items():
            if weights or (name, option) not in self._weights:
                self._weights[name, option] = weights.get(name, math.inf)
        if weights:
            self._of_the_rest = sum(weight for name, weight in weights.items() if name not in guess)

    def _module_weights(self, tower: TowerEntry) -> dict[str, float]:
        faults = Faults("guess")
        bracing = checked_bracing(tower, faults)
        shape = TowerShape(tower, self._metres, (), faults, has_clearances=True)
        if faults.found or shape.variables.keys() != self._values.keys():
            return {}
        lattice = build_lattice(tower, bracing, shape, self._metres)
        lattice.starts = self._values | {
            name: self._derived(entry) for name, entry in lattice.derived.items()
        }
        points = {node: lattice.start_point(node) for node in lattice.nodes}
        weights: dict[str, float] = defaultdict(float)
        for group, members in lattice.members.items():
            length = sum(math.dist(points[one], points[other]) for one, other in members)
            weights[lattice.places[group].module] += length * self._per_length.get(group, math.inf)
        return weights

    def _derived(self, entry: Mapping[str, Any]) -> float:
        """The design's value of a variable that runs straight between two stations."""
        values = self._values | {CONSTANT: 1.0}
        first, last, low, high, at = (
            sum(factor * values[name] for name, factor in parse_linear(str(text)).items())
            for text in (*entry["between"], *entry["stations"], entry["at"])
        )
        return first + (last - first) * (at - low) / (high - low)

    def _entry(self, guess: Guess) -> TowerEntry:
        """The layout's tower, with bounds that give it the very variables of the design."""
        layout = self._layout
        entry = self._today.model_dump(include={"plan", "never_widen", "width_bounds"})
        entry |= {
            "base": self._widths("0", layout.base),
            "bends": [level for level, module in enumerate(layout.modules, 1) if module.bend],
            "height_bounds": {"min_factor": 1, "max_factor": 1},
            "modules": [keys | dict(guess.get(keys["name"], ())) for keys in self._modules()],
        }
        return TowerEntry.model_validate(read_data(entry, self._faults))

    def _modules(self) -> Iterator[dict[str, Any]]:
        tops = iter(self._layout.elevations[1:].tolist())
        for form, run in groupby(self._layout.modules, lambda m: panel_type(m.type).form):
            modules = list(run)
            are_fixed = form == "body" and any(map(has_bare_centre, modules))
            for module in modules:
                chosen = CHOICES[ZONE_OF_FORM.get(form, "kept")] - {"width"}
                keys = module.model_dump(include={"name", "type", *chosen}, exclude_defaults=True)
                tag, height = level_tag(module.name), module.height
                if f"h{tag}" in self._values:
                    keys |= self._bounds("height", f"h{tag}", height)
                elif not are_fixed:  # with the widest range, it takes what the others leave
                    keys |= {"min_height": height / 100, "max_height": self._layout.elevations[-1]}
                keys |= self._bounds("elevation", f"z{tag}", next(tops))
                keys |= self._bounds("arm", f"a{tag}", module.arm or 0)
                yield keys | self._widths(tag, module.width)

    def _bounds(self, key: str, variable: str, start: float) -> dict[str, float]:
        if variable not in self._values:
            return {}
        least, most = sorted([start, self._values[variable]])
        play = PLAY[key]
        return {f"min_{key}": rounded(least / play), f"max_{key}": rounded(most * play)}

    def _widths(self, tag: str, starts: tuple[float, float]) -> dict[str, list[float]]:
        names = [name for name in (f"w{tag}", f"wx{tag}", f"wy{tag}") if name in self._values]
        keys: dict[str, list[float]] = defaultdict(list)
        for name, start in zip(names, starts, strict=False):
            for key, value in ({"width": start} | self._bounds("width", name, start)).items():
                keys[key].append(value)
        return keys
