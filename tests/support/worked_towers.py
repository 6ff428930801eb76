"""Small problems that between them take every branch of the rule sets, and a reader of formulas."""

import math
import re

from practical_towers import tower_file
from section_bars import bar
from small_problems import started_bracket
from tied_towers import tied_tower

POWERS = {"²": "**2", "³": "**3", "⁴": "**4", "×": "*", "−": "-", "√": "sqrt", "π": "pi"}


def evaluated(numbers):
    """Work out a printed formula that holds only numbers."""
    text = numbers.translate(str.maketrans(POWERS))
    assert set(re.findall("[a-df-z][a-z]*", text)) <= {"sqrt", "pi", "min", "max", "floor"}, text
    return eval(text, {"sqrt": math.sqrt, "pi": math.pi, "floor": math.floor})


def sized_tower(rules, groups=None, **keys):
    sections = {"*": {"section": "L60x6"}, "*.leg": {"section": "L100x10"}}
    return tower_file(rules=rules, tower={"groups": sections | (groups or {})}, **keys)


def tiny_family():
    family = sized_tower("en1993", stability=False)
    family["tower"]["body_extensions"] = [0, 2]
    return family


def two_halves(rules):
    """A strut that is braced at its middle in one plane, and loaded there and at its top."""
    problem = bar(rules=rules, section="L80x8") | {"stability": False, "self_weight": False}
    nodes = {"a": [0, 0, 0], "m": [0, 0, 1500], "b": [0, 0, 3000], "c": [1500, 0, 1500]}
    groups = {
        "bar": {"role": "bracing", "section": "L80x8", "members": [["a", "m"], ["m", "b"]]},
        "stay": {"role": "redundant", "section": "L60x6", "members": [["m", "c"]]},
    }
    supports = {"a": "xyz", "b": "xy", "c": "xyz"}
    loads = {"even": {"b": [0, 0, -10]}, "uneven": {"b": [0, 0, -2], "m": [0, 0, -30]}}
    truss = {"nodes": nodes, "supports": supports, "groups": groups}
    return problem | {"truss": truss, "hypotheses": loads}


def varied_problems():
    yield "allowable", started_bracket()
    curve = {"a": 0.2, "b": 2e5, "transition": 100, "c": 1500}
    for name, rule in {"euler": {"euler": 4}, "curve": {"column_curve": curve}}.items():
        rules = {"code": "allowable-stress", "tension": 0.2, "compression": 0.15} | rule
        for length in (900, 3000):
            yield f"{name}-{length}", bar(length, rules=rules, section="L60x6")
    yield "martinez", sized_tower("martinez2014")
    yield "family", tiny_family()
    for code in ("en1993", "asce10"):
        yield f"{code}-tower", sized_tower(code, stability=False)
        yield f"{code}-ties", tied_tower(1, 1, rules=code, stability=False)
        yield f"{code}-runs", tied_tower(1, 2, True, tension_only=False, rules=code)
        bars = {
            "pair": {"section": "2L60x6"},
            "cruciform": {"section": "2L80x8 cruciform", "role": "leg", "bracing": "staggered"},
            "staggered": {"section": "L200x16", "role": "leg", "bracing": "staggered"},
            "unequal": {"section": "L100x65x7", "buckling_lengths": {"weak": 0.5, "parallel": 1}},
            "one-bolt": {"section": "L60x6", "single_bolt_ends": 2},
            "soft": {"section": "L60x6", "material": {"fy": "700 MPa", "fu": "760 MPa"}},
        }
        for name, group in bars.items():
            yield f"{code}-{name}", bar(1500, (-40, 60), code, **group)
        yield f"{code}-hanger", bar(4000, (20,), code, section="L60x6", hanger=True)
        ends = {"restrained_ends": 2} if code == "asce10" else {}
        yield f"{code}-slender", bar(2000, (-5,), code, section="L60x6", **ends)
        thin = {"sections": {"thin": {"area": 400, "radius": 19, "width": 100, "thickness": 2}}}
        yield f"{code}-thin", bar(1500, (-5,), code, thin)
        for name, group in {"pair": {"section": "2L60x6"}, "tie": {"tension_only": True}}.items():
            level = bar(loads=(0,), rules={"code": code, "bolts_fit_length": False}, **group)
            level["truss"] |= {
                "nodes": {"a": [0, 0], "b": [3000, 0]},
                "supports": {"a": "xy", "b": "y"},
            }
            yield f"{code}-level-{name}", level | {"hypotheses": {"pull": {"b": [30, 0]}}}
        yield f"{code}-halves", two_halves(code)
        soft = {"material": {"fy": "200 MPa", "fu": "260 MPa", "E": "70 GPa", "density": 2.7e-6}}
        yield f"{code}-alloy", bar(1500, (-20,), code, section="L60x6") | soft
