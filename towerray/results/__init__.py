"""What a check or a run yields, and the files that hold it."""
