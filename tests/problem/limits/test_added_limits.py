"""A file dropped into `towerray/problem/limits/` is a limit that everything obeys and names."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from practical_towers import tower_file

import towerray
import towerray.problem.limits as package
from towerray.problem import compile_problem
from towerray.problem.limits.registry import limit_modules
from towerray.search.methods import require_support

ADDED = Path(__file__).parent / "added"
SEARCH = {"workers": 0, "chains": 1, "seed": 0, "steps": 120}


@contextmanager
def added(name, folder):
    """Make the package find one more file."""
    folder.mkdir()
    shutil.copy(ADDED / f"{name}.py", folder)
    package.__path__.append(str(folder))
    limit_modules.cache_clear()
    try:
        yield
    finally:
        package.__path__.remove(str(folder))
        limit_modules.cache_clear()


def tower(name):
    """Whatever is cached by problem knows this one only with its added limit."""
    return tower_file(name=name, stability=False)


@pytest.fixture(scope="module")
def free(tmp_path_factory):
    return towerray.optimize(tower("free"), out=tmp_path_factory.mktemp("free") / "run", **SEARCH)


def base_over_height(check):
    return check.design["variables"]["wx0"] / 16  # the modules' heights are fixed


def greatest_foot_shear(check):
    return max(abs(row[f"factored_{axis}"]) for row in check.reactions for axis in ("Rx", "Ry"))


def hip_over_chord(check):
    hip, chord = (check.design["sections"][group] for group in ("m1.hip", "m4.chord"))
    return int(hip[1:].split("x")[0]) / max(int(chord[1:].split("x")[0]), 50)


@pytest.mark.parametrize(
    "name, check, is_kept",
    [
        ("wide_base", "base width", lambda found: base_over_height(found) >= 1 / 4 - 1e-6),
        ("foot_shear", "sliding", lambda found: greatest_foot_shear(found) <= 12 + 1e-6),
        ("wide_hips", "hip width", lambda found: hip_over_chord(found) >= 1),
    ],
)
def test_one_new_file_binds_the_search_the_check_and_the_report(
    free, tmp_path, name, check, is_kept
):
    assert free.final.feasible and not is_kept(free.final)
    with added(name, tmp_path / "limits"):
        broken = towerray.check(tower(name), free.final.design)
        run = towerray.optimize(tower(name), out=tmp_path / "run", **SEARCH)
        page = towerray.report(tmp_path / "run").read_text(encoding="utf-8")

    assert not broken.feasible and check in [failure.check for failure in broken.failures]
    assert run.final.feasible and is_kept(run.final)
    # The search steered by the limit: it did not just find a heavy design that happens to pass.
    found = {item.check: item.utilisation for item in run.final.governing}
    assert found[check] == pytest.approx(1, abs=0.02)
    assert run.final.weight < 1.3 * free.final.weight
    assert check in page


def test_a_method_refuses_a_limit_whose_kind_it_does_not_name(tmp_path):
    with added("foot_shear", tmp_path / "limits"):
        problem = compile_problem(tower("refused"))
    require_support(problem, "anneal")
    with pytest.raises(towerray.InputError, match="cannot handle .*a limit on sliding"):
        require_support(problem, "martinez2014")


def test_two_limits_may_not_share_the_name_of_their_check(tmp_path):
    with added("foot_shear", tmp_path / "limits"):
        shutil.copy(ADDED / "foot_shear.py", tmp_path / "limits" / "foot_shear_again.py")
        with pytest.raises(TypeError, match="share the name"):
            compile_problem(tower("twice"))
