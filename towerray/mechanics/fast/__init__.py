"""The compiled solver that the search uses. The confirmation never does."""
