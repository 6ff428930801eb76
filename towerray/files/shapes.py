"""What a model's JSON Schema allows at each place of a file, in the form that the reader asks."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import Any

from pydantic import BaseModel

from towerray.files.words import KEY_WORDS, VALUE_WORDS, squeezed

Schema = dict[str, Any]

_GREATEST_FACTOR = 1e6  # a number that may be greater is a price


@cache
def shape_of(model: type[BaseModel]) -> "Shape":
    schema = model.model_json_schema()
    return Shape([schema], schema.get("$defs", {}))


class Shape:
    """All the alternatives of one place together."""

    def __init__(self, schemas: Iterable[Schema], definitions: Mapping[str, Schema]) -> None:
        self._definitions = definitions
        self._options = [option for schema in schemas for option in self._flattened(schema)]

    def _flattened(self, schema: Schema) -> Iterator[Schema]:
        if "$ref" in schema:
            yield from self._flattened(self._definitions[schema["$ref"].rpartition("/")[2]])
        elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
            for alternative in alternatives:
                yield from self._flattened(alternative)
        else:
            yield schema

    def _all(self, keyword: str) -> list[Any]:
        return [option[keyword] for option in self._options if option.get(keyword)]

    def _under(self, keyword: str) -> "Shape":
        schemas = [schema for schema in self._all(keyword) if isinstance(schema, dict)]
        return Shape(schemas, self._definitions)

    @cached_property
    def types(self) -> set[str]:
        """The JSON types on offer."""
        types: set[str] = set()
        for given in self._all("type"):
            types.update([given] if isinstance(given, str) else given)
        return types

    @cached_property
    def fields(self) -> dict[str, "Shape"]:
        """The keys that the schema names."""
        schemas: dict[str, list[Schema]] = {}
        for properties in self._all("properties"):
            for name, schema in properties.items():
                schemas.setdefault(name, []).append(schema)
        return {name: Shape(each, self._definitions) for name, each in schemas.items()}

    @cached_property
    def entries(self) -> "Shape":
        """That of the values in a mapping whose keys the user chooses."""
        return self._under("additionalProperties")

    @cached_property
    def items(self) -> "Shape":
        return self._under("items")

    @cached_property
    def least_items(self) -> int:
        return min(self._all("minItems"), default=0)

    @cached_property
    def keys(self) -> dict[str, str]:
        """Squeezed spelling -> the key that it stands for."""
        return _spellings([*self.fields, *self._under("propertyNames").choices], KEY_WORDS)

    @cached_property
    def choices(self) -> list[str]:
        listed = [choice for choices in self._all("enum") for choice in choices]
        return [str(choice) for choice in (*listed, *self._all("const"))]

    @cached_property
    def values(self) -> dict[str, str]:
        """Squeezed spelling -> the fixed value that it stands for."""
        return _spellings(self.choices, VALUE_WORDS)

    def fits_a_pattern(self, text: str) -> bool:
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
