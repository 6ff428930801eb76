"""The verdict and every output use one set of bolts: those that are stated, or else listed."""

import json

import pytest
from load_case_files import capacity, case_document, case_path
from section_bars import bar
from small_families import small_family

import towerray
from towerray.errors import InputError

M12_SHEAR = 0.6 * 800 * 84.3 / 1.25 / 1e3  # kN


def test_the_bolts_that_are_there_decide(tmp_path):
    case = case_path("loads/built-bolts")
    found = towerray.check(case)
    worst = found.governing[0]
    assert (worst.group, worst.check, worst.bolts) == ("tie", "bolts in tension", "2 × M12")
    assert worst.utilisation == pytest.approx(100 / (2 * M12_SHEAR), rel=5e-3)
    assert found.bolts["tie"]["utilisation"] == worst.utilisation and not found.feasible
    assert towerray.explain(case, "tie").utilisation == worst.utilisation
    model = towerray.export(case, format="model", out=tmp_path / "model.json")
    assert json.loads(model.read_text())["members"][1]["tension"] == pytest.approx(2 * M12_SHEAR)


def test_the_listed_bolts_are_those_of_the_verdict_and_the_export(tmp_path):
    document = bar(1000, loads=(30,), section="L60x6")
    found = towerray.check(document)
    assert (found.bolts["bar"]["number"], found.bolts["bar"]["size"]) == (1, "M12")
    assert found.max_utilisation == pytest.approx(30 / M12_SHEAR, rel=5e-3)
    model = towerray.export(document, format="model", out=tmp_path / "model.json")
    assert json.loads(model.read_text())["members"][0]["tension"] == pytest.approx(M12_SHEAR)


def test_one_bolt_is_listed_only_if_the_strut_passes_with_its_reduction():
    def strut(push, **keys):
        return towerray.check(bar(2000, loads=(-push,), section="L60x6", **keys))

    whole = capacity(strut(1, bolts={"number": 2, "size": "M12"}), "compression")
    light, heavy = strut(0.75 * whole), strut(0.85 * whole)
    assert [each.bolts["bar"]["number"] for each in (light, heavy)] == [1, 2]
    assert capacity(light, "compression") == pytest.approx(0.8 * whole)
    assert capacity(heavy, "compression") == pytest.approx(whole)
    assert not strut(0.85 * whole, bolts={"number": 1, "size": "M20"}).feasible


def test_a_search_sizes_a_member_for_its_stated_bolts(tmp_path):
    document = bar(1000, loads=(30,), bolts={"number": 1, "size": "M12"})
    run = towerray.optimize(document, out=tmp_path / "run", workers=0, chains=1, steps=20)
    assert run.feasible and run.best.governing[0].bolts == "1 × M12"
    assert run.best.bolts["bar"]["utilisation"] <= 1


@pytest.mark.slow
@pytest.mark.ci
def test_every_tower_of_a_family_has_the_same_bolts():
    def joints(check):
        return {group: (own["number"], own["size"]) for group, own in check.bolts.items()}

    family = towerray.check(small_family())
    for name in (family.family[0]["name"], family.family[-1]["name"]):
        assert (
            joints(towerray.check(small_family(), variant=name)).items() <= joints(family).items()
        )
    for part in family.verdict.towers:
        assert set(part.design.bolts) <= set(family.verdict.design.bolts)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("tie", {"bolts": {"number": 2, "size": "3/4"}}, "use one of M12"),
        ("tie", {"single_bolt_ends": 2}, "gives each end one"),
        ("chord", {"bolts": {"number": 3, "size": "M16"}}, "even number"),
    ],
)
def test_bolts_that_cannot_be_are_refused(name, keys, message):
    document = case_document("loads/built-bolts")
    document["truss"]["groups"][name] |= keys
    with pytest.raises(InputError, match=message):
        towerray.check(document)
