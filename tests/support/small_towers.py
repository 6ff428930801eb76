"""A tower small enough for a search of its layout to take a few seconds."""


def small_tower(rules="martinez2014", **tower):
    pulls = {"m3.left": [10, 0, -10], "m3.right": [10, 0, -10], "peak": [3, 0, -3]}
    return {
        "name": "small tower",
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "S355"},
        "self_weight": True,
        "rules": rules,
        "stability": rules != "martinez2014",
        "catalog": ["L30x3", "L40x4", "L50x4", "L60x5", "L70x6", "L80x7", "L100x8", "L120x10"],
        "hypotheses": {"wind": pulls, "broken": pulls | {"m3.right": [0, 20, -10]}},
        "tower": {
            "base": {"width": 3},
            "plan": "square",
            "bends": [2, 3],
            "modules": [
                {"type": "x", "height": 6},
                {"type": "x", "height": 5, "width": 1.4},
                {"type": "short-arm", "height": 1, "arm": 2.5},
                {"type": "peak", "height": 2},
            ],
        }
        | tower,
    }
