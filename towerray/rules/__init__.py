"""Rule sets, one to a file: they turn lengths and sections into capacities."""

from towerray.rules.allowable_stress import AllowableStress
from towerray.rules.base import RuleSet
from towerray.rules.martinez2014 import Martinez2014

RULE_SETS: dict[str, type[RuleSet]] = {
    "martinez2014": Martinez2014,
    "allowable-stress": AllowableStress,
}
