"""One table gives the same figures, and keeps users' text as text, through every writer."""

import csv
import html
import io
import re

import openpyxl
import pytest
from small_problems import FORMULA, MARKUP, bracket

import towerray
from towerray.files.csv_text import csv_text
from towerray.model.table import CellFlag, Column, Table, load_case_column, utilisation_column
from towerray.outputs.formats.workbook import workbook
from towerray.outputs.html.grid import MOST_ROWS, grid
from towerray.outputs.html.page import check_html
from towerray.outputs.tables import materials
from towerray.outputs.terminal.check import print_check
from towerray.outputs.terminal.console import new_console, print_table
from towerray.verdict import tables

FEET = Table(
    "feet",
    [
        load_case_column(["wind_x", "[red]ice"]),
        Column("foot_uplift", [-12.5, 3.25], "kN"),
        Column("bolts", [4, 1200]),
        utilisation_column([0.5, 1.25]),
    ],
)
FIGURES = [["wind_x", -12.5, 4, 0.5], ["[red]ice", 3.25, 1200, 1.25]]
FOR_PEOPLE = ["Load case", "Foot uplift, kN", "Bolts", "Utilisation"]
FOR_SHEETS = ["hypothesis", "foot uplift (kN)", "bolts", "utilisation"]


def in_the_terminal(table):
    console = new_console()
    with console.capture() as captured:
        print_table(console, table)
    header, _, *rows = captured.get().splitlines()
    return [re.split(" {2,}", line.strip()) for line in (header, *rows)]


def on_the_page(table):
    shown = grid(table)
    return [[cell.text for cell in row] for row in (shown.header, *shown.rows)]


def in_csv(table):
    return list(csv.reader(csv_text(table).splitlines()))


def in_a_sheet(table):
    sheet = openpyxl.load_workbook(io.BytesIO(workbook([table]))).active
    return list(map(list, sheet.values))


def in_records(table):
    records = table.records()
    return [list(records[0]), *(list(record.values()) for record in records)]


def number(cell):
    return float(str(cell).replace("−", "-").replace(",", ""))


@pytest.mark.parametrize(
    ("written", "header"),
    [
        (in_the_terminal, FOR_PEOPLE),
        (on_the_page, FOR_PEOPLE),
        (in_csv, FOR_SHEETS),
        (in_a_sheet, FOR_SHEETS),
        (in_records, ["hypothesis", "foot_uplift", "bolts", "utilisation"]),
    ],
)
def test_every_writer_gives_the_same_figures(written, header):
    first, *rows = written(FEET)

    assert first == header
    assert [[name, *map(number, figures)] for name, *figures in rows] == FIGURES


def test_a_format_rounds_for_people_and_never_in_a_file():
    table = Table("third", [Column("share", [1 / 3], format=".1%")])

    assert in_the_terminal(table)[1] == on_the_page(table)[1] == ["33.3%"]
    for written in (in_csv, in_a_sheet, in_records):
        assert float(written(table)[1][0]) == pytest.approx(1 / 3, rel=1e-15)


def test_a_users_text_stays_text_in_cells_and_in_headers():
    table = Table("names", [Column(FORMULA, [FORMULA, "a\x1b[2Jb"])])
    sheet = openpyxl.load_workbook(io.BytesIO(workbook([table]))).active

    assert in_the_terminal(table) == [[FORMULA], [FORMULA], ["a\\x1b[2Jb"]]
    assert in_csv(table) == [["'=1+1"], ["'=1+1"], ["a\\x1b[2Jb"]]
    assert [cell.data_type for cell in sheet["A"]] == ["s", "s", "s"]


def test_the_page_marks_a_failure_and_never_rounds_it_to_a_pass():
    flagged = Column("verdict", ["good", "bad"], flags=CellFlag.FAILS.where([False, True]))
    table = Table("checks", [utilisation_column([1.0, 1.0001]), flagged])

    passing, failing = grid(table).rows

    assert [(cell.text, cell.style) for cell in passing] == [("1.000", "number"), ("good", "")]
    assert number(failing[0].text) > 1 and all("fails" in cell.style for cell in failing)


def test_a_long_table_keeps_its_total_on_the_page():
    rows = MOST_ROWS + 5
    table = Table("pieces", [Column("count", [2] * rows)]).totalled({"count": 2 * rows})

    shown = grid(table)

    assert (len(shown.rows), shown.left_out, shown.footer[0].text) == (MOST_ROWS, 5, "2,010")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ([Column("a", [1]), Column("b", [1, 2])], "differ in length"),
        ([Column("a", [1]), Column("a", [2])], "the same key"),
    ],
)
def test_columns_that_would_lose_a_figure_are_refused(columns, message):
    with pytest.raises(ValueError, match=message):
        Table("odd", columns)


def with_a_column(builder):
    def build(*arguments):
        table = builder(*arguments)
        supplier = Column("supplier", [MARKUP] * len(table))
        return table.adding(Column("lead_time", [4321] * len(table), "days"), supplier)

    return build


def test_a_column_added_to_a_builder_reaches_every_medium(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(materials, "costs", with_a_column(materials.costs))
    problem = bracket() | {"costs": {"steel": 2}}
    check = towerray.check(problem)

    print_check(check)
    terminal = capsys.readouterr().out
    page = check_html(check).partition('<table id="cost-items">')[2].partition("</table>")[0]
    folder = towerray.export(problem, format="csv", out=tmp_path / "csv")
    book = towerray.export(problem, format="xlsx", out=tmp_path / "tables.xlsx")

    for text in (terminal, page):
        assert "Lead time, days" in text and "4,321" in text
    assert MARKUP in terminal and MARKUP not in page and MARKUP in html.unescape(page)
    file = list(csv.reader((folder / "cost.csv").read_text("utf-8-sig").splitlines()))
    for header, row, *_ in (file, list(openpyxl.load_workbook(book)["Cost"].values)):
        assert (header[-2], int(row[-2]), row[-1]) == ("lead time (days)", 4321, MARKUP)


def test_the_records_the_page_and_the_sheet_of_reactions_have_one_builder(monkeypatch, tmp_path):
    def table_with_a_column(name, columns):
        return with_a_column(Table)(name, columns)

    monkeypatch.setattr(tables, "Table", table_with_a_column)
    check = towerray.check(bracket())

    page = check_html(check).partition('<table id="reactions">')[2].partition("</table>")[0]
    folder = towerray.export(bracket(), format="csv", out=tmp_path)

    assert check.reactions[0]["lead_time"] == check.members[0]["lead_time"] == 4321
    assert "Lead time, days" in page
    for name in ("reactions", "members"):
        assert "lead time (days)" in (folder / f"{name}.csv").read_text("utf-8-sig")
