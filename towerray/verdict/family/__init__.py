"""The towers of a family, one by one, and the verdict on them all."""
