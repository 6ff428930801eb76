import copy
import json

import numpy as np
import pytest
from small_families import small_family
from small_towers import small_tower

import towerray
from towerray.problem import compile_problem, stored_document
from towerray.problem.choices import chosen_problem, with_layout_option
from towerray.problem.layouts.space import layout_space
from towerray.problem.specification import specification_of
from towerray.search.layout.prices import ZonePrices, uniform_panels
from towerray.search.layout.stacking import Segment, Stacked, restacked
from towerray.search.layout.styles import PLAIN, STYLES

BRIEF = {"layout": "free", "chains": 2, "steps": 40, "seed": 3}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("free") / "run"
    return towerray.optimize(small_tower(), out=out, workers=0, **BRIEF)


@pytest.fixture
def best(run):
    return json.loads((run.folder / "best.json").read_text())


def uniform(document, style=PLAIN, aspect=0.8):
    """The problem with every free stretch in one style."""
    problem = with_layout_option(compile_problem(document), "free")
    outline = layout_space(specification_of(problem))
    layout, _ = restacked(
        outline, outline.given, lambda part: uniform_panels(part, style, aspect, 1.0), {}, True
    )
    return chosen_problem(problem, {"layout": layout.as_dict()})


def place(check, node):
    problem = check.basic_tower.problem
    return problem.structure.coordinates(check.basic_tower.design.values)[
        problem.structure.node_names.index(node)
    ]


@pytest.mark.slow
@pytest.mark.ci
def test_two_careless_panels_give_way_to_a_lighter_stack(run, tmp_path):
    halved = small_tower()  # as written, no design passes at all
    for module in halved["tower"]["modules"][:2]:
        module["panels"] = 2
    fixed = towerray.optimize(halved, out=tmp_path, workers=0, chains=1, steps=100)
    assert run.weight < 0.95 * fixed.weight
    assert place(run.best, "m3.left") == pytest.approx([-2.5, 0, 11])
    assert place(run.best, "peak") == pytest.approx([0, 0, 14])


@pytest.mark.slow
@pytest.mark.ci
def test_best_json_holds_the_layout_for_the_file_and_for_the_folder(run, best):
    assert best["layout"]["modules"][-1]["type"] == "peak"
    for problem in (small_tower(), run.folder / "problem.json"):
        assert towerray.check(problem, best).weight == run.weight
    assert towerray.check(small_tower(), run.best.design).feasible


@pytest.mark.slow
@pytest.mark.ci
def test_the_winner_is_written_as_a_short_tower_file_that_is_the_same_design(run, best, tmp_path):
    path = towerray.export(small_tower(), best, format="tower", out=tmp_path / "winner.yaml")
    again = towerray.check(path)
    assert (again.weight, again.max_utilisation) == pytest.approx(
        (run.weight, run.best.max_utilisation), rel=1e-12
    )
    assert len(path.read_text().splitlines()) < 70


def test_a_built_in_catalog_keeps_its_name_in_a_tower_file(tmp_path):
    path = towerray.export("tower132-suspension", format="tower", out=tmp_path / "t.yaml")
    assert "angles-european" in path.read_text() and "radius" not in path.read_text()


@pytest.mark.slow
@pytest.mark.ci
def test_the_report_lists_the_alternatives(run):
    assert sum(row["chosen"] for row in run.layouts) == 1 < len(run.layouts)
    page = (run.folder / "report.html").read_text()
    assert all(row["description"] in page for row in run.layouts) and "Pieces" in page


@pytest.mark.slow
@pytest.mark.ci
def test_the_result_is_the_same_on_ray(run, full_pool, tmp_path):
    other = towerray.optimize(small_tower(), out=tmp_path, pool=full_pool, **BRIEF)
    assert other.best.design == run.best.design


