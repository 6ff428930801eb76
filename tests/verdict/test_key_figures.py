"""The base, the foot loads, the sway and the pieces, and the variables that lie on a bound."""

import pytest
from small_families import small_family

import towerray
from towerray.outputs.terminal.check import print_check

# An A-frame 6 m wide and 4 m high, with bars of 5 m and E·A = 100 MN.
FRAME = {
    "units": {"length": "m", "force": "kN", "mass": "kg"},
    "material": {"E": 2e8, "density": 7850},
    "rules": {"code": "allowable-stress", "tension": 2e5, "compression": 2e5},
    "stability": False,
    "catalog": {"areas": [5e-4]},
    "hypotheses": {"wind": {"top": [30, -8]}},
    "safety_factors": {"wind": 2},
    "truss": {
        "variables": {
            "w": {"start": 6, "min": 6, "max": 9},
            "h": {"start": 4, "min": 2, "max": 5},
        },
        "nodes": {"left": ["-w/2", 0], "right": ["w/2", 0], "top": [0, "h"]},
        "supports": {"left": "xy", "right": "xy"},
        "groups": {"legs": {"members": [["left", "top"], ["right", "top"]]}},
    },
}


def test_the_figures_are_the_hand_solution():
    # The bars take +20 and −30 kN, and a unit force across the top gives them ±5/6.
    sway = (20 + 30) * 5 / 6 * 5 / 1e5

    assert towerray.check(FRAME).key_figures == pytest.approx(
        {"base_x": 6, "base_y": None, "sway": sway, "pieces": 2}
        | {"foot_compression": 2 * 24, "foot_uplift": 2 * 16, "foot_shear": 2 * 18}
    )


@pytest.mark.parametrize(
    ("values", "reached"),
    [({"w": 6, "h": 4}, ["w"]), ({"w": 8.999, "h": 2}, ["w", "h"]), ({"w": 6.01, "h": 4.99}, [])],
)
def test_a_variable_is_named_only_at_an_end_of_its_range(values, reached):
    check = towerray.check(FRAME, {"variables": values, "sections": {"legs": 5e-4}})

    assert check.as_dict()["bounds_reached"] == reached


def test_the_terminal_and_the_report_give_the_same_figures(tmp_path, capsys):
    print_check(towerray.check(FRAME, report=tmp_path / "report.html"))

    printed = " ".join(capsys.readouterr().out.split())
    for text in (printed, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "compression 48.0, uplift 32.0, shear 36.0 kN" in text
        assert "6.00 m" in text and "2.1 mm" in text and "w at its min of 6" in text


def test_a_family_gives_the_figures_of_its_worst_tower():
    family = small_family()
    whole = towerray.check(family)
    basic = towerray.check(family, variant=whole.family[0]["name"])

    assert whole.key_figures["foot_uplift"] == max(row["foot_uplift"] for row in whole.family)
    for key in ("base_x", "foot_compression", "sway"):
        assert whole.key_figures[key] > basic.key_figures[key]
