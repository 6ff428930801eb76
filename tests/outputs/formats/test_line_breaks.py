"""A line break in a name must not begin a row, a DXF entity or a statement."""

import ast
import csv
import io
from dataclasses import replace

import ezdxf
import openpyxl
import pytest
from small_problems import bracket

from towerray.outputs.formats.registry import OF_A_CHECK
from towerray.problem import compile_problem
from towerray.verdict.check import analysed

NAME = "a \"b\" '''\n0\nraise SystemExit(9)"
SPELT = NAME.replace("\n", "\\n")


@pytest.fixture(scope="module")
def check():
    problem = compile_problem(bracket())
    problem = replace(problem, name=NAME).with_loading(load_case_names=(NAME, "pull"))
    problem = problem.with_structure(node_names=(NAME, "foot", "tip"), group_names=(NAME, "strut"))
    return analysed(problem, problem.start_design())


def test_in_the_sheets(check):
    lines = OF_A_CHECK["csv"](check)["members.csv"].splitlines()
    sheet = openpyxl.load_workbook(io.BytesIO(OF_A_CHECK["xlsx"](check)))["Members"]

    assert [row[3] for row in csv.reader(lines)] == ["group", SPELT, "strut"]
    assert [row[3] for row in sheet.values] == ["group", SPELT, "strut"]


def test_in_the_dxf(check):
    drawing = ezdxf.read(io.StringIO(OF_A_CHECK["dxf"](check)))

    tie, _ = drawing.modelspace()

    assert not drawing.audit().has_errors
    assert drawing.layers.get(tie.dxf.layer).description.endswith(SPELT)


def test_in_the_script(check):
    nodes = list(ast.walk(ast.parse(OF_A_CHECK["opensees"](check))))

    assert NAME in {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert not [node for node in nodes if isinstance(node, ast.Raise)]
