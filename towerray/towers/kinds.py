"""The module types: what each one builds, and what its keys are if the file gives none."""

from dataclasses import dataclass
from typing import Literal

GROUP_ROLES = {
    **dict.fromkeys(("leg", "inner-leg", "chord", "top-chord", "end-chord"), "leg"),
    **dict.fromkeys(("diagonal", "side-diagonal", "horizontal", "frame", "tie"), "bracing"),
    **dict.fromkeys(("plan-diagonal", "sill", "stay", "post", "hanger", "end"), "bracing"),
    **dict.fromkeys(("redundant", "belt", "hip", "plan", "plan-tie"), "redundant"),
    **dict.fromkeys(("strut", "lacing"), "redundant"),
}


@dataclass(frozen=True)
class PanelType:
    """One value of a module's `type`."""

    form: Literal["body", "arm", "peak", "twin-peak", "fork", "bridge"]
    groups: tuple[str, ...] = ("leg", "diagonal")  # in the order of a list of `sections`
    pattern: str = ""  # of its faces
    parts: int | None = None  # if not the pattern's default
    hip: bool = False
    plan: str | None = None
    frame: str | None = None  # one group for the top's horizontals and its default plan bracing
    bays: int | None = None

    @property
    def has_arms(self) -> bool:
        """Whether it is an arm module. A fork or a bridge may have arms too."""
        return self.form == "arm"

    @property
    def apexes(self) -> int:
        """The number of points that it ends in. With any, it has no top level."""
        return {"peak": 1, "twin-peak": 2}.get(self.form, 0)


_K = ("leg", "diagonal", "horizontal", "redundant", "hip", "plan", "plan-tie")
_BRACED_X = ("leg", "diagonal", "redundant", "hip", "plan-tie")
_FRAMED = ("leg", "diagonal", "frame")
_ARM = ("leg", "diagonal", "chord", "strut", "lacing", "tie")

PANEL_TYPES = {
    "k": PanelType("body", _K, "k", hip=True, plan="diamond"),
    "braced-x": PanelType("body", _BRACED_X, "braced-x", hip=True, frame="frame"),
    "x": PanelType("body", pattern="x", frame="frame"),
    "super-x": PanelType("body", _FRAMED, "x", plan="cross", frame="frame"),
    "short-arm": PanelType("arm", _ARM, "x", plan="cross", frame="tie", bays=2),
    "long-arm": PanelType("arm", _ARM, "x", plan="cross", frame="tie", bays=3),
    "super-lambda": PanelType("body", _FRAMED, "k", parts=1, plan="diamond", frame="frame"),
    "peak": PanelType("peak", ("leg",)),
    "twin-peak": PanelType("twin-peak", ("leg", "diagonal", "tie")),
    "zigzag": PanelType("body", ("leg", "diagonal", "horizontal"), "zigzag"),
    "inverted-k": PanelType("body", pattern="inverted-k"),
    "diamond": PanelType("body", ("leg", "diagonal", "horizontal"), "diamond"),
    "arm": PanelType("arm", _ARM, "x", plan="diagonal"),
    "fork": PanelType("fork", ("leg", "inner-leg", "diagonal", "side-diagonal", "strut")),
    "bridge": PanelType("bridge", ("chord", "top-chord", "diagonal", "side-diagonal", "strut")),
}


def panel_type(name: str) -> PanelType:
    """Return a module's type. A name outside the library is a face pattern of the file."""
    return PANEL_TYPES.get(name) or PanelType("body", _K, name)
