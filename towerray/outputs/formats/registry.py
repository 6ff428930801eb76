"""The formats of `export`. Each writer's library loads only when it is used."""

from collections.abc import Callable

from towerray.files.csv_text import csv_text
from towerray.outputs.formats.model import model_json
from towerray.outputs.formats.opensees import opensees_script
from towerray.outputs.formats.picture import svg_picture
from towerray.outputs.formats.staad import staad_model
from towerray.outputs.tables.sheets import sheet_tables
from towerray.verdict.check import Check

Content = str | bytes | dict[str, str]  # of one file, or of a folder of files by name


def _workbook(check: Check) -> bytes:
    from towerray.outputs.formats.workbook import workbook

    return workbook(sheet_tables(check))


def _csv_files(check: Check) -> dict[str, str]:
    return {f"{t.name.replace(' ', '-')}.csv": csv_text(t) for t in sheet_tables(check)}


def _dxf(check: Check) -> str:
    from towerray.outputs.formats.dxf import dxf_drawing

    return dxf_drawing(check)


OF_A_CHECK: dict[str, Callable[[Check], Content]] = {
    "xlsx": _workbook,
    "csv": _csv_files,
    "dxf": _dxf,
    "staad": staad_model,
    "opensees": opensees_script,
    "svg": svg_picture,
    "model": model_json,
}
OF_ALL_TOWERS = ("xlsx", "csv")  # the others hold one tower
FORMATS = ("tower", "truss", *OF_A_CHECK)
