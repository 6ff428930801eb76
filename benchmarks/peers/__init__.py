"""Other optimizers, on the evaluator that our own search uses."""
