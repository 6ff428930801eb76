"""A folder tree as one line of text, which can travel in a job's upload or in its log."""

import base64
import io
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from towerray.errors import RunError
from towerray.files.atomic import replace_file

MARK = "towerray-archive:"  # finds the archive among the other lines of a log


def pack(folder: Path) -> str:
    """Return the folder as one line. Hidden files stay behind, and so do half-written ones."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as zipped:
        # Outer files first: a run that ends meanwhile must not look finished with old chains.
        for path in sorted(folder.rglob("*"), key=lambda p: (len(p.parts), p.name != "run.json")):
            name = path.relative_to(folder)
            if path.is_file() and not any(part.startswith(".") for part in name.parts):
                zipped.writestr(name.as_posix(), path.read_bytes())
    return f"{MARK}{base64.b64encode(buffer.getvalue()).decode()}\n"


def holds_archive(text: str) -> bool:
    """Whether a log that is still being written has the whole of an archive."""
    return "\n" in text.partition(MARK)[2]


def open_archive(text: str) -> dict[PurePosixPath, bytes]:
    """The files of the archive in `text`, which may have other lines around it."""
    encoded = text.partition(MARK)[2].partition("\n")[0]
    try:
        with zipfile.ZipFile(io.BytesIO(base64.b64decode(encoded))) as zipped:
            files = {PurePosixPath(name): zipped.read(name) for name in zipped.namelist()}
    except (ValueError, zipfile.BadZipFile, zlib.error):
        raise RunError("the run folder arrived damaged; try again") from None
    for name in files:
        if name.is_absolute() or ".." in name.parts or re.search(r"[\\:]", str(name)):
            raise RunError(f"the run folder names a file outside itself: {name}")
    return files


def unpack(files: dict[PurePosixPath, bytes], folder: Path) -> None:
    """Write the files into `folder`. Those that describe the others are written last."""
    try:
        for name, content in reversed(files.items()):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            replace_file(folder / name, content)
    except OSError as error:
        raise RunError(f"cannot write in {folder}: {error.strerror}; make room") from None
