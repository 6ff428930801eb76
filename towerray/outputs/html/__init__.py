"""The report: one HTML file, of a design, a run, a study or a comparison of several."""
