"""Reads YAML, JSON or Python data into dicts, lists and text.

Every scalar stays the text that was typed, and the schema decides what is a number. So `no`,
`4.10` and `007` survive as names, and `1e5` is a number wherever one is expected.
"""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from towerray.files.decoding import plain, read_text
from towerray.files.faults import Faults, Key, shown
from towerray.files.input_limits import MOST_NESTING, MOST_VALUES
from towerray.files.tables.frames import Frame, is_frame
from towerray.files.words import squeezed

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_EMPTY = ("", "~", "null", "Null", "NULL")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_CHARACTERS_PER_VALUE = 64  # a long text counts as many values, or aliases could multiply it
# In any other list of numbers, a decimal comma gives itself away by the count.
_LISTS_OF_ANY_LENGTH = ("areas", "radii", "oblique", "extensions")
_LISTS_OF_SPANS = ("span", "spans")
_THOUSANDS = re.compile("-?[1-9],[0-9]{3}(?![0-9]).*")
_TOO_MANY = f"more than the limit of {MOST_VALUES:,} values, with every alias written out"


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
        faults.add((), f"not valid YAML or JSON: {cause}; {_syntax_remedy(text)}", line)
    except yaml.YAMLError:
        control = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        faults.add((), "the file holds control characters; save it as plain UTF-8 text", line)
    raise faults.error()


def _syntax_remedy(text: str) -> str:
    if text.lstrip().startswith("```"):
        return "remove the ``` lines around the text"
    if text.lstrip().startswith(("//", "/*")):
        return "start a comment with #"
    return "check the brackets, quotes and indentation (spaces, not tabs)"


def read_data(data: Any, faults: Faults) -> Any:
    """Python data as if it came from a file. A float's text gives back the very same float."""
    count = 0

    def read(value: Any, key: Key) -> Any:
        nonlocal count
        count += value.size if is_frame(value) else 1
        if count > MOST_VALUES:
            faults.stop(key[:1], f"{_TOO_MANY}; make the model smaller")
        _check_nesting(key, faults)
        if type(value) is str:  # by far the most
            return plain(value)
        if is_frame(value):
            return Frame(value)
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple):
            return [read(item, (*key, i)) for i, item in enumerate(value)]
        if not isinstance(value, Mapping):
            return None if value is None else plain(str(value))
        entries = {}
        for given, item in value.items():
            name = plain(str(given))
            if name in entries:
                faults.add((*key, name), "repeated key, perhaps as a number and as text; keep one")
            entries[name] = read(item, (*key, name))
        return entries

    return read(data, ())


def _check_nesting(key: Key, faults: Faults) -> None:
    if len(key) > MOST_NESTING:
        faults.stop(key[:3], f"nested more than {MOST_NESTING} deep; check the brackets")


class _Anchor(NamedTuple):
    content: Any
    values: int
    depth: int


