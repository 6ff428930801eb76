"""Reads YAML, JSON or Python data into dicts, lists and text.

Every scalar stays the text that was typed, and the schema decides what is a number. So `no`,
`4.10` and `007` survive as names, and `1e5` is a number wherever one is expected.
"""

import codecs
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from towerray.errors import InputError
from towerray.problem.faults import Faults, Key, shown

MOST_NESTING = 32
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_EMPTY = ("", "~", "null")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)


def read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
        is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return raw.decode("utf-16" if is_wide else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except ValueError:
        raise InputError(f"{path}: this is not UTF-8 text; save it as UTF-8") from None


def read_file(path: Path) -> tuple[Any, Faults]:
    """The file's content, and a collector that knows the line of every key."""
    text, faults = read_text(path), Faults(str(path))
    if text.lstrip().startswith("{"):
        # JSON is YAML, except for how it escapes characters beyond U+FFFF.
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text.expandtabs(1))
    try:
        return _TreeBuilder(yaml.parse(text, _LOADER), faults).document(), faults
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        cause = error.problem
        if error.context and error.context_mark:
            cause = f"{cause} {error.context} from line {error.context_mark.line + 1}"
        remedy = "check the brackets, quotes and indentation (spaces, not tabs)"
        faults.add((), f"not valid YAML or JSON: {cause}; {remedy}", line)
    except yaml.YAMLError:
        faults.add((), "the file holds control characters; save it as plain UTF-8 text")
    raise faults.error()


def read_data(value: Any, faults: Faults, key: Key = ()) -> Any:
    """Python data as if it came from a file. A float's text gives back the very same float."""
    _check_nesting(key, faults)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [read_data(item, faults, (*key, i)) for i, item in enumerate(value)]
    if not isinstance(value, Mapping):
        return None if value is None else str(value)
    entries = {}
    for name, item in value.items():
        if str(name) in entries:
            faults.add((*key, str(name)), "given both as a number and as text; keep one")
        entries[str(name)] = read_data(item, faults, (*key, str(name)))
    return entries


def _check_nesting(key: Key, faults: Faults) -> None:
    if len(key) > MOST_NESTING:
        faults.add(key[:3], f"nested more than {MOST_NESTING} deep; check the brackets")
        raise faults.error()


class _TreeBuilder:
    def __init__(self, events: Iterator[Any], faults: Faults) -> None:
        self.events, self.faults = events, faults
        self.anchors: dict[str, Any] = {}

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                content = self.value(next(self.events), ())
                if content:
                    documents.append(content)
                if len(documents) > 1:
                    self.refuse((), event, "a second document starts here; keep one to a file")
        return documents[0] if documents else None

    def refuse(self, key: Key, event: Any, message: str) -> None:
        self.faults.add(key, message, event.start_mark.line + 1)
        raise self.faults.error()

    def value(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                self.refuse(
                    key, event, f"*{event.anchor} has no anchor above it; define or quote it"
                )
            return self.anchors[str(event.anchor)]
        if event.tag:
            self.refuse(key, event, f"the tag {shown(event.tag)} has no meaning here; remove it")
        if isinstance(event, yaml.ScalarEvent):
            content: Any = event.value
        else:
            _check_nesting(key, self.faults)
            is_list = isinstance(event, yaml.SequenceStartEvent)
            content = self.sequence(key) if is_list else self.mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = content
        return content

    def sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            place = (*key, len(items))
            self.faults.lines[place] = event.start_mark.line + 1
            items.append(self.value(event, place))
        return items

    def mapping(self, key: Key) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self.refuse(key, event, "a key must be a plain name; write one name for each entry")
            place, line = (*key, event.value), event.start_mark.line + 1
            if event.value in entries:
                first = self.faults.lines[place]
                self.faults.add(place, f"repeated key, first on line {first}; keep one", line)
            self.faults.lines[place] = line
            entries[event.value] = self.entry(next(self.events), place)
            if event.value == "<<" and not event.style:
                inherited = self.merged(entries["<<"], place, event)
        if inherited:
            del entries["<<"]
        return inherited | entries

    def entry(self, event: Any, key: Key) -> Any:
        content = self.value(event, key)
        is_bare = isinstance(event, yaml.ScalarEvent) and not event.style
        return None if is_bare and content in _EMPTY else content

    def merged(self, parent: Any, key: Key, event: Any) -> dict[str, Any]:
        if not isinstance(parent, dict) or not parent:
            self.refuse(key, event, "`<<` takes one mapping with entries, as in `<<: *wind`")
        return dict(parent)
