"""Prints OpenSees' axial forces in the displaced shape, for a model that is read as JSON.

It runs in a process of its own, since OpenSees keeps its model in globals. A member with `inertia`
is a row of corotational elastic beams, which shares its rotations with the others at its nodes.
A `tie` loses its stiffness in compression bit by bit, as Newton's method would cycle otherwise.
"""

import json
import sys

import numpy as np
import openseespy.opensees as ops

PIECES, STEPS = 8, 10
LIMP = np.geomspace(1, 1e-8, 60)


def axial_forces(model, loads):
    points, modulus = np.array(model["points"]), model["modulus"]
    turning = {node for m in model["members"] if "inertia" in m for node in m["ends"]}
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Elastic", 1, modulus)
    ops.uniaxialMaterial("Elastic", 2, modulus, 0.0, modulus)
    for node, fixed in enumerate(model["fixed"]):
        ops.node(node, *points[node].tolist())
        rotations = [0, 0, fixed[2]] if node in turning else [1, 1, 1]  # a foot stops the spin
        ops.fix(node, *map(int, fixed + rotations))
    tags = iter(range(len(points) + len(model["members"]), sys.maxsize))
    for tag, member in enumerate(model["members"]):
        (first, last), area = member["ends"], member["area"]
        if "inertia" not in member:
            ops.element("corotTruss", tag, first, last, area, 2 if member.get("tie") else 1)
            continue
        chain = [first, *(next(tags) for _ in range(PIECES - 1)), last]
        for node, point in zip(chain, np.linspace(*points[[first, last]], PIECES + 1), strict=True):
            if node not in (first, last):
                ops.node(node, *point.tolist())
        ops.geomTransf("Corotational", tag, *member["weak"])
        section = area, modulus, modulus / 2.6, member["torsion"], *member["inertia"]
        for piece in range(PIECES):
            own = next(tags) if piece else tag
            ops.element("elasticBeamColumn", own, *chain[piece : piece + 2], *section, tag)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, load in enumerate(loads):
        ops.load(node, *load, 0, 0, 0)
    ops.system("UmfPack")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-11, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / STEPS)
    ops.analysis("Static")
    assert ops.analyze(STEPS) == 0
    if ties := [tag for tag, member in enumerate(model["members"]) if member.get("tie")]:
        ops.integrator("LoadControl", 0.0)
        ops.algorithm("NewtonLineSearch", "-type", "Bisection")
        for share in LIMP:
            ops.setParameter("-val", share * modulus, "-ele", *ties, "Eneg")
            assert ops.analyze(1) == 0
    return [ops.basicForce(tag)[0] for tag in range(len(model["members"]))]


if __name__ == "__main__":
    given = json.load(sys.stdin)
    print(json.dumps([axial_forces(given, loads) for loads in given["loads"]]))
