"""Files in the encodings that the manual names give the text that was saved."""

import pytest

from towerray import InputError
from towerray.files.decoding import read_text

WESTERN = ["cúspide", "Hipótesis nº 7", "Ø16", "30 °C", "N/mm²", "FUNDAÇÃO", "Träger ß", "L60×5"]
SIGNS = ["# ±5 °C", "L2×2×¼", "L1½x1½x¼", "# 2 × Zebra – 30°", "# “tower”", "Á;1\nÉ;2", "±0 ° × ²"]
# charset-normalizer's own favourite is another encoding for some of these in UTF-8.
ANY_SCRIPT = [*WESTERN, *SIGNS, "Ω≤µ→", "──────────", "主材", "ветер", "𝛼😀", "1.,2.,3."]
FORMS = [
    "a: {}\n",
    "node,x,y\n{},0.0,1.5\nb,1.0,2.0\n",
    "STAAD SPACE\n*** {} ***\n1 0. 0. 0.;\n",
]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", ANY_SCRIPT),
        ("utf-8-sig", ANY_SCRIPT),
        ("utf-16", ANY_SCRIPT),
        ("utf-32", WESTERN),
        ("utf-16-le", WESTERN),
        ("utf-16-be", WESTERN),
        ("cp1252", WESTERN + SIGNS),
    ],
)
def test_a_short_file_gives_the_text_that_was_saved(tmp_path, encoding, names):
    for text in (form.format(name) for form in FORMS for name in names):
        (tmp_path / "saved").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert read_text(tmp_path / "saved") == text


@pytest.mark.parametrize("line", SIGNS)
def test_a_line_of_signs_alone_is_windows_1252(tmp_path, line):
    (tmp_path / "saved").write_bytes(f"a: 1\n{line}\n".encode("cp1252"))
    assert read_text(tmp_path / "saved") == f"a: 1\n{line}\n"


def test_one_name_among_thousands_of_figures_is_read(tmp_path):
    figures = "".join(f"{node},0.0,1.5\n" for node in range(3000))
    text = f"{figures}cúspide,0.0,1.5\n{figures}"
    (tmp_path / "nodes.csv").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "nodes.csv") == text


def test_another_code_page_garbles_the_names_and_keeps_the_figures(tmp_path):
    (tmp_path / "loads.csv").write_bytes("ветер;-1,5;20\n".encode("cp1251"))
    assert read_text(tmp_path / "loads.csv") == "âåòåð;-1,5;20\n"


@pytest.mark.parametrize(
    ("in_utf_8", "in_1252", "line"),
    [
        ("case,node,Fx,Fy\ntensión,tip,0,-30\n", "tensión,tip2,0,-15\n", 3),
        ("\ufeffcase,node,Fx,Fy\ntensión,tip,0,-30\n", "tensión,tip2,0,-15\n", 3),
        ("case,node,Fx,Fy\ntensión,", "cúspide,0,-30\ntensión,tip2,0,-15\n", 2),
    ],
)
def test_mixed_encodings_cannot_split_a_load_case_in_two(tmp_path, in_utf_8, in_1252, line):
    (tmp_path / "loads.csv").write_bytes(in_utf_8.encode() + in_1252.encode("cp1252"))
    with pytest.raises(InputError, match=f"loads.csv:{line}: the file mixes encodings"):
        read_text(tmp_path / "loads.csv")


def test_bytes_that_are_text_in_none_of_them_are_refused_with_their_line(tmp_path):
    (tmp_path / "odd.yaml").write_bytes("name: Á\n".encode() + "a: ñ\n".encode("cp1252"))
    with pytest.raises(InputError, match="odd.yaml:2: the file mixes .*; save it as UTF-8"):
        read_text(tmp_path / "odd.yaml")
