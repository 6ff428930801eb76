"""The checks of members and their bolts, and the hand calculation behind each."""
