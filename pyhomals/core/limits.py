"""The stated size limits. Each is checked before the memory is asked for."""

from pyhomals.core.errors import PyhomalsError

MAX_DATA_CELLS = 2_000_000_000
MAX_VARIABLES = 100_000
MAX_DIMENSIONS = 1_000
MAX_ARRAY_CELLS = 1_000_000_000


def check_data_size(rows: int, variables: int) -> None:
    """Refuse a table past the limits."""
    if variables > MAX_VARIABLES or rows * variables > MAX_DATA_CELLS:
        raise PyhomalsError(
            f"data is too large: {rows:,} rows by {variables:,} variables. The limit is "
            f"{MAX_DATA_CELLS:,} cells and {MAX_VARIABLES:,} variables. Fit a sample, or count "
            "identical rows and pass the counts as weights."
        )


def check_array_size(name: str, rows: int, columns: int, advice: str) -> None:
    """Refuse to build an array of results past the limit."""
    if rows * columns > MAX_ARRAY_CELLS:
        raise PyhomalsError(
            f"{name} would be too large: {rows:,} by {columns:,} numbers, where the limit for "
            f"one array is {MAX_ARRAY_CELLS:,}. " + advice
        )
