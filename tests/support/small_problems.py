"""A bracket that can be solved by hand, for tests of the commands and of runs."""

import json


def bracket(load=30.0, areas=(1.0, 2.0, 3.0, 4.0, 5.0, 6.0), tie="tie", name="bracket"):
    """A 3-4-5 triangle, in cm and kN, with `load` hanging from its tip.

    The 500 cm tie carries 5/3 of the load and the 400 cm strut -4/3 of it. At 10 kN/cm² and a
    load of 30 they need 5 and 4 cm², which weigh 0.008 * (2500 + 1600) = 32.8 kg.
    """
    return {
        "format": 1,
        "name": name,
        "units": {"length": "cm", "force": "kN", "mass": "kg"},
        "material": {"E": 20000, "density": 0.008},
        "self_weight": False,
        "truss": {
            "nodes": {"top": [0, 300], "foot": [0, 0], "tip": [400, 0]},
            "supports": {"top": "xy", "foot": "xy"},
            "groups": {
                tie: {"members": [["top", "tip"]]},
                "strut": {"members": [["foot", "tip"]]},
            },
        },
        "catalog": {"areas": list(areas)},
        "hypotheses": {"hang": {"tip": [0, -load]}, "pull": {"tip": [10, 0]}},
        "rules": {"code": "allowable-stress", "tension": 10, "compression": 10},
    }


def saved(path, document):
    path.write_text(json.dumps(document))
    return str(path)


MARKUP, FORMULA, QUOTED = "</script><b>x", "=1+1", 'a "b" \'c\' """\\'


def awkward_bracket():
    """The bracket, with names that a page, a sheet or a script could take for its own syntax."""
    text = json.dumps(bracket(name=QUOTED + MARKUP, tie=MARKUP))
    for name, awkward in (("strut", FORMULA), ("tip", QUOTED), ("hang", MARKUP), ("pull", FORMULA)):
        text = text.replace(json.dumps(name), json.dumps(awkward))
    return json.loads(text)


def started_bracket():
    """The bracket, with its heaviest section named as the start of each group."""
    problem = bracket()
    for group in problem["truss"]["groups"].values():
        group["section"] = max(problem["catalog"]["areas"])
    return problem
