"""Finds the load codes, reads a `line` by the keys of its own, and puts the line under it."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from inspect import getmembers, isclass
from pkgutil import iter_modules
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from towerray.codes.loads import standards
from towerray.codes.loads.assumptions import read_figures
from towerray.codes.loads.body_wind import BodyWindEntry
from towerray.codes.loads.electrical import LineGeometry, electrical_geometry
from towerray.codes.loads.line_schema import LineEntry, line_of_any_code
from towerray.codes.loads.load_code import LoadCode
from towerray.files.faults import Faults
from towerray.files.words import squeezed
from towerray.model.units import Units

DEFAULT_CODE = "itc-lat07"
FIRST_GUESS = 30.0  # m, for the height of every cable


def _shipped_codes() -> Iterator[type[LoadCode]]:
    for module in iter_modules(standards.__path__, f"{standards.__name__}."):
        for _, member in getmembers(import_module(module.name), isclass):
            if issubclass(member, LoadCode) and "name" in vars(member):
                yield member


LOAD_CODES: dict[str, type[LoadCode]] = {code.name: code for code in _shipped_codes()}


def code_of(line: LineEntry) -> type[LoadCode]:
    """Return the load code that a line names, or else the default one."""
    return LOAD_CODES[line.code or DEFAULT_CODE]


@cache
def _model_for(*codes: type[LoadCode]) -> type[LineEntry]:
    return line_of_any_code({code.name: code.keys for code in codes}, DEFAULT_CODE)


def read_line(given: Any, units: Units | None) -> LineEntry:
    """Validate the content of `line`, and return it with the keys of its load code.

    It is first read with the keys of every code. So a key of another code is told from a typing
    slip, and passes if it is empty or false. Raises `ValueError`.
    """
    if isinstance(given, LineEntry):
        return given
    given = _with_usual_name(given)
    line = _model_for(*LOAD_CODES.values()).model_validate(given, context=units)
    code = code_of(line)
    own = {}
    for key, value in given.items():
        if key in code.keys.model_fields:
            own[key] = value
        elif getattr(line, key):
            owners = [name for name, other in LOAD_CODES.items() if key in other.keys.model_fields]
            cause = f"`{key}` belongs to `code: {' or '.join(owners)}`, not {code.name}"
            raise ValueError(f"{cause}; remove it")
    return code.keys.model_validate(own, context=units)


def _with_usual_name(given: Any) -> Any:
    if isinstance(given, dict) and isinstance(given.get("code"), str):
        for code in LOAD_CODES.values():
            if squeezed(given["code"]) in map(squeezed, code.other_names):
                return given | {"code": code.name}
    return given


class _ByItsCode:
    """Has pydantic read, write and describe a line by the codes that are registered at the time."""

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        def read(given: Any, info: ValidationInfo) -> LineEntry:
            return read_line(given, info.context)

        def write(line: LineEntry, info: core_schema.SerializationInfo) -> dict[str, Any]:
            return line.model_dump(
                mode=info.mode,
                exclude_none=info.exclude_none,
                exclude_unset=info.exclude_unset,
                exclude_defaults=info.exclude_defaults,
            )

        writer = core_schema.plain_serializer_function_ser_schema(write, info_arg=True)
        return core_schema.with_info_plain_validator_function(read, serialization=writer)

    def __get_pydantic_json_schema__(self, _: Any, handler: GetJsonSchemaHandler) -> Any:
        return handler(_model_for(*LOAD_CODES.values()).__pydantic_core_schema__)


Line = Annotated[LineEntry, _ByItsCode()]  # the type of the key `line`


def with_figures_read(line: LineEntry, faults: Faults) -> LineEntry:
    """Return the line with each of its sound `figures` under the code's name, and in its unit."""
    if not line.figures:
        return line
    table = code_of(line).figures(line.model_copy(update={"figures": None}))
    return line.model_copy(update={"figures": read_figures(line.figures, table, faults)})


def load_code(
    line: LineEntry,
    units: Units,
    heights: Mapping[str, float],
    faults: Faults,
    given_wind: BodyWindEntry | None = None,
) -> LoadCode | None:
    """Return the line under its code, or None after adding to `faults` the tensions it lacks."""
    code, faults_before = code_of(line), len(faults.found)
    for key, cable in line.cables.items():
        if cable.is_elastic:
            continue
        for state, message in code.needed_tensions(line).items():
            if state not in (cable.tension or {}):
                faults.add(("line", key, "tension"), message)
    if len(faults.found) > faults_before:
        return None
    return code(line, units, heights, given_wind)


def line_geometry(
    line: LineEntry, units: Units, faults: Faults, top: float | None = None
) -> LineGeometry:
    """Return what an outline needs, in SI, from the line's data alone. Raises `InputError`.

    The wind, and with it the swing and the sag, grows with the height. Here every cable is taken
    at `top` metres, so the result is enough for any tower whose bounds keep it below that. By
    default `top` is 1.3 times the height of three arms, one above the other, and a peak. To hold a
    tower to this very string, write the result's `drop` as its conductor's `string_length`.
    """

    def at_height(height: float) -> LineGeometry:
        code = load_code(line, units, dict.fromkeys([*line.cables, "top"], height), faults)
        if not code:
            raise faults.error()
        return electrical_geometry(code)

    if top is None:
        guess = at_height(FIRST_GUESS)
        top = 1.3 * (guess.attachment_height + 4 * guess.vertical_spacing)
    return at_height(top)
