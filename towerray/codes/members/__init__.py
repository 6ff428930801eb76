"""The rule sets, which turn lengths and sections into capacities, and what they share."""

from functools import cache
from importlib import import_module
from inspect import getmembers, isabstract, isclass
from pkgutil import iter_modules
from typing import get_args

from towerray.codes.members import sets
from towerray.model.rule_set import RuleSet


@cache
def rule_sets() -> dict[str, type[RuleSet]]:
    """Return each rule set that a file of `sets/` defines, by its `code`."""
    found: dict[str, type[RuleSet]] = {}
    for module in iter_modules(sets.__path__, f"{sets.__name__}."):
        for _, kind in getmembers(import_module(module.name), isclass):
            if issubclass(kind, RuleSet) and not isabstract(kind):
                (code,) = get_args(kind.model_fields["code"].annotation)
                if found.setdefault(code, kind) is not kind:
                    raise TypeError(f"{found[code]} and {kind} both have the `code` {code!r}")
    return found
