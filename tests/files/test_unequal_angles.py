from pathlib import Path

import pytest
import yaml

import towerray

CASE = Path(__file__).parents[1] / "data/cases/field/unequal-angle.yaml"
RADII = "r_x (mm),r_y (mm),r_z (mm)"


def checked(folder, titles, cells, name="L100x60x7"):
    table = f"name,t (mm),area (mm2),{titles}\n{name},7,1071,{cells}\n"
    (folder / "unequal-angles.csv").write_text(table)
    (folder / CASE.name).write_text(CASE.read_text().replace("L100x60x7", name))
    return towerray.check(folder / CASE.name)


def written_in_place(name, **section):
    problem = yaml.safe_load(CASE.read_text().replace("L100x60x7", name))
    usual = {"area": 1071e-6, "radius": 0.0131, "thickness": 0.007}
    return problem | {"catalog": {"sections": {name: usual | section}}}


def test_the_strut_buckles_about_its_smaller_radius(tmp_path):
    exported = towerray.export(CASE, format="truss", out=tmp_path / "again.yaml")
    for check in map(towerray.check, (CASE, exported)):
        assert check.governing[0].capacity == pytest.approx(62.65, abs=0.005)
        assert check.max_utilisation == pytest.approx(1.596, abs=0.0005)


@pytest.mark.parametrize("name", ["L100x60x7", "L60x100x7", "100x60x7 UA", "mine"])
@pytest.mark.parametrize("legs", ["100,60", "60,100"])
@pytest.mark.parametrize("widths", ["b d", "h b", "a b", "b1 b2", "long_leg short_leg"])
def test_legs_come_in_any_order(tmp_path, name, legs, widths):
    titles = ",".join(f"{title} (mm)" for title in widths.split())
    catalog = checked(
        tmp_path, f"{titles},{RADII}", f"{legs},32.2,17,13.1", name
    ).basic_tower.problem.sizing.catalog
    assert [*catalog.width, *catalog.short_width] == pytest.approx([0.1, 0.06])


@pytest.mark.parametrize(
    ("titles", "cells", "taken"),
    [
        (RADII, "17,32.2,13.1", 17),
        ("iy (mm),iz (mm),iu (mm),iv (mm)", "32.2,17,34,13.1", 17),
        ("Iy (cm4),Iz (cm4),iy (cm),iz (cm),iv (cm)", "111,31,3.22,1.7,1.31", 17),
        ("ry (mm),rz (mm),rv (mm)", "32.2,17,13.1", 17),
        ("rxx (mm),ryy (mm),ruu (mm),rvv (mm)", "32.2,17,34,13.1", 17),
        ("ix (mm),iy (mm),i_min (mm)", "32.2,17,13.1", 17),
        ("r_x (mm),r_z (mm)", "32.2,13.1", 13.1),
        ("Ix (cm4),Iy (cm4),r_x (mm),r_z (mm)", "111,31,32.2,13.1", 13.1),
    ],
)
def test_the_larger_radius_is_never_taken(tmp_path, titles, cells, taken):
    check = checked(tmp_path, f"b (mm),{titles}", f"100,{cells}")
    assert check.governing[0].capacity == pytest.approx(62.65 * (taken / 17) ** 2, rel=1e-3)


@pytest.mark.parametrize(
    ("titles", "cells", "name", "message"),
    [
        ("ry (mm),rz (mm)", "32.2,17", "L100x60x7", "too large for this angle's least"),
        ("parallel_radius (mm),rv (mm)", "32.2,13.1", "L100x60x7", "`parallel_radius` is too"),
        (RADII, "32.2,17,13.1", "mine", "second leg"),
    ],
)
def test_a_doubtful_row_is_refused(tmp_path, titles, cells, name, message):
    with pytest.raises(towerray.InputError, match=message):
        checked(tmp_path, f"b (mm),{titles}", f"100,{cells}", name)


def test_a_section_written_in_place_is_guarded_too():
    with pytest.raises(towerray.InputError, match="`parallel_radius` is too large"):
        towerray.check(written_in_place("L100x60x7", width=0.1, parallel_radius=0.0322))


@pytest.mark.parametrize("rules", ["asce10", "en1993"])
def test_the_long_leg_buckles_and_the_short_one_takes_the_bolts(rules):
    def by_check(**legs):
        problem = written_in_place("mine", **legs) | {"rules": rules}
        problem["truss"]["nodes"]["b"] = [0, 0.5]
        problem["hypotheses"]["pull"] = {"b": [0, 100]}
        return {k: v[0] for k, v in towerray.check(problem).basic_tower.by_check.items()}

    both = by_check(width=0.12, short_width=0.06)
    long, short = by_check(width=0.12), by_check(width=0.06)

    assert both["compression"] == long["compression"] > short["compression"]
    assert both["leg width for bolts"] == short["leg width for bolts"] > long["leg width for bolts"]
    assert all(both[check] >= short[check] for check in short)
