from pathlib import Path

import pytest
from own_towers import TABLES, TRIPOD, csv_text, tabled_tripod
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.problem import compile_problem, load_problem

PERSIAN = Path(__file__).parents[1] / "data/cases/usage/12-persian-name.yaml"
ICING = "یخ\u200cزدگی"
SCOTLAND = "🏴\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f"


def test_a_persian_name_is_shown_and_exported_as_typed(tmp_path):
    result = CliRunner().invoke(app, ["check", str(PERSIAN)])
    assert result.exit_code in (0, 1) and ICING in result.stdout
    folder = towerray.export(PERSIAN, format="csv", out=tmp_path / "tables")
    assert ICING in (folder / "reactions.csv").read_text(encoding="utf-8")
    again = towerray.export(PERSIAN, format="truss", out=tmp_path / "again.yaml")
    assert load_problem(again).loading.load_case_names == (ICING,)


@pytest.mark.parametrize("name", [ICING, "क्\u200dष", "👷\u200d♀\ufe0f", SCOTLAND])
def test_joiners_are_part_of_a_name_in_a_table(tmp_path, name):
    loads = csv_text(TABLES["loads"]).replace("ice", name)
    assert (
        name in load_problem(tabled_tripod(tmp_path, loads=loads.encode())).loading.load_case_names
    )


@pytest.mark.parametrize("name", ["\u200c", " \u200d", "a\u202eb", "a\x1b[0m"])
def test_joiners_alone_and_control_characters_are_no_name(name):
    with pytest.raises(towerray.InputError, match="blank or holds control characters"):
        compile_problem(TRIPOD | {"name": name})
