from towerray.verdict.members import connections  # TEMPORARY


def stitch_spacings(of):
    return connections.stitch_spacings(of.problem, of.design, of.envelope)
