"""Steels that are no built-in grade, and unequal and double angles, in and out again."""

from pathlib import Path

import pytest

import towerray

MAST = (Path(__file__).parents[1] / "data/cases/field/mast.std").read_text()


def checked_and_again(text, folder):
    (folder / "own.std").write_text(text)
    first = towerray.import_staad(folder / "own.std")
    exported = towerray.export(first.path, format="staad", out=folder / "again.std")
    second = towerray.import_staad(exported)
    assert not first.warnings and not second.warnings
    return towerray.check(first.path), towerray.check(second.path)


def test_steels_are_taken_as_numbers(tmp_path):
    text = MAST.replace("2.1e+08", "2.05e+08").replace("275000 FU 430000", "253200 FU 407800")
    text = text.replace("FINISH", "PARAMETER\nFYLD 330000 MEMB _LEGS\nFINISH")
    for check in checked_and_again(text, tmp_path):
        legs, web = (detail.material for detail in check.basic_tower.problem.sizing.details[:2])
        assert [legs.yield_stress, web.yield_stress] == pytest.approx([330e6, 253.2e6])
        assert [web.tensile_strength, web.modulus] == pytest.approx([407.8e6, 205e9])


@pytest.mark.parametrize(
    ("given", "name", "area"),
    [
        ("LD L60X60X6 SP 0.008", "2L60x6", 13.82),
        ("SA L60X60X6 SP 0.01", "2L60x6 cruciform", 13.82),
        ("SD L100X65X7 SP 0.01", "2L100x65x7 SLBB", 22.4),
        ("ST L100X65X7", "L100x65x7", 11.2),
        ("ST ISA95X55X7", "L95x55x7", 10.01),
        ("ST L4X4X1/4", "L4x4x1/4", 12.45),
    ],
)
def test_other_angles_keep_their_size_and_capacity(tmp_path, given, name, area):
    first, second = checked_and_again(MAST.replace("ST L100X100X8", given), tmp_path)
    row = first.basic_tower.design.sections[1]
    assert first.basic_tower.problem.sizing.catalog.labels[row] == name
    assert first.basic_tower.problem.sizing.catalog.area[row] * 1e4 == pytest.approx(
        area, rel=0.005
    )
    assert second.weight == pytest.approx(first.weight)
    assert second.max_utilisation == pytest.approx(first.max_utilisation, rel=1e-6)
