"""Models as users have them: in tables, and with planar and collinear joints."""

import csv
import io

import numpy as np
import openpyxl
from small_problems import saved

import towerray

SETTINGS = {
    "name": "own",
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"grade": "S275"},
    "self_weight": True,
    "rules": "martinez2014",
}
TABLES = {
    "nodes": [
        ["node", "x", "y", "z"],
        ["007", -1.5, -1.25, 0],
        ["4.10", 1.5, -1.25, 0],
        ["no", 0, 2, 0],
        ["cúspide", 0, 0.1, 4.3],
    ],
    "supports": [["node", "directions"], ["007", "xyz"], ["4.10", "xyz"], ["no", "xyz"]],
    "members": [
        ["from", "to", "group", "role", "section"],
        ["007", "cúspide", "front", "leg", "L90x8"],
        ["4.10", "cúspide", "front", "", ""],
        ["no", "cúspide", "back", "bracing", "L60x5"],
    ],
    "loads": [
        ["hypothesis", "node", "Fx", "Fy", "Fz"],
        ["wind", "cúspide", 1.231, 0, -5.5],
        ["ice", "cúspide", 0, -2.25, -12],
    ],
    "catalog": [
        ["name", "b (mm)", "t (mm)", "area (cm2)", "radius (cm)"],
        ["L60x5", 60, 5, 5.82, 1.17],
        ["L90x8", 90, 8, 13.9, 1.76],
    ],
}
TRIPOD = {
    **SETTINGS,
    "catalog": {
        "sections": {
            "L60x5": {"width": 0.06, "thickness": 0.005, "area": 5.82e-4, "radius": 0.0117},
            "L90x8": {"width": 0.09, "thickness": 0.008, "area": 13.9e-4, "radius": 0.0176},
        }
    },
    "hypotheses": {"wind": {"cúspide": [1.231, 0, -5.5]}, "ice": {"cúspide": [0, -2.25, -12]}},
    "truss": {
        "nodes": {name: point for name, *point in TABLES["nodes"][1:]},
        "supports": dict.fromkeys(["007", "4.10", "no"], "xyz"),
        "groups": {
            "front": {
                "role": "leg",
                "section": "L90x8",
                "members": [["007", "cúspide"], ["4.10", "cúspide"]],
            },
            "back": {"role": "bracing", "section": "L60x5", "members": [["no", "cúspide"]]},
        },
    },
}


def csv_text(rows, separator=",", decimal=".", minus="-", newline="\n"):
    def written(cell):
        return (
            cell if isinstance(cell, str) else str(cell).replace(".", decimal).replace("-", minus)
        )

    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(
        [list(map(written, row)) for row in rows]
    )
    return text.getvalue()


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Remarks on the tower"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def tabled_tripod(folder, references=None, **contents):
    """The path of a problem whose five tables are clean CSV files, but for those given."""
    for name, rows in TABLES.items():
        content = contents.get(name, csv_text(rows))
        (folder / f"{name}.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
    named = {name: f"{name}.csv" for name in TABLES} | (references or {})
    document = {**SETTINGS, "hypotheses": named.pop("loads"), "catalog": named.pop("catalog")}
    return saved(folder / "own.json", {**document, "truss": named})


def refusal_of(source):
    try:
        towerray.check(source)
    except towerray.InputError as error:
        return str(error)
    raise AssertionError("the problem was accepted")


def truss(nodes, supports, members, loads, self_weight=False, **more):
    """In m and kN, with one group for each word of `members`, such as `a-b,b-c`."""
    groups = {
        f"g{i}": {"members": [pair.split("-") for pair in word.split(",")]}
        for i, word in enumerate(members.split())
    }
    return {
        **SETTINGS,
        "self_weight": self_weight,
        "rules": {"code": "allowable-stress", "tension": "150 MPa", "compression": "100 MPa"},
        "catalog": {"areas": [1e-4, 2e-4, 4e-4, 8e-4, 16e-4]},
        "hypotheses": {"only": loads},
        "truss": {"nodes": nodes, "supports": supports, "groups": groups, **more},
    }


def turned(document, rotation, decimals=17):
    """The same model with fixed coordinates and pinned supports, under another orientation."""

    def turn(vectors):
        return {name: (rotation @ v).round(decimals).tolist() for name, v in vectors.items()}

    hypotheses = {name: turn(loads) for name, loads in document["hypotheses"].items()}
    nodes = turn(document["truss"]["nodes"])
    return {**document, "hypotheses": hypotheses, "truss": {**document["truss"], "nodes": nodes}}


def mast(panels, width="w", taper=0.0, joints=True, self_weight=True):
    """A square mast of 2 m panels. With `joints`, its diagonals meet and its horizontals are cut.

    Each face of a panel then has a planar joint and a collinear one, and the forces of the mast
    without them.
    """
    nodes, groups = {}, {"leg": [], "diagonal": [], "horizontal": []}
    signs = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])

    def place(name, plan, level):
        half = (1 - taper * level / panels) / 2
        nodes[name] = [*(f"{float(half * sign)!r}*{width}" for sign in plan), 2 * level]

    for level in range(panels + 1):
        for i in range(4):
            place(f"{level}.{i}", signs[i], level)
    for level in range(panels):
        below, above = (1 - taper * at / panels for at in (level, level + 1))
        for i, j in ((0, 1), (1, 2), (2, 3), (3, 0)):
            a, b, c, d = f"{level}.{i}", f"{level}.{j}", f"{level + 1}.{i}", f"{level + 1}.{j}"
            groups["leg"].append([a, c])
            if joints:
                crossing, middle = f"x{level}.{i}", f"h{level}.{i}"
                place(crossing, (signs[i] + signs[j]) / 2, level + below / (below + above))
                place(middle, 0.25 * signs[i] + 0.75 * signs[j], level + 1)
                groups["diagonal"] += [[corner, crossing] for corner in (a, b, c, d)]
                groups["horizontal"] += [[c, middle], [middle, d]]
            else:
                groups["diagonal"] += [[a, d], [b, c]]
                groups["horizontal"].append([c, d])
        groups["horizontal"].append([f"{level + 1}.0", f"{level + 1}.2"])
    document = truss(
        nodes,
        {f"0.{i}": "xyz" for i in range(4)},
        "",
        {f"{panels}.0": [8, 3, -20], f"{panels}.2": [5, -4, -10]},
        self_weight,
        variables={"w": {"start": 2, "min": 1, "max": 4}} if width == "w" else {},
    )
    document["truss"]["groups"] = {name: {"members": pairs} for name, pairs in groups.items()}
    return document
