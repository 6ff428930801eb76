"""Tables in CSV files and workbooks, which are written into the problem before it is compiled."""

from towerray.problem.tables.inlining import BUILT_IN_CATALOGS, inline_tables

__all__ = ["BUILT_IN_CATALOGS", "inline_tables"]
