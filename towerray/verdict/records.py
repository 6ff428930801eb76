from towerray.verdict.tables import member_table, reaction_table  # TEMPORARY


def member_records(tower, grades):  # type: ignore
    return member_table(tower, grades).records()


def reaction_records(tower):  # type: ignore
    return reaction_table(tower).records()
