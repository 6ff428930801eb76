"""How large an input may be. Each limit is far above real use, and is tested before the work."""

MOST_FILE_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20  # of a workbook, which is a zip archive
MOST_NESTING = 32
MOST_VALUES = 2_000_000  # in one file or table, with aliases written out
MOST_COLUMNS = 256
MOST_MEMBERS = 100_000
MOST_MODULES = 1_000
MOST_VARIABLES = 10_000
MOST_SECTIONS = 10_000
MOST_HYPOTHESES = 2_000
MOST_FORCES = 10_000_000  # members times hypotheses
MOST_CHAINS = 10_000


def excess(count: int, most: int, things: str) -> str:
    return f"{count:,} {things} are more than the limit of {most:,}"
