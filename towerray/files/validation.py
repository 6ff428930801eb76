"""Runs a schema key by key, and rewords what pydantic finds for the author of the file."""

import re
from functools import reduce
from operator import getitem
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, create_model
from pydantic_core import ErrorDetails

from towerray.files.faults import Faults, Key, shown
from towerray.files.fields import FORMAT
from towerray.files.spellings import with_usual_spellings
from towerray.files.suggestions import correction
from towerray.model.units import Units

_A_NUMBER = "{value} is not a number; write one such as 12.5 or 1e5"
_A_MAPPING = "found {value}; write `key: value` entries here"
_A_FLAG = "found {value}; write true or false"
_MESSAGES = {
    "float_parsing": _A_NUMBER,
    "float_type": _A_NUMBER,
    "finite_number": "{value} is not finite; write an ordinary number",
    "greater_than": "{value} is too small; give a number above {gt:g}",
    "dict_type": _A_MAPPING,
    "model_type": _A_MAPPING,
    "model_attributes_type": _A_MAPPING,
    "list_type": "found {value}; write a list in square brackets here",
    "string_type": "found {value}; write a single name or number here",
    "bool_parsing": _A_FLAG,
    "bool_type": _A_FLAG,
    "too_short": "{value} has too few entries; give at least {min_length}",
    "too_long": "{value} has too many entries; give at most {max_length}",
    "value_error": "{error}",
    "missing": "this key is missing; add it",
    "union_tag_not_found": "the key {discriminator} is missing; add it",
}
# Keys for what cannot be analysed, wherever they stand
_UNSUPPORTED = {
    "(support_|imposed_|prescribed_)?settlements?|(support|imposed|prescribed)_displacements?": (
        "settlement is not supported, since a support is either fixed or free in each direction; "
        "remove this, and check the forces from settlement in another program"
    ),
    "springs?|(spring|elastic)_supports?": (
        "supports on springs and settlement are not supported; remove this, or stand the node on "
        "a short member"
    ),
    "guys?|guy_wires?|pre_?(tension|stress|load)(s|ed|ing)?|initial_(tension|force|strain)": (
        "pretensioned guys are not supported; a guy without pretension is a group of a `truss` "
        "with `tension_only: true`"
    ),
}


def check_header(content: Any, expected: str, faults: Faults) -> None:
    """Refuse what cannot be judged key by key: no mapping at all, or a later format."""
    if not isinstance(content, dict):
        faults.add((), f"found {shown(content)}; expected a mapping with {expected}")
        raise faults.error()
    version = content.get("format")
    if isinstance(version, str) and version.isdecimal() and float(version) > FORMAT:
        remedy = f"this release reads up to format {FORMAT}, so upgrade towerray"
        faults.add(("format",), f"{shown(version)} is from a newer release; {remedy}")
        raise faults.error()


def valid_parts(
    model: type[BaseModel], content: dict[str, Any], faults: Faults, units: Units | None = None
) -> dict[str, Any]:
    """The top-level keys that pass, so that a fault in one does not hide those of the others.

    A misspelt key is read as the one meant, and a faulty node, group or load is set aside.
    """
    content = with_usual_spellings(model, content, faults)
    broken: set[str | int] = set()
    explained: set[Key] = set()
    root: dict[str, Any] = {}
    while True:
        try:
            return dict(_without(model, broken).model_validate(content, context=units))
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        root = root or model.model_json_schema()
        unknown = [error for error in errors if error["type"] == "extra_forbidden"]
        content = _unshared(content)
        # Unknown keys go first: the key that one was meant to be is then not called missing too.
        for error in unknown:
            _mend_unknown_key(error, content, root, faults)
        if unknown:
            continue
        keys = [_follow(error["loc"], root)[0] for error in errors]
        for key, error in zip(keys, errors, strict=True):
            if key not in explained:
                _report(error, root, faults)
        for key in keys:
            entry = _set_aside(key, content, faults)
            if entry:
                explained |= {entry, entry[:-1]}
            elif key:
                broken.add(key[0])
            else:
                raise faults.error()