class _TreeBuilder:
    def __init__(self, events: Iterator[Any], faults: Faults) -> None:
        self.events, self.faults = events, faults
        self.anchors: dict[str, _Anchor] = {}
        self.values = self.deepest = 0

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
        self.faults.stop(key, message, event.start_mark.line + 1)

    def value(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, key)
        if event.tag:
            message = f"the tag {shown(event.tag)} has no meaning here; remove it"
            self.faults.add(key, message, event.start_mark.line + 1)
        if not event.anchor:
            return self.content(event, key)
        values_before, deepest_before, self.deepest = self.values, self.deepest, 0
        content = self.content(event, key)
        depth = self.deepest - len(key)
        self.anchors[event.anchor] = _Anchor(content, self.values - values_before, depth)
        self.deepest = max(self.deepest, deepest_before)
        return content

    def alias(self, event: Any, key: Key) -> Any:
        if event.anchor not in self.anchors:
            self.refuse(key, event, f"*{event.anchor} has no anchor above it; define or quote it")
        anchor = self.anchors[event.anchor]
        self.count(event, key, anchor.values, anchor.depth)
        return anchor.content

    def content(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            self.count(event, key, 1 + len(event.value) // _CHARACTERS_PER_VALUE)
            return plain(event.value)
        self.count(event, key, 1)
        is_list = isinstance(event, yaml.SequenceStartEvent)
        return self.sequence(key) if is_list else self.mapping(key)

    def count(self, event: Any, key: Key, values: int, depth: int = 0) -> None:
        self.values += values
        if self.values > MOST_VALUES:
            self.refuse(key[:3], event, f"{_TOO_MANY}; use fewer aliases, or a smaller model")
        self.deepest = max(self.deepest, len(key) + depth)
        if self.deepest > MOST_NESTING:
            self.refuse(key[:3], event, f"nested more than {MOST_NESTING} deep; check the brackets")

    def sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        events = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            place = (*key, len(items))
            self.faults.lines[place] = event.start_mark.line + 1
            items.append(self.value(event, place))
            events.append(event)
        if key and isinstance(key[-1], str):
            self.check_commas(key, items, events)
        return items

    def check_commas(self, key: Key, items: list[Any], events: list[Any]) -> None:
        """`[1,62, 1,8]` and `[1,150]` are whole numbers to YAML, and fewer to their author."""
        name = squeezed(str(key[-1]))
        if not name.endswith((*_LISTS_OF_ANY_LENGTH, *_LISTS_OF_SPANS)):
            return
        gaps = {
            i: after.start_mark.column - before.end_mark.column
            for i, (before, after) in enumerate(zip(events, events[1:], strict=False))
            if before.end_mark.line == after.start_mark.line
        }
        is_uneven = max(gaps.values(), default=1) > 1
        for i in (i for i, gap in gaps.items() if gap == 1):
            pair = f"{items[i]},{items[i + 1]}"
            if name.endswith(_LISTS_OF_SPANS) and _THOUSANDS.fullmatch(pair):
                remedy = "write thousands without a comma"
            elif is_uneven and re.fullmatch(r"-?\d+,\d+", pair):
                remedy = "write decimals with a point"
            else:
                continue
            cause = f"{shown(pair)} could be one number or two"
            self.faults.add((*key, i), f"{cause}; {remedy}, and a space after each comma of a list")
            return

    def mapping(self, key: Key) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self.refuse(key, event, "a key must be a plain name; write one name for each entry")
            name = plain(event.value)
            place, line = (*key, name), event.start_mark.line + 1
            if name in entries:
                first = self.faults.lines[place]
                self.faults.add(place, f"repeated key, first on line {first}; keep one", line)
            self.faults.lines[place] = line
            self.values += len(name) // _CHARACTERS_PER_VALUE
            entries[name] = self.entry(event, next(self.events), place)
            if name == "<<" and not event.style:
                inherited = self.merged(entries["<<"], place, event)
        if inherited:
            del entries["<<"]
        return inherited | entries

    def entry(self, name: Any, event: Any, key: Key) -> Any:
        content = self.value(event, key)
        has_colon = name.end_mark.index < event.start_mark.index
        if not isinstance(event, yaml.ScalarEvent) or event.style or content not in _EMPTY:
            return content
        # The 5 of `{height: 3,5}` is a key without a colon, and has a message of its own.
        if not content and (has_colon or not name.value[:1].isdecimal()):
            self.faults.blanks.add(key)
            self.faults.add(key, "this key is blank; give it a value, or remove it")
        return None

    def merged(self, given: Any, key: Key, event: Any) -> dict[str, Any]:
        """As YAML has it, the first of several parents wins."""
        parents = given if isinstance(given, list) and given else [given]
        if not all(isinstance(parent, dict) and parent for parent in parents):
            self.refuse(key, event, "`<<` takes mappings with entries, as in `<<: *wind`")
        entries: dict[str, Any] = {}
        for parent in parents:
            entries.update({name: item for name, item in parent.items() if name not in entries})
        return entries
