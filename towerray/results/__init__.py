"""The verdict on one design, and its tables."""
