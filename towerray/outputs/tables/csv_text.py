from towerray.files.csv_text import csv_text  # noqa: F401  TEMPORARY
