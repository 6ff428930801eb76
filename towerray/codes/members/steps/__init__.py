from towerray.codes.members import rule_sets  # TEMPORARY


def wording(code):
    return rule_sets()[code]
