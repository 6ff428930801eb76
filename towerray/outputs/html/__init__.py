"""The report: one HTML file, built from run folders and study folders alone."""
