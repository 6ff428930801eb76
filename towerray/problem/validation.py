"""Runs a schema key by key, and rewords what pydantic finds for the author of the file."""

from typing import Any

from pydantic import BaseModel, ValidationError, create_model
from pydantic_core import ErrorDetails

from towerray.problem.faults import Faults, Key, shown, suggestion
from towerray.problem.fields import FORMAT

_A_NUMBER = "{value} is not a number; write one such as 12.5 or 1e5, with no unit"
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


def valid_parts(model: type[BaseModel], content: dict[str, Any], faults: Faults) -> dict[str, Any]:
    """The top-level keys that pass, so that a fault in one does not hide those of the others."""
    try:
        return dict(model.model_validate(content))
    except ValidationError as failure:
        errors = failure.errors()
    _report(errors, model.model_json_schema(), faults)
    broken = {error["loc"][0] for error in errors}
    sound: dict[str, Any] = {
        name: (field.annotation, field)
        for name, field in model.model_fields.items()
        if name not in broken
    }
    return dict(create_model("SoundParts", **sound).model_validate(content))


def _report(errors: list[ErrorDetails], root: dict[str, Any], faults: Faults) -> None:
    misspelt: set[Key] = set()
    # Unknown keys go first: the key that one was meant to be is then not called missing too.
    for error in sorted(errors, key=lambda error: error["type"] != "extra_forbidden"):
        key, schema = _follow(error["loc"], root)
        context = error.get("ctx", {})
        if error["type"] == "extra_forbidden":
            valid = list(_follow(error["loc"][:-1], root)[1].get("properties", ()))
            remedy = suggestion(str(key[-1]), valid)
            faults.add(key, f"unknown key; {remedy}")
            misspelt |= {(*key[:-1], name) for name in valid if repr(name) in remedy}
        elif error["type"] == "union_tag_invalid":
            faults.unknown(key, "name", context["tag"], list(schema["discriminator"]["mapping"]))
        elif "enum" in schema and isinstance(error["input"], str):
            faults.unknown(key, "value", error["input"], list(map(str, schema["enum"])))
        elif key not in misspelt:
            template = _MESSAGES.get(error["type"], "found {value}; {fallback}")
            fallback = error["msg"].replace("Input", "it")
            faults.add(
                key, template.format(value=shown(error["input"]), fallback=fallback, **context)
            )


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
            name = schema.get("$ref", "").rpartition("/")[2]
            schema = root["$defs"][name] if name else schema["anyOf"][0]
    return tuple(key), schema
