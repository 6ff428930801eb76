"""Rule sets, one to a file: they turn lengths and sections into capacities."""

from towerray.rules.allowable_stress import AllowableStress
from towerray.rules.asce10 import Asce10
from towerray.rules.base import RuleSet
from towerray.rules.en1993 import En1993
from towerray.rules.martinez2014 import Martinez2014

RULE_SETS: dict[str, type[RuleSet]] = {
    "martinez2014": Martinez2014,
    "en1993": En1993,
    "asce10": Asce10,
    "allowable-stress": AllowableStress,
}
