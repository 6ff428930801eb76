"""The stacks and keys that make no tower, each with its remedy."""

from collections.abc import Iterator, Mapping

from towerray.files.faults import Faults
from towerray.files.input_limits import MOST_MODULES
from towerray.files.suggestions import correction
from towerray.towers.bracing import Bracing, choose_bracing, pattern_names, share_a_joint
from towerray.towers.kinds import PANEL_TYPES, panel_type
from towerray.towers.own_patterns import pattern_library
from towerray.towers.patterns import PatternMaker
from towerray.towers.schema import ModuleEntry, TowerEntry
from towerray.towers.shape import bend_levels, start_widths

Found = Iterator[tuple[str, str]]  # a module's key, and what is wrong with it

SAME_WIDTH = 0.02  # a `width` this near to that of the straight leg is only rounded

_WIDTHS = ("width", "min_width", "max_width")
_FACES = ("side_type", "parts", "side_parts", "panels_per_group", "staggered", "struts", "hip")
_LENGTHS = ("arm", "left_arm", "right_arm", "min_arm", "max_arm")
_ARMS = (*_LENGTHS, "sides", "bays", "end_width", "inner_phase")
_TIPS = ("rise", "level_top")
_BODY = (*_WIDTHS, *_FACES, "horizontal", "plan")
_KEYS = {  # those that only some forms of module read
    "body": _BODY,
    "arm": (*_BODY, *_ARMS, *_TIPS, "body"),
    "peak": (),
    "twin-peak": _LENGTHS,
    "fork": (*_WIDTHS, *_ARMS, "knee"),
    "bridge": (*_ARMS, *_TIPS),
}
_SPECIAL_KEYS = (*_KEYS["arm"], "knee")


def checked_bracing(tower: TowerEntry, faults: Faults) -> list[Bracing | None]:
    """Add the tower's mistakes to `faults`. If it has none, return each module's bracing."""
    faults_before, modules = len(faults.found), tower.modules
    library = pattern_library(tower.patterns, faults)
    _check_whole(tower, faults)
    widths = start_widths(tower)
    for i, module in enumerate(modules):
        found = dict(_unknown_names(module, [*library, *tower.patterns])) or {
            **dict(_arm_faults(module, max(widths[i][0], widths[i + 1][0], module.knee or 0))),
            **dict(_parts_faults(module, library)),
            **dict(_fork_faults(module, widths[i][0])),
            **dict(_lone_bounds(module)),
            **dict(_idle_keys(module)),
            **dict(_stacking_faults(modules, i)),
        }
        for key, message in found.items():
            faults.add(("tower", "modules", i, key), message)
    if len(faults.found) > faults_before:
        return []
    bracing: list[Bracing | None] = []
    for module, above in zip(modules, [*modules[1:], None], strict=True):
        own = None
        if panel_type(module.type).pattern:
            own = choose_bracing(module, above, library)
        bracing.append(own)
    for i, (own, below) in enumerate(zip(bracing, [None, *bracing], strict=False)):
        if own:
            _check_bracing(tower, i, own, below, faults)
    return bracing


def _check_bracing(
    tower: TowerEntry, i: int, own: Bracing, below: Bracing | None, faults: Faults
) -> None:
    for key, message in _bracing_faults(tower.modules[i], own, below):
        faults.add(("tower", "modules", i, key), message)
    if len({"O" in face.places for face in own.faces}) > 1 and _may_kink(tower, i):
        cause = "with free heights between bends, an X in parts is needed on all faces or none"
        remedy = "use one pattern, or an `x` in one part, or make both its levels bends"
        faults.add(("tower", "modules", i, "side_type"), f"{cause}; {remedy}")
    if below and below.plan != "diamond" and share_a_joint(below.faces, own.faces):
        cause = "diagonals meet the middles of the top edges from below and from above"
        faults.add(("tower", "modules", i - 1, "plan"), f"{cause}; hold them with `diamond`")


