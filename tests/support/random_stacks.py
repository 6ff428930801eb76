"""Towers of any modules with any keys, and an oracle for their rigidity."""

import numpy as np

from towerray.problem import compile_problem
from towerray.towers.patterns import PATTERNS

OWN = {
    "portal": {
        "mirrored": True,
        "points": {"P": [-0.62, 0.55], "L": [-1, 0.55]},
        "diagonal": [["A", "P"], ["P", "N"], ["P", "D"]],
        "redundant": [["P", "L"]],
    },
    "n": {"diagonal": [["B", "D"]], "horizontal": True},
}
PARTS = {name: family.parts for name, family in PATTERNS.items()} | dict.fromkeys(OWN, (1,))


def tower(*modules, base=4, rules="en1993", **options):
    return compile_problem(
        {
            "units": {"length": "m", "force": "kN", "mass": "kg"},
            "material": {"grade": "S355"},
            "rules": rules,
            "catalog": {"angles": ["L60x5", "L150x12"]},
            "self_weight": True,
            "hypotheses": {"wind": {}},
            "body_wind": {"speed": 30, "hypotheses": {"wind": {"direction": 40}}},
            "tower": {"base": {"width": base}, "modules": modules, **options},
        }
    )


def assert_rigid(problem, values):
    """Each movement that strains no bar is that of one joint, across its own plane or line."""
    directions = problem.structure.spans(values) / problem.structure.lengths(values)[:, None]
    matrix = np.zeros((len(directions), len(problem.structure.node_names), 3))
    for end, sign in enumerate((1, -1)):
        matrix[np.arange(len(directions)), problem.structure.ends[:, end]] = sign * directions
    flat = 0
    for node in np.flatnonzero(~problem.structure.fixed.any(axis=1)):
        leaving = matrix[(problem.structure.ends == node).any(axis=1), node]
        assert np.triu(leaving @ leaving.T, 1).max() < 1 - 1e-9, "one member runs along another"
        flat += 3 - np.linalg.matrix_rank(leaving, tol=1e-6)
    free = matrix[:, ~problem.structure.fixed]
    assert (np.linalg.eigvalsh(free.T @ free) < 1e-12).sum() == flat
    assert flat == (problem.structure.held.freedoms.sum() if problem.structure.held else 0)


def random_stack(chance):
    """Return modules and the tower's keys. A few ask for bracing that cannot be built."""

    def some(**choices):
        return {key: chance.choice(each) for key, each in choices.items() if chance.random() < 0.4}

    def faces(pattern):
        keys = some(parts=PARTS[pattern], panels=(1, 2, 3), horizontal=[True], struts=[True])
        keys |= some(plan=("none", "diagonal", "cross", "diamond"))
        if chance.random() < 0.25:
            side = chance.choice(list(PARTS))
            return keys | {"side_type": side} | some(side_parts=PARTS[side])
        return keys | (some(staggered=[True]) if pattern == "zigzag" else some(hip=(True, False)))

    def arm(length):
        tip = chance.choice([{}, {"level_top": True}, {"rise": chance.uniform(-0.5, 3)}])
        sides = chance.choice([{}, {"left_arm": length + 1}, {"sides": "left"}])
        return {"arm": length, **tip, **sides, **some(bays=(1, 2, 4), end_width=[0.8])}

    modules, width = [], 5.0
    for number in range(chance.randint(1, 3)):
        pattern, width = chance.choice(list(PARTS)), width * chance.uniform(0.6, 1.05)
        module = {"type": pattern, "height": chance.uniform(2, 6), **faces(pattern)}
        module |= {"width": [width, width * 0.8], **some(name=[f"part-{number}"])}
        if number and chance.random() < 0.3:
            module |= {"type": chance.choice(["arm", "long-arm"]), "body": pattern, **arm(7)}
        modules.append(module)
    head = chance.choice(["flat", "peak", "twin-peak", "fork"])
    if head == "fork":
        fork = {"type": "fork", "height": 8, "width": [11, 1.3], **some(panels=(1, 3))}
        fork |= chance.choice([{}, {"knee": 9}, {"knee": 13, "arm": 10}])
        bridge = {"type": "bridge", "height": 1.5, **some(panels=(1, 2))}
        modules += [fork, bridge | chance.choice([{}, arm(10)])]
        head = chance.choice(["flat", "twin-peak"])
    if head != "flat":
        modules.append({"type": head, "height": 3, **some(panels=(1, 2, 4))})
        modules[-1] |= {"arm": chance.uniform(3, 7)} if head == "twin-peak" else {}
    return modules, {"base": [5, 4.5], "patterns": OWN, **some(height_bounds=[{}], bends=[[]])}
