"""Brings keys and fixed values to the schema's spelling. Faults still show the file's own.

Names that the user chose stay as typed, and so does whatever is not recognised.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from towerray.files.faults import Faults, Key
from towerray.files.shapes import Shape, shape_of
from towerray.files.words import COUNT_WORDS, FILLERS, NOTHING, squeezed, words_of
from towerray.model.quantities import plain_factor

_OWN_VALUES = "patterns"  # the key under which a file adds values of its own to the fixed ones
_FILE_NAME = re.compile(r".*\.[A-Za-z]+")


def with_usual_spellings(
    model: type[BaseModel], content: dict[str, Any], faults: Faults
) -> dict[str, Any]:
    """A copy of a file's content, spelt as `model` has it. Two keys that become one are refused."""
    return _Speller(faults).mapping(content, shape_of(model), ())


@dataclass(frozen=True)
class _Speller:
    faults: Faults
    own_values: Collection[str] = ()

    def value(self, given: Any, shape: Shape, key: Key) -> Any:
        if shape.is_free:
            return given
        if isinstance(given, dict):
            return self.mapping(given, shape, key)
        if isinstance(given, list):
            return [self.value(item, shape.items, (*key, i)) for i, item in enumerate(given)]
        if isinstance(given, str) and given not in self.own_values:
            return _word(given, shape, key)
        return given

    def mapping(self, given: dict[str, Any], shape: Shape, key: Key) -> dict[str, Any]:
        takes_any_name = bool(shape.entries.types)
        if takes_any_name and not (shape.fields and _names_a_file(given)):
            if not shape.fields:
                given = self.with_usual_keys(given, shape, key)
            return {n: self.value(item, shape.entries, (*key, n)) for n, item in given.items()}
        entries, speller = self.with_usual_keys(given, shape, key), self
        if isinstance(entries.get(_OWN_VALUES), dict):
            speller = replace(self, own_values=entries[_OWN_VALUES])
        for name in entries.keys() & shape.fields.keys():
            field = shape.fields[name]
            entries[name] = speller.value(_in_form(entries[name], field), field, (*key, name))
        return entries

    def with_usual_keys(self, given: dict[str, Any], shape: Shape, key: Key) -> dict[str, Any]:
        if not shape.keys or given.keys() <= shape.fields.keys():
            return dict(given)
        entries: dict[str, Any] = {}
        for typed, item in given.items():
            name = shape.keys.get(squeezed(typed), typed)
            if name != typed:
                if name in given or name in entries:
                    cause = f"this is another spelling of `{name}`, which is given too"
                    place = self.faults.where((*self.faults.prefix, *key, name))
                    self.faults.stop((*key, typed), f"{cause}{place}; keep one of the two")
                self.faults.spellings[*self.faults.prefix, *key, name] = typed
            entries[name] = item
        return entries


def _names_a_file(given: dict[str, Any]) -> bool:
    """Whether a mapping refers to a table, and is no list of nodes or of load cases."""
    texts = (item for name, item in given.items() if name.lower() == "file")
    return any(isinstance(text, str) and _FILE_NAME.fullmatch(text) for text in texts)


def _in_form(given: Any, field: Shape) -> Any:
    """Read `none` in place of a mapping or a list, and a list that has no brackets."""
    if not isinstance(given, str) or squeezed(given) in field.values or "boolean" in field.types:
        return given
    is_list = field.types - {"null"} == {"array"}
    if squeezed(given) in NOTHING:
        if "none" in field.choices:
            return "none"
        if is_list and not field.least_items:
            return []
        if "null" in field.types and field.types & {"object", "array"}:
            return None
    if is_list and field.least_items < 2 and field.items.types.isdisjoint({"object", "array"}):
        is_prose = field.items.types == {"string"} and not field.items.choices
        return [given] if is_prose else given.split(", ")
    return given


def _word(given: str, shape: Shape, key: Key) -> str:
    if given in shape.choices:
        return given
    if shape.is_factor and (factor := plain_factor(given)) != given:
        return factor
    whole = squeezed(given)
    if shape.fits_a_pattern(whole):
        return whole
    # A value may repeat its key, as in `zone: zone B` and `circuits: double circuit`.
    fillers = (*FILLERS, key[-1], str(key[-1]).removesuffix("s"))
    words = [word for word in words_of(given) if word not in fillers]
    for spelling in (whole, "".join(words)):
        if spelling in shape.values:
            return shape.values[spelling]
    meanings = {shape.values.get(word) for word in words}  # as in `tangent suspension`
    if len(meanings) == 1 and (meaning := meanings.pop()):
        return meaning
    if "integer" in shape.types and "string" not in shape.types and len(words) == 1:
        return COUNT_WORDS.get(words[0], given.partition(" ")[0] or given)
    return given
