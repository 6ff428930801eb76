"""Keys that have a second spelling. Later steps see the first, and faults show the file's own."""

from typing import Any

from towerray.reading.faults import Faults, Key

USUAL, OTHER = "hypotheses", "load_cases"


def with_usual_spellings(content: dict[str, Any], faults: Faults) -> dict[str, Any]:
    """A copy of a file's content with `hypotheses` for `load_cases`, in `body_wind` too."""
    content = _respelt(content, (), faults)
    if isinstance(content.get("body_wind"), dict):
        content["body_wind"] = _respelt(content["body_wind"], ("body_wind",), faults)
    return content


def _respelt(entries: dict[str, Any], parent: Key, faults: Faults) -> dict[str, Any]:
    entries, usual, other = dict(entries), (*parent, USUAL), (*parent, OTHER)
    if OTHER not in entries:
        return entries
    if USUAL in entries:
        cause = f"this is another spelling of `{USUAL}`, which is given too{faults.where(usual)}"
        faults.stop(other, f"{cause}; list them all under one of the two")
    entries[USUAL] = entries.pop(OTHER)
    faults.spellings[usual] = other
    for key, line in list(faults.lines.items()):
        if key[: len(other)] == other:
            faults.lines[(*usual, *key[len(other) :])] = line
    return entries
