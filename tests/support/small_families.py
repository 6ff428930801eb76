"""A family small enough to check in a second or two."""


def small_family(rules="en1993", **tower):
    pulls = {"m3.left": [8, 0, -10], "m3.right": [8, 0, -10]}
    return {
        "name": "small family",
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": "S355"},
        "self_weight": True,
        "rules": rules,
        "catalog": ["L40x4", "L45x4", "L50x5", "L60x5", "L70x6", "L80x7", "L100x8", "L120x10"],
        "hypotheses": {"wind": pulls, "broken": pulls | {"m3.right": [0, 25, -10]}},
        "tower": {
            "base": {"width": 3},
            "plan": "square",
            "bends": [2],
            "body_extensions": [0, 2],
            "leg_extensions": [0, 1],
            "modules": [
                {"type": "k", "height": 3, "parts": 2},
                {"type": "x", "height": 6, "panels": 3, "width": 1.2},
                {"type": "arm", "height": 1, "arm": 2.2},
            ],
        }
        | tower,
    }
