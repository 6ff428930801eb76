"""The files that make up a copy of towerray, and a hash that tells copies apart.

`selector.py` runs this file before any towerray is imported, so it uses only the standard library.
"""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[2]
NOT_CODE = ("__pycache__", "configs")  # a problem travels with its run, so nodes need no examples


def code_files(package: Path = PACKAGE) -> dict[str, bytes]:
    """Each file's content, by its path in the installed package."""
    folders = {"": package}
    if not (package / "cli").is_dir():  # in a clone it lies beside the package
        folders["cli/"] = package.parent / "cli"
    files = {}
    for prefix, folder in folders.items():
        for path in folder.rglob("*"):
            name = path.relative_to(folder)
            if path.is_file() and not any(p in NOT_CODE or p[0] == "." for p in name.parts):
                files[prefix + name.as_posix()] = path.read_bytes()
    return dict(sorted(files.items()))


@cache
def code_hash(package: Path = PACKAGE) -> str:
    """The same for a clone and its installed copy, and whatever line endings Git gave them."""
    digest = hashlib.sha256()
    for name, content in code_files(package).items():
        digest.update(name.encode() + b"\0" + content.replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:12]