def _without(model: type[BaseModel], broken: set[str | int]) -> type[BaseModel]:
    """Return the model without its broken fields, and without the validators that need them."""
    if not broken:
        return model
    sound: dict[str, Any] = {
        name: (field.annotation, field)
        for name, field in model.model_fields.items()
        if name not in broken
    }
    config = ConfigDict(allow_inf_nan=False)
    return create_model("SoundParts", __config__=config, **sound)


def _unshared(content: Any) -> Any:
    """A copy in which an alias is no longer the same object as its anchor."""
    if isinstance(content, dict):
        return {name: _unshared(item) for name, item in content.items()}
    if isinstance(content, list):
        return [_unshared(item) for item in content]
    return content


def _holder(key: Key, content: Any) -> Any:
    """The mapping that has this key, or None if a validator changed its shape on the way."""
    try:
        holder = reduce(getitem, key[:-1], content)
    except (LookupError, TypeError):
        return None
    if isinstance(holder, dict) and key[-1] in holder:
        return holder
    return None


def _mend_unknown_key(
    error: ErrorDetails, content: dict[str, Any], root: dict[str, Any], faults: Faults
) -> None:
    """Report an unknown key, and rename it to the one that was meant, or else drop it."""
    key = _follow(error["loc"], root)[0]
    valid = list(_follow(error["loc"][:-1], root)[1].get("properties", ()))
    remedy = correction(str(key[-1]), valid)
    if error["input"] is None and str(key[-1])[:1].isdecimal():
        remedy = "if this is the end of a number, write its decimals with a point"
    refusals = (text for keys, text in _UNSUPPORTED.items() if re.fullmatch(keys, str(key[-1])))
    message = next(refusals, f"unknown key; {remedy}")
    faults.add(key, message)
    holder = _holder(key, content)
    if holder is None:
        raise faults.error()
    value = holder.pop(key[-1])
    meant = next((name for name in valid if repr(name) in message and name not in holder), None)
    if meant:
        holder[meant] = value
        place = (*faults.prefix, *key)
        faults.lines[(*faults.as_typed(place[:-1]), meant)] = faults.line_of(place)


def _set_aside(key: Key, content: dict[str, Any], faults: Faults) -> Key | None:
    """Drop the node, group or load that holds this key. None if it lies in no such entry."""
    entry = key[:3]
    if len(entry) < 3 or entry[0] not in ("truss", "hypotheses"):
        return None
    if entry not in faults.set_aside:
        holder = _holder(entry, content)
        if holder is None:
            return None
        del holder[entry[-1]]
        faults.set_aside.add(entry)
    return entry


def _report(error: ErrorDetails, root: dict[str, Any], faults: Faults) -> None:
    """Record one of pydantic's errors as a fault, in our words."""
    key, schema = _follow(error["loc"], root)
    context, given = error.get("ctx", {}), error["input"]
    if faults.as_typed((*faults.prefix, *key)) in faults.blanks:
        return
    if error["type"] == "union_tag_invalid":
        faults.unknown(key, "name", context["tag"], list(schema["discriminator"]["mapping"]))
    elif "enum" in schema and isinstance(given, str):
        faults.unknown(key, "value", given, list(map(str, schema["enum"])))
    elif error["type"] == "float_parsing" and "," in given:
        remedy = "write decimals with a point, and no separator between thousands"
        faults.add(key, f"{shown(given)} has a comma; {remedy}")
    elif key not in faults.set_aside:
        template = _MESSAGES.get(error["type"], "found {value}; {fallback}")
        fallback = error["msg"].replace("Input", "it")
        faults.add(key, template.format(value=shown(given), fallback=fallback, **context))


def _follow(location: Key, root: dict[str, Any]) -> tuple[Key, dict[str, Any]]:
    """The key in the file and its JSON Schema, for a location that pydantic gives."""
    key: list[str | int] = []
    schema = root
    for step in location:
        if "discriminator" in schema:
            schema = {"$ref": schema["discriminator"]["mapping"][step]}
        elif step != "[key]":
            key.append(step)
            inner = schema.get("items" if isinstance(step, int) else "additionalProperties")
            schema = schema.get("properties", {}).get(step) or inner or {}
        while "$ref" in schema or "anyOf" in schema:
            if "$ref" in schema:
                schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
            else:
                schema = schema["anyOf"][0]
    return tuple(key), schema