@pytest.mark.slow
@pytest.mark.ci
def test_a_run_that_dies_among_the_layouts_resumes_to_the_same_result(run, tmp_path):
    def die(progress):
        if (tmp_path / "layout.json").exists() and progress.stage == "laying out":
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("towerray.runs.scheduler.layouts.WRITING_SECONDS", 0)
        patch.setattr("towerray.runs.scheduler.progress.PROGRESS_SECONDS", 0)
        towerray.optimize(small_tower(), out=tmp_path, workers=0, progress=die, **BRIEF)
    stored = json.loads((tmp_path / "layout.json").read_text())
    assert stored["outcomes"] and "choice" not in stored
    assert towerray.resume(tmp_path).best.design == run.best.design


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda modules: modules[0].update(height=modules[0]["height"] / 2), "has moved"),
        (lambda modules: modules.pop(-2), "'m3' is not in its place"),
        (lambda modules: modules[-2].update(type="x"), "cannot be a 'x'"),
        (lambda modules: modules[-2].update(arm=1), "fixes the arm of 'm3'"),
        (lambda modules: [m.update(bend=True) for m in modules[:-1]], "may bend at 2 levels"),
    ],
)
def test_a_design_cannot_move_an_arm_or_loosen_a_limit(best, change, words):
    edited = copy.deepcopy(best)
    change(edited["layout"]["modules"])
    with pytest.raises(towerray.InputError, match=words):
        towerray.check(small_tower(), edited)


def test_the_bounds_of_the_widths_stay_those_of_the_file():
    given, problem = compile_problem(small_tower()), uniform(small_tower())
    for name in given.structure.variables.names:
        old, new = (p.structure.variables.names.index(name) for p in (given, problem))
        assert problem.structure.variables.lower[new] == pytest.approx(
            given.structure.variables.lower[old]
        )
        assert problem.structure.variables.upper[new] == pytest.approx(
            given.structure.variables.upper[old]
        )


def test_options_and_links_reach_the_new_groups_at_their_height():
    document = small_tower("en1993", groups={"m1.leg": {"fixed": "L100x8"}, "*": {"grade": "S275"}})
    document["fabrication"] = {"same_section": [["m[12].diagonal"]]}
    problem = uniform(document)
    heights = problem.structure.coordinates(problem.structure.variables.start)[
        problem.structure.ends, 2
    ].mean(axis=1)
    names = np.array(problem.structure.group_names)[problem.structure.member_group]
    is_fixed = problem.limits.sections.allowed.sum(axis=1)[problem.structure.member_group] == 1
    is_leg, is_diagonal = (np.char.endswith(names, part) for part in (".leg", ".diagonal"))
    assert is_fixed[is_leg & (heights < 4.5)].all() and not is_fixed[heights > 7.5].any()
    links = problem.limits.sections.linked_to[problem.structure.member_group]
    assert len(set(links[is_diagonal & (heights < 11)])) == 1
    assert {detail.material.grade for detail in problem.sizing.details} == {"S275"}


@pytest.mark.parametrize(
    "keep",
    [
        lambda file: file["tower"]["modules"][0].update(pinned=True),
        lambda file: file["tower"].update(groups={"m1.leg": {"buckling_lengths": {"weak": 0.5}}}),
    ],
)
def test_a_module_that_is_pinned_or_has_its_own_lengths_is_kept(keep):
    keep(document := small_tower("en1993"))
    first = uniform(document).layout["modules"][0]
    assert (first["name"], first["height"], first.get("panels")) == ("m1", 6, None)


def test_a_loaded_level_keeps_its_name_and_its_place():
    document = small_tower()
    document["hypotheses"]["wind"]["L1.0"] = [2, 0, 0]
    problem = uniform(document)
    row = problem.structure.node_names.index("L1.0")
    assert (
        problem.structure.origin[row, 2] == pytest.approx(6)
        and not problem.structure.placement[[3 * row + 2]].nnz
    )


@pytest.mark.slow
@pytest.mark.ci
def test_only_the_patterns_to_choose_from_are_used(tmp_path):
    document = small_tower()
    for module in document["tower"]["modules"][:2]:
        module["choose_from"] = ["k"]
    run = towerray.optimize(document, out=tmp_path, workers=0, **BRIEF)
    assert {module["type"] for module in run.best.design["layout"]["modules"][:-2]} == {"k"}


