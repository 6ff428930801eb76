"""What `import towerray` finds first in the processes of a job. It is shipped as towerray.py.

It gives way to the node's own towerray if that is the same code, whose kernels may be compiled
already, and otherwise to the copy that was shipped with it.
"""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from runpy import run_path

COPY_FOLDER = "copy"  # beside this file


def _select() -> None:
    here = Path(__file__).resolve().parent
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    del sys.modules["towerray"]
    copy, installed = here / COPY_FOLDER / "towerray", find_spec("towerray")
    code_hash = run_path(str(copy / "runs" / "workers" / "code.py"))["code_hash"]
    origin = installed and installed.origin
    if not origin or code_hash(Path(origin).parent) != code_hash(copy):
        sys.path.insert(0, str(copy.parent))
    try:
        import_module("towerray")
    except ModuleNotFoundError:
        # Without the public names, a bare head can still say what it lacks, and lend a folder.
        package = find_spec("towerray")
        assert package
        sys.modules["towerray"] = module_from_spec(package)


if __name__ == "towerray":
    _select()
