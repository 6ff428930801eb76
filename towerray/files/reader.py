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
from towerray.files.tables.frames import FrameTable, is_frame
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
    """Return Python data as if it came from a file. A float's text gives back the same float."""
    count = 0

    def read(value: Any, key: Key) -> Any:
        nonlocal count
        if is_frame(value):
            count += value.size
        else:
            count += 1
        if count > MOST_VALUES:
            faults.stop(key[:1], f"{_TOO_MANY}; make the model smaller")
        _check_nesting(key, faults)
        if type(value) is str:  # by far the most
            return plain(value)
        if is_frame(value):
            return FrameTable(value)
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple):
            return [read(item, (*key, i)) for i, item in enumerate(value)]
        if value is None:
            return None
        if not isinstance(value, Mapping):
            return plain(str(value))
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
    """Builds the content from PyYAML's events, noting each key's line and counting the values."""

    def __init__(self, events: Iterator[Any], faults: Faults) -> None:
        self.events, self.faults = events, faults
        self.anchors: dict[str, _Anchor] = {}
        self.values = self.deepest = 0

    def document(self) -> Any:
        """Return the file's only document, or None if it is empty."""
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
        """Stop with a fault on the event's line."""
        self.faults.stop(key, message, event.start_mark.line + 1)

    def value(self, event: Any, key: Key) -> Any:
        """Read the value that starts with this event, and remember it if it has an anchor."""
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
        """Return what an alias stands for, counted as if it were written out."""
        if event.anchor not in self.anchors:
            self.refuse(key, event, f"*{event.anchor} has no anchor above it; define or quote it")
        anchor = self.anchors[event.anchor]
        self.count(event, key, anchor.values, anchor.depth)
        return anchor.content

    def content(self, event: Any, key: Key) -> Any:
        """Read a scalar, a list or a mapping."""
        if isinstance(event, yaml.ScalarEvent):
            self.count(event, key, 1 + len(event.value) // _CHARACTERS_PER_VALUE)
            return plain(event.value)
        self.count(event, key, 1)
        if isinstance(event, yaml.SequenceStartEvent):
            return self.sequence(key)
        return self.mapping(key)

    def count(self, event: Any, key: Key, values: int, depth: int = 0) -> None:
        """Count values, and refuse a file that has too many or nests them too deep."""
        self.values += values
        if self.values > MOST_VALUES:
            self.refuse(key[:3], event, f"{_TOO_MANY}; use fewer aliases, or a smaller model")
        self.deepest = max(self.deepest, len(key) + depth)
        if self.deepest > MOST_NESTING:
            self.refuse(key[:3], event, f"nested more than {MOST_NESTING} deep; check the brackets")

    def sequence(self, key: Key) -> list[Any]:
        """Read a list up to its end."""
        items: list[Any] = []
        events = []
        for event in self.events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            place = (*key, len(items))
            self.faults.lines[place] = event.start_mark.line + 1
            items.append(self.value(event, place))
            events.append(event)
        if key and isinstance(key[-1], str):
            self.check_commas(key, items, events)
        return items

    def check_commas(self, key: Key, items: list[Any], events: list[Any]) -> None:
        """Refuse `[1,62, 1,8]` and `[1,150]`, where YAML would split a number at its comma."""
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
        """Read a mapping up to its end, with what it inherits by `<<`."""
        entries: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for event in self.events:
            if isinstance(event, yaml.MappingEndEvent):
                break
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
        """Read the value of the key whose event is `name`; None if it is blank or null."""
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
        """Return the entries that `<<` inherits. As in YAML, the first of several parents wins."""
        parents = [given]
        if isinstance(given, list) and given:
            parents = given
        if not all(isinstance(parent, dict) and parent for parent in parents):
            self.refuse(key, event, "`<<` takes mappings with entries, as in `<<: *wind`")
        entries: dict[str, Any] = {}
        for parent in parents:
            entries.update({name: item for name, item in parent.items() if name not in entries})
        return entries
