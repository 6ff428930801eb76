"""One module or package for each load code. The registry finds each `LoadCode` here."""
