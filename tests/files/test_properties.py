"""What holds for any input. The quick suite tries a few fixed examples; `-m slow` fuzzes."""

import io
import tempfile
import zipfile
from fractions import Fraction
from operator import methodcaller
from pathlib import Path

import ezdxf
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from own_towers import TABLES, TRIPOD, csv_text, save_workbook, tabled_tripod

import towerray
from towerray.errors import InputError
from towerray.files.expressions import CONSTANT, linear_text, parse_linear
from towerray.files.tables.numbers import Notation
from towerray.problem import compile_problem, example_text, load_problem, stored_document

WORDS = ["", "nan", "1e308", "1e-320", "1,231", " mm", "~", "<<"]
JUNK = st.sampled_from([*",;\t\n\r\"'.-+ ()[]{}:*&#=0159exyz\x00\u2212\u00a0²ñ", *WORDS])
ANY_TEXT = methodcaller("decode", "utf-8", "replace")
EDITS = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 4), JUNK), min_size=1, max_size=4)


def quick_and_fuzzed(quick, fuzzed, *strategies):
    """Two tests of one property: a seeded one, and a slow one with new examples each time."""

    def decorate(check):
        @pytest.mark.parametrize("examples", [quick, pytest.param(fuzzed, marks=pytest.mark.slow)])
        def test(examples):
            options = {"deadline": None, "database": None, "suppress_health_check": HealthCheck}
            run = settings(max_examples=examples, derandomize=examples == quick, **options)
            run(given(*strategies)(check))()

        return test

    return decorate


def edited(text, edits):
    for place, length, junk in edits:
        at = place * len(text) // 1000
        text = text[:at] + junk + text[at + length :]
    return text


def loads_or_is_refused(path):
    """Whatever loads also compiles again from its own document."""
    try:
        problem = load_problem(path)
    except InputError as error:
        assert str(error).replace("\n", "").isprintable()
    else:
        assert stored_document(compile_problem(stored_document(problem))) == stored_document(
            problem
        )


POINT = {"a": Fraction(3), "b_2": Fraction(-5, 4), CONSTANT: 1}
NUMBERS = st.integers(1, 64).map(lambda n: (str(n / 8), Fraction(n, 8)))
EXPRESSIONS = st.recursive(
    NUMBERS | st.sampled_from([("a", POINT["a"]), ("b_2", POINT["b_2"])]),
    lambda inner: st.one_of(
        st.builds(lambda p, q: (f"{p[0]} + {q[0]}", p[1] + q[1]), inner, inner),
        st.builds(lambda p, q: (f"{p[0]}\u2212({q[0]})", p[1] - q[1]), inner, inner),
        st.builds(lambda n, p: (f"-{n[0]}*({p[0]})", -n[1] * p[1]), NUMBERS, inner),
        st.builds(lambda p, n: (f"({p[0]})/{n[0]}", p[1] / n[1]), inner, NUMBERS),
    ),
    max_leaves=6,
)


@quick_and_fuzzed(40, 5000, EXPRESSIONS)
def test_an_expression_has_the_value_that_exact_arithmetic_gives(expression):
    text, value = expression
    terms = parse_linear(text)
    assert sum(factor * POINT[name] for name, factor in terms.items()) == pytest.approx(
        value, abs=1e-6
    )


@quick_and_fuzzed(
    60, 20_000, st.lists(JUNK | st.sampled_from("()*/ab2")).map("".join) | st.binary().map(ANY_TEXT)
)
def test_any_text_is_an_expression_that_can_be_written_back_or_is_refused(text):
    try:
        terms = parse_linear(text)
    except ValueError as error:
        assert "; " in str(error)
    else:
        assert parse_linear(str(linear_text(terms))) == terms


