"""Goes once its callers have moved."""

from towerray.search.evaluation.limits import StackedRows

GeometryChecks = StackedRows
