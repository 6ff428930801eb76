"""A load code that is defined here alone works in every command, and no other file knows a code."""

import ast
from pathlib import Path
from typing import Annotated, Literal

import jsonschema
import numpy as np
import pytest
from lines import force, line_file, line_problem
from pydantic import Field
from small_lines import small_line

import towerray
from towerray.codes.loads import standards
from towerray.codes.loads.actions import Action, StatedCase, at_node, every
from towerray.codes.loads.assumptions import CodeFigure
from towerray.codes.loads.body_wind import WindCurves
from towerray.codes.loads.cables import Weather
from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_code import LeastSteel, LoadCode
from towerray.codes.loads.registry import DEFAULT_CODE, LOAD_CODES
from towerray.errors import InputError
from towerray.mechanics.fast.engine import Engine, unbundled
from towerray.mechanics.reference import nodal_loads, solve
from towerray.model.loading import Curve
from towerray.model.quantities import STRESS, measured
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document
from towerray.problem.limits.clearances import Clearances
from towerray.problem.limits.spacings import Spacings

GUSTS = {5: 1.0, 10: 1.5, 30: 2.5}
DRAGS = {0.05: 3.6, 0.1: 3.4, 0.2: 2.9, 0.5: 2.0}


class AtlantisLine(LineEntry):
    tension_states = (*LineEntry.tension_states, "gale")

    site_pressure: Annotated[float, Field(gt=0), measured(STRESS)] = Field(description="In a gale")
    terrain: Literal["flat", "hilly"] = "flat"  # IEC 60826 has other values under this key


class Atlantis(LoadCode):
    """A code with tables for the wind on the steel, and with clearances at fixed swings."""

    name = "atlantis"
    other_names = ("AT 1",)
    title = "Atlantis 1"
    keys = AtlantisLine
    least_steel = LeastSteel(355e6, "Atlantis 1, 9.9", "S355")

    @classmethod
    def figures(cls, line):
        return super().figures(line) | {
            "gale_factor": CodeFigure(1.4, "", "on all loads; 4.2", 1),
            "winch_pull": CodeFigure(10, "kN", "on a cable being strung; 4.3"),
        }

    @classmethod
    def needed_tensions(cls, line):
        return {"gale": "Atlantis needs `gale`; add it"}

    def list_weathers(self):
        pressure = self.line.site_pressure * self.units.pascals
        if self.line.terrain == "hilly":
            pressure *= 1.25
        return {
            "gale": Weather(0, pressure=pressure, limit=0.5),
            "swing": Weather(0, pressure=pressure / 2),
            "everyday": Weather(20, limit=0.2),
            "hot": Weather(60, is_for_sag=True),
        }

    def cable_pressure(self, cable, weather, height):
        return weather.pressure or 0

    def string_pressure(self, weather, height):
        return weather.pressure or 0

    def wind_curves(self):
        return WindCurves(Curve.through(GUSTS), Curve.through(DRAGS))

    def body_wind(self, weather):
        return (2 * weather.pressure / 1.225) ** 0.5, 1.0

    def cases(self, attachments):
        gale = Action("gale")
        yield StatedCase("gale", "4.2: gale", every(gale), direction=0)
        for at in attachments:
            snapped = at_node(at.node, gale._replace(kept=0.5, spans=0.6), every(gale))
            yield StatedCase(f"snap-{at.node}", "4.2: snapped", snapped, direction=0)
        pull = 1e3 * self.figure("winch_pull")
        winched = Action("everyday", extra_pull=pull, is_straight=True)
        yield StatedCase("winch", "4.3: stringing", every(winched), is_work=True)

    def safety_factor(self, case):
        return 1.0 if case.is_work else self.figure("gale_factor")

    def swing_gaps(self):
        return {0: 0.9, 30: 0.7}

    def ground_gap(self):
        return 9.0, "5.1"

    def phase_gap(self, cable, sag, string, swing):
        return 2.5, "5.2"

    def shielding_angle(self):
        return 25.0, "5.3"


@pytest.fixture
def atlantis(monkeypatch):
    monkeypatch.setitem(LOAD_CODES, Atlantis.name, Atlantis)


ATLANTIS = {"code": "atlantis", "site_pressure": "800 Pa", "wind_speed": None, "ice": None}
CABLE = {"diameter": 0.02, "weight": 10, "string_weight": 0, "string_area": 0}
BY_HAND = ATLANTIS | {
    "terrain": "hilly",
    "support": "suspension",
    "spans": [300, 300],
    "weight_span": None,
    "deviation": 0,
    "ground_clearance": None,
    "conductor": CABLE | {"tension": {"gale": 30_000}},
}


def one_phase(keys=None, **line):
    return line_problem({"p": (6, 40)}, {}, BY_HAND | line, **keys or {})


def test_its_loads_on_the_cables(atlantis):
    problem = one_phase()
    # 1.25 · 800 Pa on 20 mm and 300 m is 6 kN, and the cable weighs 3 kN.
    assert force(problem, "gale", "p") == pytest.approx([1.4 * 6000, 0, 1.4 * -3000])
    assert force(problem, "snap-p", "p") == pytest.approx([1.4 * 3600, 1.4 * 15_000, 1.4 * -1800])
    turning = one_phase(deviation=60, figures={"winch_pull": "1200 daN"})
    assert force(turning, "gale", "p")[0] == pytest.approx(1.4 * (6000 * 0.75**0.5 + 30_000))
    assert force(turning, "winch", "p") == pytest.approx([0, 12_000, -3000])


