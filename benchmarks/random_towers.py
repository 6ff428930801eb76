"""Towers of every module, rule set and size, each from a seed. Nothing was tuned on them."""

from typing import Any

import numpy as np

BODY = ("k", "braced-x", "x", "x", "x", "super-x", "super-lambda")
EUROPEAN = [
    "L40x4",
    "L45x4",
    "L50x4",
    "L50x5",
    "L60x5",
    "L70x5",
    "L70x6",
    "L80x6",
    "L90x7",
    "L100x8",
    "L110x8",
    "L120x10",
    "L130x12",
    "L150x12",
    "L160x15",
    "L180x16",
    "L200x20",
]


def random_tower(seed: int) -> dict[str, Any]:
    """Return a problem file's content, with `stability` on and no start sections."""
    random = np.random.default_rng(seed)
    base, waist = random.uniform(2.0, 7.0), random.uniform(1.0, 2.0)
    count, modules = int(random.integers(2, 7)), []
    for level in range(1, count + 1):
        width = base + (waist - base) * level / count
        kind = str(random.choice(BODY if width > 2.2 else BODY[2:]))
        slim = {"k": 1.3, "braced-x": 2.0, "super-lambda": 1.1}.get(kind, 1.5)
        module = {"type": kind, "height": random.uniform(0.6, 1) * slim * width, "width": width}
        modules.append(module | ({"horizontal": True} if random.random() < 0.2 else {}))
    tips = []
    for _ in range(random.integers(1, 3)):
        sides = str(random.choice(["both", "both", "right"]))
        arm = {"arm": waist / 2 + random.uniform(1.5, 3), "sides": sides}
        modules.append(
            {
                "type": str(random.choice(["short-arm", "long-arm"])),
                "height": random.uniform(1.3, 1.8),
                **arm,
            }
        )
        tips += [f"m{len(modules)}.{side}" for side in ("right", "left") if sides in (side, "both")]
        modules.append({"type": "super-x", "height": random.uniform(0.9, 1.4) * waist})
    modules.append({"type": "peak", "height": random.uniform(1.2, 2.5)})

    code = str(random.choice(["en1993", "asce10", "martinez2014"]))
    size = float(np.exp(random.uniform(np.log(3), np.log(40))))  # kN on each arm
    hung = {node: [0, 0, -size] for node in tips}
    tower: dict[str, Any] = {"base": {"width": base}, "modules": modules}
    tower["plan"] = str(random.choice(["square", "rectangular"]))
    tower["width_bounds"] = {"min_factor": 0.2, "max_factor": 1.6}
    if random.random() < 0.6:
        tower["bends"] = [count]
    if random.random() < 0.5:
        tower["height_bounds"] = {"min_factor": 0.7, "max_factor": 1.3}
    if code == "asce10" and random.random() < 0.5:
        tower["groups"] = {"*.diagonal": {"restrained_ends": 2}}
    document = {
        "name": f"random-{seed}",
        "units": {"length": "m", "force": "kN", "mass": "kg"},
        "material": {"grade": str(random.choice(["S275", "S355"]))},
        "self_weight": bool(random.random() < 0.8),
        "rules": code,
        "stability": True,
        "catalog": {"file": "angles-european", "only": EUROPEAN},
        "hypotheses": {
            "wind": {node: [random.uniform(0.3, 1.2) * size, 0, -size] for node in [*tips, "peak"]},
            "ice": {node: [0, 0, -random.uniform(2, 4) * size] for node in tips},
            "broken": hung | {tips[-1]: [0, random.uniform(0.5, 2) * size, -size]},
        },
        "safety_factors": {"wind": 1.5, "ice": 1.5, "broken": 1.2},
        "tower": tower,
    }
    if random.random() < 0.4:
        document["body_wind"] = {"speed": 25, "hypotheses": {"wind": {"direction": 45}}}
    return document
