"""The checks that several rule sets make. Each rule set cites its own clause for them."""

from towerray.codes.members.formulas import OURS
from towerray.model.rule_set import Criterion, Failure

TENSION = Criterion("tension", Failure.TENSION)
NET_SECTION = Criterion("net section", Failure.TENSION)

COMPRESSION = Criterion("compression", Failure.COMPRESSION)
OUT_OF_PLANE = Criterion("buckling out of plane", Failure.COMPRESSION)
TO_CROSSING = Criterion("buckling to crossing", Failure.COMPRESSION)
WHOLE_LENGTH = Criterion("buckling over whole length", Failure.CROSSED_BUCKLING)
NOTIONAL_FORCE = Criterion("notional force", Failure.NOTIONAL_FORCE)
CLIMBER = Criterion("climber", Failure.CLIMBER)

BOLTS_IN_TENSION = Criterion("bolts in tension", Failure.BOLTS)
BOLTS_IN_COMPRESSION = Criterion("bolts in compression", Failure.BOLTS)
LEG_WIDTH = Criterion("leg width for bolts", Failure.PROPORTIONS, OURS)
MEMBER_LENGTH = Criterion("member length for bolts", Failure.PROPORTIONS, OURS)

SLENDERNESS = Criterion("member slenderness", Failure.SLENDERNESS)
SLENDERNESS_TO_CROSSING = Criterion("slenderness to crossing", Failure.SLENDERNESS)
SLENDERNESS_OUT_OF_PLANE = Criterion("slenderness out of plane", Failure.SLENDERNESS)
SECTION_SLENDERNESS = Criterion("section slenderness", Failure.PROPORTIONS)