def test_its_wind_on_the_steel(atlantis):
    problem = one_phase()
    design = problem.start_design()
    width = problem.sizing.catalog.breadth[design.sections[0]]
    # No face covers the tripod. Its middle is at 20 m, where Gt is 2, and each bar takes C(0)/2.
    seen = 40 + 2 * np.hypot(3, 40)
    on_steel = nodal_loads(problem, design, self_weight=False) - problem.loading.loads
    assert on_steel[0, :, 0].sum() == pytest.approx(1000 * 2 * 3.6 / 2 * width * seen)


def test_a_table_is_straight_between_its_points_and_level_beyond():
    gusts = Curve.through(GUSTS).at([0, 5, 7, 10, 25, 30, 90])
    assert gusts == pytest.approx([1, 1, 1.2, 1.5, 2.25, 2.5, 2.5])


def test_its_clearances(atlantis):
    limits = one_phase().limits
    gaps = [(np.degrees(each.swing), each.distance) for each in limits.of(Clearances)[0].clearances]
    assert np.array(gaps) == pytest.approx(np.array([(0, 0.91), (30, 0.71)]))  # to the cable's axis
    assert [spacing.limit for spacing in limits.of(Spacings)[0].spacings] == [9]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ({"site_pressure": None}, "line.site_pressure: this key is missing"),
        ({"site_pressure": None, "site_presure": 800}, "did you mean 'site_pressure'"),
        ({"terrain": "B"}, "line.terrain: .*'flat' or 'hilly'"),
        ({"code": "iec60826", "wind_speed": 30}, "`site_pressure` belongs to `code: atlantis`"),
        ({"zone": "A"}, "`zone` belongs to `code: itc-lat07`, not atlantis"),
        ({"conductor": CABLE | {"tension": {"everyday": 9000}}}, "Atlantis needs `gale`"),
        ({"conductor": CABLE | {"tension": {"gael": 9000}}}, "did you mean 'gale'"),
        ({"code": "atlantes"}, "did you mean 'atlantis'"),
    ],
)
def test_its_keys_are_checked(atlantis, line, words):
    with pytest.raises(InputError, match=words):
        one_phase(**line)


def test_its_least_steel(atlantis):
    with pytest.raises(InputError, match="S275 yields below the 355 MPa that Atlantis 1, 9.9"):
        one_phase({"material": {"grade": "S275"}})


def test_its_keys_are_described_and_stored(atlantis):
    schema = towerray.schema()
    keys = schema["$defs"]["LineEntry"]["properties"]
    assert keys["site_pressure"]["description"] == "Under atlantis: In a gale"
    assert {"zone", "district", "terrain"} < keys.keys()
    jsonschema.validate(line_file({"p": (6, 40)}, {}, BY_HAND), schema)
    problem = one_phase(code="AT-1")
    stored = stored_document(problem)
    assert (stored["line"]["code"], stored["line"]["site_pressure"]) == ("atlantis", 800)
    assert np.array_equal(compile_problem(stored).loading.loads, problem.loading.loads)


def drawn_line(pressure):
    file = small_line(**ATLANTIS | {"site_pressure": pressure})
    file["line"] = {key: value for key, value in file["line"].items() if value is not None}
    return file | {"outline": {"layout": "fixed"}}


def test_the_kernels_follow_its_tables(atlantis):
    problem = compile_problem(drawn_line("800 Pa") | {"stability": False})
    catalog, values = problem.sizing.catalog, problem.start_design().values
    for row in (catalog.breadth.argmin(), catalog.breadth.argmax()):  # from open to solid faces
        design = type(problem.start_design())(values, 0 * problem.start_design().sections + row)
        sizes = catalog.area[design.sections], catalog.breadth[design.sections]
        expected = solve(problem, design).forces
        found = unbundled(Engine(problem).analyse(values, *sizes), len(expected))
        assert found[:, : expected.shape[1]] == pytest.approx(expected, abs=1e-2)


def test_the_search_the_explanation_and_the_report_obey_it(atlantis, tmp_path):
    file = drawn_line("800 Pa")
    run = tmp_path / "run"
    towerray.optimize(file, workers=0, chains=1, steps=30, seed=1, out=run)
    check = towerray.check(file, run)
    assert check.feasible
    assert not towerray.check(drawn_line("2400 Pa"), run).feasible
    assert check.loads["gale"]["generated"] == "Atlantis 1, 4.2: gale"
    assert {each["key"]: each["value"] for each in check.assumptions}["line.ground_clearance"] == 9

    leg = next(name for name in check.design["sections"] if "leg" in name)
    explained = str(towerray.explain(file, leg, run))
    assert any(name in explained for name in check.loads)
    report = towerray.report(run).read_text(encoding="utf-8")
    assert "atlantis" in report and "4.3: stringing" in report and "figures.gale_factor" in report


def test_each_module_of_the_standards_gives_a_code():
    modules = {path.stem for path in Path(standards.__path__[0]).glob("[!_]*")}
    assert modules == {code.__module__.split(".")[4] for code in LOAD_CODES.values()}


def test_no_other_file_tests_for_a_code_or_imports_it():
    """A citation may name a standard. A code's name, class or own key as a whole may not appear."""
    words = set()
    for code in LOAD_CODES.values():
        words |= {code.name, code.title, code.__name__, code.keys.__name__}
        words |= code.keys.model_fields.keys() - LineEntry.model_fields.keys()
    words -= {"terrain", "zone"}  # also a key of `body_wind`, and a word of layouts and drawings
    package, found = Path(towerray.__file__).parent, []
    for path in {*package.rglob("*.py"), *(package.parent / "cli").rglob("*.py")}:
        if path.is_relative_to(standards.__path__[0]):
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for field in ("value", "id", "attr", "name", "module"):
                text = getattr(node, field, None)
                if isinstance(text, str) and (text in words or "loads.standards." in text):
                    found.append((path.name, text))
    assert found == [("registry.py", DEFAULT_CODE)]
