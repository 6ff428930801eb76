import json

import numpy as np
import pytest

import towerray


@pytest.mark.parametrize("example", ["tower132-suspension", "line220"])
def test_a_crossed_diagonal_bends_most_easily_at_45_degrees_to_its_face(example, tmp_path):
    # One leg of the angle lies in the face, and its weak direction halves the corner.
    path = towerray.export(example, format="model", out=tmp_path / "model.json")
    model = json.loads(path.read_text())
    assert model["crossings"]
    for pair in model["crossings"]:
        members = [model["members"][index] for index in pair]
        spans = [np.subtract(*(model["nodes"][node] for node in m["nodes"])) for m in members]
        normal = np.cross(*spans) / np.linalg.norm(np.cross(*spans))
        for member, span in zip(members, spans, strict=True):
            assert abs(normal @ member["weak"]) == pytest.approx(0.5**0.5)
            assert span @ member["weak"] == pytest.approx(0, abs=1e-9)
