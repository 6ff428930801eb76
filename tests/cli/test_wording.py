"""What the command line says of itself."""

from towerray.cli.main import app
from typer.testing import CliRunner

from towerray.outputs.terminal.progress import study_display
from towerray.runs.studies.outcome import StudyProgress


def test_a_study_names_its_layout_stage(capsys):
    with study_display() as show:
        show(StudyProgress("laying out", 0, 0, 2, "kg", None, None))
    assert capsys.readouterr().err.strip() == "Trying layouts"


def test_the_help_says_that_a_bare_line_has_a_free_layout():
    text = CliRunner().invoke(app, ["optimize", "--help"], env={"COLUMNS": "300"}).output
    assert "free for a bare line" in " ".join(text.split())
