from towerray.problem import load_problem, stored_document


def ten_thousand_members():
    problem = stored_document(load_problem("tower220"))
    modules = [{"type": "k", "height": 7, "width": 12}] * 104
    return {key: problem[key] for key in ("format", "units", "material", "rules", "catalog")} | {
        "self_weight": False,
        "hypotheses": {"wind": {"L100.0": [0.01, 0, 0]}},
        "tower": {"base": {"width": 12}, "modules": modules},
    }
