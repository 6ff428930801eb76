"""What a folder must hold for its run to carry on, and how it travels."""

import base64
import io
import json
import zipfile

import pytest
from small_problems import bracket

from towerray import InputError, RunError
from towerray.api.run_options import start_and_settings
from towerray.runs.checkpoints import Checkpointer, read_checkpoints
from towerray.runs.folder import RunFolder
from towerray.runs.jobs.archive import MARK, open_archive, pack, unpack
from towerray.runs.plan import Plan
from towerray.search.state import Sample

HISTORY = [(0.25, Sample(1, 0.1, 2.0, None, 3.0, 4.0, 5.0, 0.5))]


@pytest.fixture
def plan(tmp_path):
    """Two chains, of which the second has a checkpoint."""
    plan = Plan.create(*start_and_settings(bracket(), chains=2, steps=9), tmp_path / "run", False)
    states = plan.settings.start_chains()
    states[1] = states[1].model_copy(update={"step": 4, "memory": {"random": 2**100 + 1}})
    checkpointer = Checkpointer(plan.folder, states, [[], HISTORY])
    checkpointer.mark(1)
    checkpointer.write_all(seconds=1.5)
    return plan


def reopen(path):
    plan = Plan.load(path)
    return read_checkpoints(plan.folder, plan.settings)


def test_a_folder_travels_as_text_and_gives_back_its_chains(plan, tmp_path):
    (plan.folder.path / ".best.json.1.partial").write_text("half")

    unpack(open_archive(f"a line of log\n{pack(plan.folder.path)}another"), tmp_path / "copy")

    states, histories, seconds = reopen(tmp_path / "copy")
    assert [(state.step, state.memory) for state in states] == [
        (0, {}),
        (4, {"random": 2**100 + 1}),
    ]
    assert (histories, seconds) == ([[], HISTORY], 1.5)
    assert not list((tmp_path / "copy").glob(".*"))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("problem.json", '"bracket"', '"other"', "has changed since the run began"),
        ("run.json", '"format": 1', '"format": 2', "has format 2"),
        ("run.json", '"chains": 2', '"chains": 0', "settings: --chains: got 0"),
        ("run.json", '"settings"', '"lost"', "before it saved anything"),
        ("chains/1.json", "]]}}", "", "is damaged; delete it"),
        ("chains/1.json", '"rows"', '"lost"', "not a whole checkpoint"),
        ("chains/1.json", '"seed": 0', '"seed": 1', "another chain or run"),
    ],
)
def test_a_damaged_folder_is_refused_with_a_remedy(plan, name, old, new, message):
    path = plan.folder.path / name
    path.write_text(path.read_text().replace(old, new))

    with pytest.raises(InputError, match=message):
        reopen(plan.folder.path)


def test_a_run_that_is_going_cannot_be_overwritten(plan):
    with plan.folder.locked(), pytest.raises(InputError, match="still going"):
        RunFolder.claim(plan.folder.path, "name", overwrite=True)
    assert json.loads(plan.folder.record_file.read_text())["settings"]["steps"] == 9


def test_an_archive_that_is_cut_short_or_points_outside_is_refused(plan):
    with pytest.raises(RunError, match="damaged"):
        open_archive(pack(plan.folder.path)[:-200])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("../outside.json", "{}")
    with pytest.raises(RunError, match="outside itself"):
        open_archive(MARK + base64.b64encode(buffer.getvalue()).decode())