def _may_kink(tower: TowerEntry, i: int) -> bool:
    """Whether the widths of module `i` may be derived, so that its crossings need a diamond."""
    has_free_heights = tower.height_bounds or any(
        m.min_height or m.max_height or m.min_elevation for m in tower.modules
    )
    return bool(has_free_heights) and not {i, i + 1} <= set(bend_levels(tower))


def warn_of_ignored_widths(tower: TowerEntry, faults: Faults) -> None:
    """Warn of each `width` that has no effect, because the legs run straight past its level."""
    bends, widths = bend_levels(tower), start_widths(tower)
    for level, module in enumerate(tower.modules, 1):
        if level in bends or not module.width:
            continue
        pairs = list(zip((module.width[0], module.width[-1]), widths[level], strict=True))
        given, used = max(pairs, key=lambda pair: abs(pair[0] / pair[1] - 1))
        if abs(given / used - 1) > SAME_WIDTH:
            faults.warnings.append(
                f"tower.modules[{level - 1}].width: {given:g} is ignored here, and the straight "
                f"legs give {used:.3g}, because level {level} is not in `bends`; level n is the "
                f"top of module n, counted from 1, so add {level} to `bends`, or move this `width`"
            )


def _check_whole(tower: TowerEntry, faults: Faults) -> None:
    for i, level in enumerate(tower.bends or ()):
        if not 0 < level < len(tower.modules):
            levels = f"level n is the top of module n, and there are {len(tower.modules)} modules"
            faults.add(("tower", "bends", i), f"{level} is not between two modules; {levels}")
    tags = [tower.tag(level + 1) for level in range(len(tower.modules))]
    for i, tag in enumerate(tags):
        if tags.index(tag) < i:
            message = f"module {tags.index(tags[i]) + 1} has this name too; change one"
            faults.add(("tower", "modules", i, "name"), message)
    panels = sum(module.panels or 1 for module in tower.modules)
    if panels > MOST_MODULES:
        message = f"{panels} panels are more than the limit of {MOST_MODULES}; use fewer"
        faults.add(("tower", "modules"), message)


def _unknown_names(module: ModuleEntry, patterns: list[str]) -> Found:
    types = list(dict.fromkeys([*PANEL_TYPES, *patterns]))
    for key, valid in (("type", types), ("body", patterns), ("side_type", patterns)):
        name = getattr(module, key)
        if name is not None and name not in valid:
            yield key, f"unknown value {name[:60]!r}; {correction(name, dict.fromkeys(valid))}"
    for name in module.choose_from or ():
        bodies = [n for n in (*PANEL_TYPES, *patterns) if panel_type(n).form == "body"]
        if name not in bodies:
            yield "choose_from", f"{name[:60]!r} is no pattern; {correction(name, bodies)}"


def _lone_bounds(module: ModuleEntry) -> Found:
    for pair in (("min_arm", "max_arm"), ("min_elevation", "max_elevation")):
        for given, other in (pair, pair[::-1]):
            if getattr(module, given) and not getattr(module, other):
                yield given, f"this needs `{other}` too; add it"


def _idle_keys(module: ModuleEntry) -> Found:
    kind, name = panel_type(module.type), repr(module.type)
    for key in _SPECIAL_KEYS:
        if not getattr(module, key):
            continue
        if key in _KEYS[kind.form]:
            if key in (*_ARMS, *_TIPS) and not module.arms and kind.form in ("fork", "bridge"):
                yield key, "this describes an arm, and there is none; add `arm`, or remove this"
        elif kind.apexes and key in (*_WIDTHS, "horizontal"):
            lack = "top edge" if key == "horizontal" else "width"
            yield key, f"a {name} ends in a point and has no {lack}; remove this key"
        elif key in _WIDTHS:
            yield key, "a bridge is as long and as wide as the top of its fork; give this there"
        elif key in (*_ARMS, *_TIPS) and kind.form != "fork":
            yield key, f"{name} has no arms; use arm, short-arm or long-arm, or remove this"
        elif key == "body" and kind.form == "body":
            yield key, "this is for arm modules; give the pattern as `type`"
        else:
            yield key, f"a {name} makes no use of this; remove it"


