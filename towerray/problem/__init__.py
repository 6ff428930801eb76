"""Problem and design files: reading, validation and compilation to a frozen `Problem`."""

from towerray.problem.designs import design_document, load_design
from towerray.problem.documents import stored_document, truss_yaml
from towerray.problem.examples import example_names, example_summary, example_text
from towerray.problem.reading import compile_problem, load_problem
from towerray.problem.schema import json_schema

__all__ = [
    "compile_problem",
    "design_document",
    "example_names",
    "example_summary",
    "example_text",
    "json_schema",
    "load_design",
    "load_problem",
    "stored_document",
    "truss_yaml",
]
