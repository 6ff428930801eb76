"""One builder for each table. The terminal, the report and the sheets all start from these.

A table that does not apply to a design has no rows.
"""