@pytest.mark.parametrize("style", STYLES, ids=lambda style: str(style.keys))
def test_a_style_has_flat_joints_only_if_it_says_so(style):
    problem = uniform(small_tower(), style, 1.0)
    assert (problem.structure.held is not None) <= style.has_flat_joints
    assert np.isfinite(towerray.check(stored_document(problem)).max_utilisation)


def test_the_cheapest_chain_follows_the_prices():
    # Panels of aspect 0.5 are cheap below and those of aspect 1 above, in a mast of width 1.
    def sizing(aspect, prices):
        shares = np.linspace(0, 1, round(8 / aspect) + 1)
        return [
            (Stacked("", 0, PLAIN, (a, b), aspect, False), {"leg": aspect * prices[a >= 0.5]})
            for a, b in zip(shares.tolist(), shares[1:].tolist(), strict=False)
        ]

    prices = ZonePrices([sizing(0.5, (1, 2)), sizing(1.0, (2, 1))])
    heights = np.linspace(0, 8, 50)
    panels = prices.cheapest(Segment(0, heights, np.ones(50), heights / 8, None), {PLAIN: 1.0})
    sizes = np.diff([0, *(panel.top for panel in panels)])
    assert sizes[:5] == pytest.approx(0.5, abs=0.07) and sizes[-3:] == pytest.approx(1, abs=0.13)


def test_a_diagonal_without_hips_stays_under_eulers_load():
    check = towerray.check(dict(stored_document(uniform(small_tower("en1993"), STYLES[7], 0.9))))
    problem = check.basic_tower.problem
    member = np.flatnonzero(
        problem.structure.member_group == problem.structure.group_names.index("m2-1.diagonal")
    )[0]
    slender = {**check.design, "sections": dict.fromkeys(check.design["sections"], "L30x3")}
    found = towerray.check(stored_document(problem), slender).basic_tower.member_checks
    whole, catalog = (
        2 * problem.structure.lengths(problem.structure.variables.start)[member],
        problem.sizing.catalog,
    )
    euler = np.pi**2 * 210e9 * catalog.area[0] * catalog.parallel_radius[0] ** 2 / whole**2
    assert found["buckling out of plane"].capacity[member] == pytest.approx(0.9 * euler, rel=0.03)


@pytest.mark.slow
@pytest.mark.ci
def test_a_dearer_piece_gives_fewer_pieces(tmp_path):
    def pieces(price):
        document = small_tower("en1993") | {"objective": "cost", "costs": {"piece": price}}
        run = towerray.optimize(document, out=tmp_path / str(price), workers=0, **BRIEF)
        return next(row["pieces"] for row in run.layouts if row["chosen"])

    assert pieces(60) < 0.8 * pieces(0)


@pytest.mark.slow
@pytest.mark.ci
def test_a_family_takes_a_free_layout(tmp_path):
    family = small_family("martinez2014")
    family["tower"]["modules"][1]["panels"] = 2
    run = towerray.optimize(family, out=tmp_path / "free", workers=0, **BRIEF)
    fixed = towerray.optimize(family, out=tmp_path / "fixed", workers=0, chains=1, steps=40)
    assert run.weight < fixed.weight and len(run.best.family) == 22
    path = towerray.export(family, run.best.design, format="tower", out=tmp_path / "family.yaml")
    assert towerray.check(path).weight == pytest.approx(run.weight)


@pytest.mark.slow
def test_a_study_and_a_time_limit_take_a_free_layout(tmp_path):
    study = towerray.study(small_tower(), seeds=2, out=tmp_path / "s", workers=0, **BRIEF)
    assert towerray.check(small_tower(), tmp_path / "s" / "best.json").weight == study.weight
    assert (tmp_path / "s" / "report.html").exists()
    timed = towerray.optimize(
        small_tower(), layout="free", time_limit=2, out=tmp_path / "t", workers=0
    )
    assert timed.feasible and timed.layouts


def test_a_truss_has_no_layout_to_free():
    with pytest.raises(towerray.InputError, match="node by node"):
        towerray.optimize("truss10-size", layout="free")
