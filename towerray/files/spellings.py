"""Brings keys and fixed values to the schema's spelling. Faults still show the file's own.

Names that the user chose stay as typed, and so does whatever is not recognised.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from pydantic import BaseModel

from towerray.files.faults import Faults, Key
from towerray.files.words import (
    COUNT_WORDS,
    FILLERS,
    KEY_WORDS,
    NOTHING,
    VALUE_WORDS,
    squeezed,
    words_of,
)
from towerray.model.quantities import plain_factor

Schema = dict[str, Any]

_GREATEST_FACTOR = 1e6  # a number that may be greater is a price
_OWN_VALUES = "patterns"  # the key under which a file adds values of its own to the fixed ones
_FILE_NAME = re.compile(r".*\.[A-Za-z]+")


@cache
def _schema_of(model: type[BaseModel]) -> "SchemaPlace":
    """Return the root of a model's JSON Schema."""
    schema = model.model_json_schema()
    return SchemaPlace([schema], schema.get("$defs", {}))


class SchemaPlace:
    """What a JSON Schema allows at one place of a file, with all its alternatives together."""

    def __init__(self, schemas: Iterable[Schema], definitions: Mapping[str, Schema]) -> None:
        self._definitions = definitions
        self._options = [option for schema in schemas for option in self._flattened(schema)]

    def _flattened(self, schema: Schema) -> Iterator[Schema]:
        if "$ref" in schema:
            yield from self._flattened(self._definitions[schema["$ref"].rpartition("/")[2]])
        elif "anyOf" in schema or "oneOf" in schema:
            for alternative in schema.get("anyOf") or schema["oneOf"]:
                yield from self._flattened(alternative)
        else:
            yield schema

    def _all(self, keyword: str) -> list[Any]:
        return [option[keyword] for option in self._options if option.get(keyword)]

    def _under(self, keyword: str) -> "SchemaPlace":
        schemas = [schema for schema in self._all(keyword) if isinstance(schema, dict)]
        return SchemaPlace(schemas, self._definitions)

    @cached_property
    def types(self) -> set[str]:
        """The JSON types on offer."""
        types: set[str] = set()
        for given in self._all("type"):
            if isinstance(given, str):
                types.add(given)
            else:
                types.update(given)
        return types

    @cached_property
    def fields(self) -> dict[str, "SchemaPlace"]:
        """The keys that the schema names."""
        schemas: dict[str, list[Schema]] = {}
        for properties in self._all("properties"):
            for name, schema in properties.items():
                schemas.setdefault(name, []).append(schema)
        return {name: SchemaPlace(each, self._definitions) for name, each in schemas.items()}

    @cached_property
    def entries(self) -> "SchemaPlace":
        """The schema of the values in a mapping whose keys the user chooses."""
        return self._under("additionalProperties")

    @cached_property
    def items(self) -> "SchemaPlace":
        """The schema of a list's items."""
        return self._under("items")

    @cached_property
    def least_items(self) -> int:
        """The fewest items that a list here may have."""
        return min(self._all("minItems"), default=0)

    @cached_property
    def keys(self) -> dict[str, str]:
        """Squeezed spelling -> the key that it stands for."""
        return _spellings([*self.fields, *self._under("propertyNames").choices], KEY_WORDS)

    @cached_property
    def choices(self) -> list[str]:
        """The fixed values on offer."""
        listed = [choice for choices in self._all("enum") for choice in choices]
        return [str(choice) for choice in (*listed, *self._all("const"))]

    @cached_property
    def values(self) -> dict[str, str]:
        """Squeezed spelling -> the fixed value that it stands for."""
        return _spellings(self.choices, VALUE_WORDS)

    def fits_a_pattern(self, text: str) -> bool:
        """Whether the text matches one of the schema's regular expressions."""
        return any(re.search(pattern, text) for pattern in self._all("pattern"))

    @cached_property
    def is_factor(self) -> bool:
        """Whether it takes a number that has no unit."""
        is_price = max(self._all("maximum"), default=0) > _GREATEST_FACTOR
        return "number" in self.types and "string" not in self.types and not is_price

    @cached_property
    def is_free(self) -> bool:
        """Whether it holds only names and quantities, as the long lists of a large model do."""
        if self.keys or self.choices or self._all("pattern") or self.is_factor:
            return False
        if not self.types.isdisjoint({"integer", "null"}):
            return False
        return not self._options or self.entries.is_free and self.items.is_free


