"""Tables that are DataFrames, and load cases that are named on their first row only."""

import openpyxl
import pandas
import pytest
from own_towers import TABLES, TRIPOD, tabled_tripod

import towerray
from towerray.problem import compile_problem, load_problem, stored_document

CLEAN = stored_document(compile_problem(TRIPOD))
NODES = list(TRIPOD["truss"]["nodes"])
LOADS = [
    ["case", "node", "Fx", "Fy", "Fz"],
    ["wind", NODES[-1], 1, 0, 0],
    [None, NODES[0], 2, 0, 0],
    ["ice", NODES[-1], 3, 0, 0],
    [None, NODES[1], 4, 0, 0],
]
CASES = {
    "wind": {NODES[-1]: [1, 0, 0], NODES[0]: [2, 0, 0]},
    "ice": {NODES[-1]: [3, 0, 0], NODES[1]: [4, 0, 0]},
}


def frame(rows):
    return pandas.DataFrame(rows[1:], columns=rows[0])


def test_a_blank_or_merged_case_continues_the_one_above(tmp_path):
    book = openpyxl.Workbook()
    for row in LOADS:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "own.xlsx")
    text = "\n".join(",".join("" if c is None else str(c) for c in row) for row in LOADS)
    assert (
        stored_document(load_problem(tabled_tripod(tmp_path, loads=text.encode())))["hypotheses"]
        == CASES
    )
    problem = compile_problem(TRIPOD | {"hypotheses": str(tmp_path / "own.xlsx")})
    assert stored_document(problem)["hypotheses"] == CASES


def test_frames_stand_wherever_tables_do():
    truss = {name: frame(TABLES[name]) for name in ("nodes", "supports", "members")}
    tables = {
        "truss": truss,
        "hypotheses": frame(TABLES["loads"]),
        "catalog": frame(TABLES["catalog"]),
    }
    assert stored_document(compile_problem(TRIPOD | tables)) == CLEAN
    assert (
        stored_document(compile_problem(TRIPOD | {"hypotheses": frame(LOADS)}))["hypotheses"]
        == CASES
    )


def test_a_frame_takes_a_files_options_and_its_faults_name_the_row():
    rows = [["case", "Punto", "V (daN)", "T (daN)", "L (daN)"], ["ice", NODES[-1], 500, 10, 0]]
    entry = {"vertical": "down", "columns": {"node": "Punto"}}
    problem = compile_problem(TRIPOD | {"hypotheses": {"file": frame(rows), **entry}})
    assert problem.loading.loads[0, -1] == pytest.approx([100, 0, -5000])
    rows.append(["ice", NODES[0], float("nan"), 0, 0])
    with pytest.raises(towerray.InputError, match=r"hypotheses \(DataFrame\):2: V .* is empty"):
        compile_problem(TRIPOD | {"hypotheses": {"file": frame(rows), **entry}})


def test_an_index_gives_names():
    nodes = pandas.DataFrame.from_dict(TRIPOD["truss"]["nodes"], "index", columns=list("xyz"))
    loads = pandas.DataFrame(TABLES["loads"][1:], columns=TABLES["loads"][0]).convert_dtypes()
    tables = {"hypotheses": loads.set_index(TABLES["loads"][0][:2])}
    tables["truss"] = TRIPOD["truss"] | {"nodes": nodes}
    assert stored_document(compile_problem(TRIPOD | tables)) == CLEAN
