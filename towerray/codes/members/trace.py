from towerray.codes.members.formulas import Term as Figure  # TEMPORARY

Figure.keys = property(lambda self: self.usual_symbols)
