import numpy as np
from small_problems import bracket

from towerray.model import Design
from towerray.problem import compile_problem
from towerray.runs.studies.agreement import agreement


def test_seeds_agree_when_four_in_five_do():
    document = bracket()
    bounds = {"start": 300, "min": 200, "max": 400}  # so within 4 of the median counts
    document["truss"]["variables"] = {"rise": bounds, "reach": bounds}
    document["truss"]["nodes"] |= {"top": [0, "rise"], "tip": ["reach", 0]}
    values = [(300, 300), (301, 305), (299, 295), (303.9, 301), (390, 299)]
    sections = [(4, 3), (4, 3), (4, 3), (4, 2), (5, 2)]
    designs = [Design(np.array(v), np.array(s)) for v, s in zip(values, sections, strict=True)]

    found = agreement(compile_problem(document), designs)

    assert [(g.name, g.agreed, g.sections) for g in found.groups] == [
        ("tie", True, [(5.0, 4), (6.0, 1)]),
        ("strut", False, [(4.0, 3), (3.0, 2)]),
    ]
    assert [(v.name, v.agreed, v.share, v.median, v.most) for v in found.variables] == [
        ("rise", True, 0.8, 301, 390),
        ("reach", False, 0.6, 300, 305),
    ]
