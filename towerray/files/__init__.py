"""Text and tables become data, and every fault keeps its line number."""
