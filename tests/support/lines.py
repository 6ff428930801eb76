"""Lines on a small truss whose attachments can be put anywhere."""

from load_case_files import case_document

from towerray.problem import compile_problem

ZEBRA_LINE = case_document("usage/10-line-data-only")["line"]
SIX_PHASES = {f"{side}{z}": (x, z) for z in (22, 28, 34) for side, x in (("r", 6), ("l", -6))}


def line_file(phases=SIX_PHASES, wires=None, line=None, variables=None, **keys):
    """Each attachment, given as (x, z), stands on a tripod of its own from the same three feet."""
    wires = {"peak": (0, 44)} if wires is None else wires
    line = {
        k: v for k, v in (ZEBRA_LINE | {"circuits": None} | (line or {})).items() if v is not None
    }
    for key, nodes in (("conductor", phases), ("earth_wire", wires)):
        cable = line.pop(key)
        if nodes:
            line[key] = ({"name": cable} if isinstance(cable, str) else cable) | {"at": list(nodes)}
    feet = {"a": [0.5, 0, 0], "b": [-0.25, 3, 0], "c": [-0.25, -3, 0]}
    tops = {node: [x, 0, z] for node, (x, z) in (phases | wires).items()}
    truss = {
        "variables": variables or {},
        "nodes": feet | tops,
        "supports": dict.fromkeys(feet, "xyz"),
        "groups": {"bars": {"members": [[foot, top] for top in tops for foot in feet]}},
    }
    return {
        "units": {"length": "m", "force": "N", "mass": "kg"},
        "material": {"grade": "S355"},
        "rules": {"code": "allowable-stress", "tension": 2e8, "compression": 2e8},
        "catalog": {"file": "angles-european", "only": ["L50x5", "L100x10"]},
        "line": line,
        "truss": truss,
    } | keys


def line_problem(*arguments, **keys):
    return compile_problem(line_file(*arguments, **keys))


def force(problem, case, node):
    """With its safety factor, in the file's unit."""
    h = problem.loading.load_case_names.index(case)
    factor = problem.loading.safety_factors[h] / problem.units.newtons
    return factor * problem.loading.loads[h, problem.structure.node_names.index(node)]


def states(problem, cable="conductor"):
    return {state["name"]: state for state in problem.loading.line.cables[cable]["states"]}