def _stacking_faults(modules: list[ModuleEntry], i: int) -> Found:
    kind, name = panel_type(modules[i].type), repr(modules[i].type)
    types = [None, *(module.type for module in modules), None]
    below, above = types[i], types[i + 2]
    if kind.apexes and above:
        yield "type", f"a {name} ends in a point, so nothing can stand on it; make it the last"
    if kind.has_arms and not below:
        yield "type", f"the tips of {name} would lie on the ground; put a module under it"
    if kind.form == "fork" and above != "bridge":
        yield "type", "a 'fork' needs a 'bridge' across it; make that the next module"
    if kind.form == "bridge" and below != "fork":
        yield "type", "a 'bridge' stands on a 'fork'; put one under it"
    elif kind.form == "bridge" and above not in (None, "twin-peak"):
        yield "type", f"a 'bridge' can carry only a 'twin-peak'; change or remove the {above!r}"


def _arm_faults(module: ModuleEntry, width: float) -> Found:
    form = panel_type(module.type).form
    if form in ("body", "peak"):
        return
    wanted = 1 if module.sides in ("right", "left") else 2
    if len(module.arms) < wanted and (module.arms or form in ("arm", "twin-peak")):
        yield "arm", "this key is missing; give the distance from the tower's axis to the tip"
    for side in ("right", "left"):
        key = f"{side}_arm" if getattr(module, f"{side}_arm") else "arm"
        if side not in module.arms:
            if key != "arm":
                yield key, "`sides` leaves this arm out; remove one of the two"
        elif form != "twin-peak" and module.arms[side] <= width / 2:
            arm = module.arms[side]
            cause = f"{arm:g} ends inside the body, since it is measured from the tower's axis"
            yield key, f"{cause}; give more than {width / 2:g}"
    if module.level_top and module.rise is not None:
        yield "rise", "`level_top` also places the tip; keep one of the two"


def _fork_faults(module: ModuleEntry, waist: float) -> Found:
    if module.type != "fork":
        return
    if len(module.width or ()) != 2 or not module.width:
        yield "width", "give the fork's top as [across the window and both limbs, along the line]"
        return
    across = module.width[0]
    if (module.knee or across) <= waist:
        key = "knee" if module.knee else "width"
        yield key, f"this leaves no window; give more than the waist's {waist:g} across the line"
    elif module.knee and module.knee < across / 2:
        yield "knee", f"the limbs would meet at the knees; give at least {across / 2:g}"
    if module.arms and not module.knee:
        yield "arm", "a fork's arms start at its knees; add `knee`, or give `arm` to the bridge"


def _parts_faults(module: ModuleEntry, library: Mapping[str, PatternMaker]) -> Found:
    for key, name in zip(("parts", "side_parts"), pattern_names(module), strict=True):
        parts = getattr(module, key)
        if parts and name in library and parts not in library[name].parts:
            choices = ", ".join(map(str, sorted(library[name].parts)))
            yield key, f"the pattern {name!r} cannot cut a leg into {parts}; use one of {choices}"


def _bracing_faults(module: ModuleEntry, bracing: Bracing, below: Bracing | None) -> Found:
    front, side = bracing.faces
    if module.staggered and not (front.alternates and side.alternates):
        yield "staggered", "only zigzags on all four faces can be staggered; remove this key"
    if not bracing.hip:
        return
    if front is not side:
        yield "hip", "hips need the same pattern and `parts` on all four faces; remove this key"
    elif not front.hips:
        remedy = "raise `parts` of an x, k, inverted-k or diamond, or remove this key"
        yield "hip", f"these faces have no nodes for hips to join; {remedy}"
    elif "N" in front.hip_anchors and bracing.plan != "diamond":
        yield "hip", "these hips hang from a diamond; give `plan: diamond`, or remove this key"
    elif "S" in front.hip_anchors and not (below and below.plan == "diamond"):
        remedy = "put a module with `plan: diamond` under this one, or remove this key"
        yield "hip", f"these hips stand on a diamond; {remedy}"
