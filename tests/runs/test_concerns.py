import json

import pytest
from small_problems import bracket
from towerray.cli.main import app
from typer.testing import CliRunner

import towerray
from towerray.runs.concerns import chain_concern, concern_warnings
from towerray.search.state import Sample

FLAT = [100.0] * 100
FALLING = [200.0 - step for step in range(100)]


@pytest.mark.parametrize(
    ("masses", "acceptance", "stop_reason", "concern"),
    [
        (FLAT, 0.3, "budget spent", None),
        (FLAT, 0.0, "budget spent", "stalled"),
        (FLAT, 0.0, "converged", "stalled"),
        ([None] * 100, 0.0, "budget spent", "stalled"),
        (FLAT[:10], 0.0, "budget spent", None),
        (FALLING, 0.3, "budget spent", "cut off"),
        (FALLING, 0.3, None, None),
        ([*FLAT, 80.0], 0.3, "budget spent", None),  # the last polish
    ],
)
def test_a_history_is_judged(masses, acceptance, stop_reason, concern):
    samples = [
        Sample(i, 0.0, 1.0, mass, 1.0, 1.0, 1.0, acceptance) for i, mass in enumerate(masses)
    ]

    assert chain_concern(samples, stop_reason) == concern


def test_chains_with_one_concern_share_a_warning():
    stalled, cut_off = concern_warnings({0: "stalled", 1: None, 2: "stalled", 3: "cut off"})

    assert stalled.startswith("chains 0, 2 stalled") and cut_off.startswith("chain 3 ran out")


def test_the_summary_the_record_and_the_report_all_warn(tmp_path):
    healthy = towerray.optimize(bracket(), out=tmp_path, chains=1, steps=60, workers=0)
    path = tmp_path / "chains" / "0.json"
    checkpoint = json.loads(path.read_text())
    for row in checkpoint["history"]["rows"]:
        row[1:] = Sample(*row[1:])._replace(acceptance=0.0, best_mass=32.8)
    path.write_text(json.dumps(checkpoint))

    summary = CliRunner().invoke(app, ["resume", str(tmp_path), "--workers", "0"]).stdout

    assert healthy.chains[0].concern is None
    assert "Warning: chain 0 stalled" in summary
    assert "chain 0 stalled" in json.loads((tmp_path / "run.json").read_text())["warnings"][-1]
    assert "chain 0 stalled" in (tmp_path / "report.html").read_text()