@quick_and_fuzzed(
    60,
    20_000,
    st.lists(st.tuples(st.integers(-(10**7), 10**7), st.integers(0, 4)), min_size=1, max_size=4),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")]),
    st.sampled_from(";\t"),
)
def test_numbers_in_any_notation_are_read_right_or_refused(figures, marks, separator):
    numbers = [(whole / 10**places, places) for whole, places in figures]
    spelling = str.maketrans({",": marks[0], ".": marks[1]})
    texts = [f"{number:,.{places}f}".translate(spelling) for number, places in numbers]
    found = Notation.of(texts, None, separator)
    stated = Notation.of(texts, {".": "point", ",": "comma"}[marks[1]], separator)
    for text, (number, _) in zip(texts, numbers, strict=True):
        assert stated.read(text) == (number, "")
        try:
            assert found.read(text) == (number, "")
        except ValueError as error:
            assert "could be" in str(error) and text[-4] in ".,"


@quick_and_fuzzed(
    20,
    1500,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.tuples(st.sampled_from(",;\t"), st.sampled_from(".,")),
    st.sampled_from([str.upper, str.lower, " {} ".format]),
    st.randoms(use_true_random=True),
)
def test_a_table_saved_in_any_way_gives_the_clean_problem(encoding, marks, respell, random):
    def saved_as(rows):
        order = random.sample(range(len(rows[0])), len(rows[0]))
        rows = [[row[at] for at in order] for row in [list(map(respell, rows[0])), *rows[1:]]]
        rows.insert(random.randrange(len(rows)), [""] * random.randrange(5))
        return csv_text([["Torre nº 7"]] * random.randrange(3) + rows, *marks).encode(encoding)

    with tempfile.TemporaryDirectory() as folder:
        path = tabled_tripod(Path(folder), **{name: saved_as(t) for name, t in TABLES.items()})
        assert stored_document(load_problem(path)) == stored_document(compile_problem(TRIPOD))


@quick_and_fuzzed(30, 5000, st.sampled_from(list(TABLES)), st.sampled_from(",;"), EDITS)
def test_a_damaged_table_loads_or_is_refused(name, separator, edits):
    with tempfile.TemporaryDirectory() as folder:
        text = edited(csv_text(TABLES[name], separator), edits)
        loads_or_is_refused(tabled_tripod(Path(folder), **{name: text}))


@quick_and_fuzzed(8, 1000, st.sampled_from(["sheet2", "workbook", "styles", "Strings"]), EDITS)
def test_a_damaged_workbook_loads_or_is_refused(part, edits):
    sound = io.BytesIO()
    save_workbook(sound, {"Nodes": TABLES["nodes"]})
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(sound) as source:
        with zipfile.ZipFile(Path(folder, "own.xlsx"), "w") as damaged:
            for name in source.namelist():
                damaged.writestr(name, edited(source.read(name).decode(), edits * (part in name)))
        loads_or_is_refused(tabled_tripod(Path(folder), {"nodes": "own.xlsx"}))


@quick_and_fuzzed(15, 2000, st.sampled_from(["tower25-shape", "tower132-suspension"]), EDITS)
def test_a_damaged_problem_file_loads_or_is_refused(example, edits):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "own.yaml").write_bytes(edited(example_text(example), edits).encode())
        loads_or_is_refused(Path(folder, "own.yaml"))


@quick_and_fuzzed(8, 1000, EDITS)
def test_a_damaged_drawing_is_imported_or_refused(edits):
    drawing, text = ezdxf.new(units=6), io.StringIO()
    drawing.modelspace().add_polyline3d([(0, 0, 0), (1, 1, 3), (2, 0, 0)])
    drawing.modelspace().add_line((1, 2, 0), (1, 1, 3))
    drawing.write(text)
    head, rest = text.getvalue().split("ENTITIES")
    entities, tail = rest.split("ENDSEC", 1)
    with tempfile.TemporaryDirectory() as folder:
        damaged = f"{head}ENTITIES{edited(entities, edits)}ENDSEC{tail}"
        Path(folder, "own.dxf").write_bytes(damaged.encode())
        try:
            imported = towerray.import_dxf(Path(folder, "own.dxf"))
        except InputError:
            assert not Path(folder, "own.yaml").exists()
        else:
            assert len(load_problem(imported.path).structure.ends) == imported.counts["members"]
