import json

import pytest
from kinked_masts import mast
from section_bars import bar
from towerray.cli.main import app
from typer.testing import CliRunner
from worked_towers import evaluated, sized_tower, tiny_family, varied_problems

import towerray
from towerray.verdict.explanation.calculation import Calculation

PROBLEMS = dict(varied_problems())
LARGER, IN_CI = ("family", "tower", "runs", "martinez"), (pytest.mark.slow, pytest.mark.ci)


def explanations(check):
    groups = range(len(check.verdict.problem.structure.group_names))
    return list(map(Calculation(check, groups).explanation, groups))


def assert_it_adds_up(check):
    """Each printed formula gives its printed value, and the verdict's check is among them."""
    governing = {item.group: item for item in check.governing}
    for group in explanations(check):
        for worked in group.checks:
            assert worked.steps[-1].value == pytest.approx(worked.utilisation) and worked.clause
            for step in (step for step in worked.steps if step.formula):
                assert evaluated(step.numbers) == pytest.approx(step.value, 1e-3, 1e-9), str(step)
        item = governing[group.group]
        judged = [worked for worked in group.checks if worked.check == item.check][-1]
        assert judged.utilisation == pytest.approx(item.utilisation, rel=1e-7)
        assert max(c.utilisation for c in group.checks) == pytest.approx(item.utilisation)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=IN_CI if name.endswith(LARGER) else ()) for name in PROBLEMS]
)
def test_every_formula_gives_the_value_beside_it(name):
    assert_it_adds_up(towerray.check(PROBLEMS[name]))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in towerray.examples() if name != "family132"])
def test_every_formula_of_an_example_gives_the_value_beside_it(name):
    assert_it_adds_up(towerray.check(name))


def test_the_load_of_an_unequal_angle_is_a_root_of_the_printed_equation():
    checks = towerray.explain(PROBLEMS["en1993-unequal"], "bar").checks
    at = {step.symbol: step.value for step in checks[1].steps}
    n, u, v = at["NTF"], at["NTF"] - at["Nu"], at["NTF"] - at["Nv"]

    assert u * v * (n - at["NT"]) == pytest.approx(n * n * (at["su"] * v + at["sv"] * u))


@pytest.mark.slow
@pytest.mark.ci
def test_a_family_is_explained_at_the_variant_that_governs():
    family = tiny_family()
    group, variants = "m2.diagonal", ("body+0_legs+0", "body+2_legs+0")
    common = next(n for n in towerray.check(family).grades if n.endswith(group))

    worst = towerray.explain(family, common).checks[0]
    alone = {name: towerray.explain(family, common, variant=name).checks[0] for name in variants}

    assert worst.utilisation == pytest.approx(max(each.utilisation for each in alone.values()))
    assert worst.demand == pytest.approx(alone[worst.variant].demand)


def test_the_bending_at_a_kink_is_worked_out(tmp_path):
    document = mast(bow=0.15)[0]
    check = towerray.check(document, report=tmp_path / "mast.html")
    leg = towerray.explain(document, "leg")

    assert_it_adds_up(check)
    bending = next(worked for worked in leg.checks if worked.check == leg.governing)
    assert (bending.check, bending.hypothesis) == ("axial force with bending", "wire")
    assert bending.steps[-1].formula == "N/NR + M/MR"
    assert "N/NR + M/MR" in (tmp_path / "mast.html").read_text()


def test_a_run_without_hips_shows_its_cap():
    document = mast("redundants")[0]
    document["truss"]["groups"]["lacing"]["pinned_runs"] = True

    assert_it_adds_up(towerray.check(document))
    assert "min(Pc, 0.9·NE)" in str(towerray.explain(document, "lacing"))


def test_what_is_from_memory_is_marked():
    text = str(towerray.explain(PROBLEMS["en1993-one-bolt"], "bar"))

    assert "η = 0.8 " in text and "Annex G †" in text and "† marks a clause" in text


def test_the_command_prints_the_steps_or_json_and_suggests_a_group(tmp_path):
    (file := tmp_path / "bar.json").write_text(json.dumps(bar(section="L60x6")))

    text, data, wrong = (
        CliRunner().invoke(app, ["explain", str(file), *more])
        for more in (["bar"], ["bar", "--json"], ["bat"])
    )

    assert "L = 3000 mm" in text.output and "load case h0" in text.output and "FAILS" in text.output
    assert json.loads(data.output)["checks"][0]["demand"] == pytest.approx(-80, rel=0.01)
    assert wrong.exit_code == 2 and "'bar'" in wrong.output


def test_a_file_in_feet_is_worked_in_kips_and_inches():
    problem = sized_tower("asce10", units={"length": "ft", "force": "kip", "mass": "lb"})

    steps = {step.symbol: step for step in towerray.explain(problem, "m1.leg").checks[0].steps}

    assert (steps["t"].result, steps["Fy"].result) == ("0.3937 in", "39.885 ksi")