def _spellings(names: list[str], tables: Iterable[Mapping[str, str]]) -> dict[str, str]:
    own = {squeezed(name): name for name in names}
    spellings = {}
    for table in tables:
        for word, usual in table.items():
            if squeezed(usual) in own:
                spellings[word] = own[squeezed(usual)]
    return spellings | own


def with_usual_spellings(
    model: type[BaseModel], content: dict[str, Any], faults: Faults
) -> dict[str, Any]:
    """A copy of a file's content, spelt as `model` has it. Two keys that become one are refused."""
    return _Speller(faults).mapping(content, _schema_of(model), ())


@dataclass(frozen=True)
class _Speller:
    """Walks a file's content beside its schema. `own_values` are the file's own, and stay."""

    faults: Faults
    own_values: Collection[str] = ()

    def value(self, given: Any, schema: SchemaPlace, key: Key) -> Any:
        """Respell a value of any type."""
        if schema.is_free:
            return given
        if isinstance(given, dict):
            return self.mapping(given, schema, key)
        if isinstance(given, list):
            return [self.value(item, schema.items, (*key, i)) for i, item in enumerate(given)]
        if isinstance(given, str) and given not in self.own_values:
            return _word(given, schema, key)
        return given

    def mapping(self, given: dict[str, Any], schema: SchemaPlace, key: Key) -> dict[str, Any]:
        """Respell the keys and values of a mapping."""
        takes_any_name = bool(schema.entries.types)
        if takes_any_name and not (schema.fields and _names_a_file(given)):
            if not schema.fields:
                given = self.with_usual_keys(given, schema, key)
            return {n: self.value(item, schema.entries, (*key, n)) for n, item in given.items()}
        entries, speller = self.with_usual_keys(given, schema, key), self
        if isinstance(entries.get(_OWN_VALUES), dict):
            speller = replace(self, own_values=entries[_OWN_VALUES])
        for name in entries.keys() & schema.fields.keys():
            field = schema.fields[name]
            entries[name] = speller.value(_in_form(entries[name], field), field, (*key, name))
        return entries

    def with_usual_keys(
        self, given: dict[str, Any], schema: SchemaPlace, key: Key
    ) -> dict[str, Any]:
        """Respell the keys of a mapping, and remember how each was typed."""
        if not schema.keys or given.keys() <= schema.fields.keys():
            return dict(given)
        entries: dict[str, Any] = {}
        for typed, item in given.items():
            name = schema.keys.get(squeezed(typed), typed)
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


def _in_form(given: Any, field: SchemaPlace) -> Any:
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
        if is_prose:
            return [given]
        return given.split(", ")
    return given


def _word(given: str, schema: SchemaPlace, key: Key) -> str:
    """Return the fixed value, factor or count that a text stands for, or else the text."""
    if given in schema.choices:
        return given
    if schema.is_factor and plain_factor(given) != given:
        return plain_factor(given)
    whole = squeezed(given)
    if schema.fits_a_pattern(whole):
        return whole
    # A value may repeat its key, as in `zone: zone B` and `circuits: double circuit`.
    fillers = (*FILLERS, key[-1], str(key[-1]).removesuffix("s"))
    words = [word for word in words_of(given) if word not in fillers]
    for spelling in (whole, "".join(words)):
        if spelling in schema.values:
            return schema.values[spelling]
    meanings = {schema.values.get(word) for word in words}  # as in `tangent suspension`
    if len(meanings) == 1 and (meaning := meanings.pop()):
        return meaning
    if "integer" in schema.types and "string" not in schema.types and len(words) == 1:
        return COUNT_WORDS.get(words[0], given.partition(" ")[0] or given)
    return given
