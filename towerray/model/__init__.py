"""Frozen data in SI units: a problem, a design, and what they are made of.

The names of `__init__.pyi` load on first use, so that text and tables need no numerical library.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
