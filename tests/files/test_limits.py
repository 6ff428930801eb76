import zipfile

import ezdxf
import pytest
from own_towers import refusal_of, tabled_tripod
from small_problems import bracket

import towerray
from towerray.files import input_limits as limits
from towerray.problem import compile_problem
from towerray.runs.settings import Settings


def test_a_file_beyond_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "big.yaml").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    assert "larger than the limit of 64 MB" in refusal_of(tmp_path / "big.yaml")


@pytest.mark.parametrize(
    ("first", "following", "count", "words"),
    [
        ("[1, 1]", "[*{0}, *{0}, *{0}, *{0}, *{0}, *{0}]", 25, "limit of 2,000,000 values"),
        ("x" * 100_000, "[*{0}, *{0}, *{0}, *{0}, *{0}, *{0}]", 5, "limit of 2,000,000 values"),
        ("[1]", "[*{0}]", 40, "nested more than 32"),
    ],
    ids=["many", "long", "deep"],
)
def test_aliases_are_counted_as_if_written_out(tmp_path, first, following, count, words):
    lines = [f"a{i}: &{i} {following.format(i - 1) if i else first}" for i in range(count + 1)]
    (tmp_path / "aliases.yaml").write_text("\n".join(lines))
    assert words in refusal_of(tmp_path / "aliases.yaml")


def test_too_large_a_model_is_refused():
    def model(members, hypotheses):
        document = bracket() | {"hypotheses": dict.fromkeys(range(hypotheses), {})}
        document["truss"]["groups"]["tie"]["members"] = [""] * (members - 1)
        return document

    assert "100,001 members are more than the limit" in refusal_of(model(100_001, 1))
    assert "2,001 load cases are more than the limit" in refusal_of(model(2, 2001))
    assert "members times load cases" in refusal_of(model(5001, 2000))


def test_too_many_chains_are_refused():
    with pytest.raises(towerray.InputError, match="--chains: got 10001"):
        Settings.resolve(compile_problem(bracket()), chains=limits.MOST_CHAINS + 1)


def test_a_workbook_that_unpacks_beyond_the_limit_is_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr("towerray.files.tables.grids.MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "own.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**20 + 1))
    assert "unpacks to more than" in refusal_of(tabled_tripod(tmp_path, {"nodes": "own.xlsx"}))


def test_a_block_that_contains_itself_is_refused(tmp_path):
    drawing = ezdxf.new(units=6)
    drawing.blocks.new("loop").add_blockref("loop", (1, 0))
    drawing.modelspace().add_blockref("loop", (0, 0))
    drawing.saveas(tmp_path / "own.dxf")
    with pytest.raises(towerray.InputError, match="nested more than 32"):
        towerray.import_dxf(tmp_path / "own.dxf")
