"""Other formats for a problem and its design."""
