"""Weight optimization of steel lattice transmission towers, on Ray.

`__init__.pyi` lists the whole public API. Each name is imported on first use, so that
`towerray --help` loads no numerical library. Modules below this one may change.
"""

from typing import Any

import lazy_loader

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    return _public(name)
