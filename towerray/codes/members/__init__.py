"""Rules turn lengths and sections into capacities, and an analysed design into a verdict."""

from importlib import import_module
from inspect import getmembers, isabstract, isclass
from pkgutil import iter_modules
from typing import get_args

from towerray.codes.members import sets
from towerray.model.rule_set import RuleSet

RULE_SETS: dict[str, type[RuleSet]] = {
    get_args(kind.model_fields["code"].annotation)[0]: kind
    for module in iter_modules(sets.__path__, f"{sets.__name__}.")
    for _, kind in getmembers(import_module(module.name), isclass)
    if issubclass(kind, RuleSet) and not isabstract(kind)
}


def rule_sets() -> dict[str, type[RuleSet]]:
    return RULE_SETS
