"""Files in the encodings that the manual names give the text that was saved."""

import pytest

from towerray import InputError
from towerray.files.decoding import read_text

WESTERN = ["cúspide", "Hipótesis nº 7", "Ø16", "30 °C", "N/mm²", "FUNDAÇÃO", "Träger ß", "L60×5"]
# charset-normalizer's own favourite is another encoding for some of these in UTF-8.
ANY_SCRIPT = [*WESTERN, "±0.00 ° × ²", "Ω≤µ→", "──────────", "主材", "ветер", "𝛼😀", "1.,2.,3."]
FORMS = ["a: {}\n", "node,x,y\n{},0.0,1.5\nb,1.0,2.0\n", "STAAD SPACE\n*** {} ***\n1 0. 0. 0.;\n"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", ANY_SCRIPT),
        ("utf-8-sig", ANY_SCRIPT),
        ("utf-16", ANY_SCRIPT),
        ("utf-16-le", WESTERN),
        ("utf-16-be", WESTERN),
        ("cp1252", WESTERN),
    ],
)
def test_a_short_file_gives_the_text_that_was_saved(tmp_path, encoding, names):
    for text in (form.format(name) for form in FORMS for name in names):
        (tmp_path / "saved").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert read_text(tmp_path / "saved") == text


@pytest.mark.parametrize("encoding", ["cp1252", "gbk"])
def test_one_name_among_thousands_of_figures_is_seen(tmp_path, encoding):
    name = {"cp1252": "cúspide", "gbk": "塔脚支座"}[encoding]
    figures = "".join(f"{node},0.0,1.5\n" for node in range(3000))
    text = f"{figures}{name},0.0,1.5\n{figures}"
    (tmp_path / "nodes.csv").write_bytes(text.encode(encoding))
    if encoding == "cp1252":
        assert read_text(tmp_path / "nodes.csv") == text
    else:
        with pytest.raises(InputError, match="nodes.csv:3001: .*; save it as UTF-8"):
            read_text(tmp_path / "nodes.csv")
