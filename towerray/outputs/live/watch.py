"""Tells when one of the files behind a picture has been saved again."""

import os
from pathlib import Path


class Watch:
    """Watches files by their stamps, which works on every system and on network drives."""

    def __init__(self) -> None:
        self._stamps: dict[Path, tuple[int, ...] | None] = {}

    def add(self, path: Path) -> None:
        """Call this before the file is read, so that no save is missed. It need not exist."""
        self._stamps = {path: _stamp(path)} | self._stamps  # a new one: another thread reads it

    def has_changed(self) -> bool:
        """Whether any file has been saved, made or removed since it was added."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_ino
