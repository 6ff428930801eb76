"""Writing files so that a reader, or a crash, never leaves half of one."""

import json
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from towerray.errors import InputError

FORMAT = 1
RENAME_PAUSES = (0.01, 0.1, 0.5)  # seconds


def json_text(document: Any, indent: int | None = 2) -> str:
    """Return a document as the text of a JSON file."""
    return json.dumps(document, indent=indent) + "\n"


def replace_file(path: Path, content: str | bytes) -> None:
    """Write a file beside `path` and rename it into place. Text is written as UTF-8."""
    if isinstance(content, str):
        content = content.encode()
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _rename(source: Path, target: Path) -> None:
    """Rename a file. Windows refuses while the target is open, as in a virus scanner, so retry."""
    for pause in RENAME_PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def write_new(path: Path, content: str | bytes, overwrite: bool) -> Path:
    """Write a file whose name the user chose."""
    try:
        _require_free(path, overwrite)
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path.resolve(), content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None
    return path


def write_new_files(folder: Path, contents: Mapping[str, str], overwrite: bool) -> Path:
    """Write several files into a folder, or none of them if one is in the way."""
    if os.path.isfile(folder):
        raise InputError(f"{folder} is a file; this format needs a folder, for several files")
    for name in contents:
        _require_free(folder / name, overwrite)
    for name, content in contents.items():
        write_new(folder / name, content, overwrite)
    return folder


def _require_free(path: Path, overwrite: bool) -> None:
    if os.path.exists(path) and not path.is_file():
        raise InputError(f"{path} is not a regular file; give the name of a file to write")
    if os.path.exists(path) and not overwrite:
        raise InputError(f"{path} already exists; choose another name, or pass --overwrite")
