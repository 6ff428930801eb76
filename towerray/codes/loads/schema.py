"""The limits on the foundations."""

from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from towerray.codes.loads.body_wind import BodyWindEntry as BodyWindEntry
from towerray.codes.loads.line_schema import CABLES as CABLES
from towerray.codes.loads.registry import Line, read_line
from towerray.files.fields import Entry
from towerray.model.quantities import PositiveForce

if TYPE_CHECKING:
    LineEntry = Line
else:

    class LineEntry:
        __get_pydantic_core_schema__ = Line.__metadata__[0].__get_pydantic_core_schema__
        __get_pydantic_json_schema__ = Line.__metadata__[0].__get_pydantic_json_schema__
        model_validate = staticmethod(lambda given, context=None: read_line(given, context))


class FoundationsEntry(Entry):
    """The greatest factored vertical force at any one foot."""

    uplift: PositiveForce | None = None
    compression: PositiveForce | None = None

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.uplift or self.compression):
            raise ValueError("no limit is given; add `uplift`, `compression` or both")
        return self
