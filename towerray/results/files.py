"""Writing files so that a reader, or a crash, never leaves half of one."""

import json
import os
from pathlib import Path
from typing import Any

from towerray.errors import InputError

FORMAT = 1


def json_text(document: Any, indent: int | None = 2) -> str:
    return json.dumps(document, indent=indent) + "\n"


def replace_file(path: Path, content: str | bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_new(path: Path, text: str, overwrite: bool) -> Path:
    """Write a file whose name the user chose."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file; give the name of a file to write")
        if path.exists() and not overwrite:
            raise InputError(f"{path} already exists; choose another name, or pass --overwrite")
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path.resolve(), text)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None
    return path
