"""How large a sheet may be, and the refusal of a file that cannot be read at all."""

from collections.abc import Iterator
from contextlib import contextmanager

MOST_BYTES = 100 * 1024 * 1024
MOST_ROWS = 1_000_000  # besides the row of headings; empty rows do not count
LAST_ROW = 4_000_000  # empty rows included
MOST_COLUMNS = 1_000
MOST_CELLS = 30_000_000  # rows times columns, over all worksheets
MOST_CHARACTERS = 300_000_000  # a workbook stores a repeated text once, so this is not bound by its size
MOST_WORKSHEETS = 250
MOST_UNPACKED_BYTES = 1024 * 1024 * 1024
MOST_COMPRESSION = 200
MOST_DEPTH = 100


class SheetError(Exception):
    """A file or worksheet that cannot be read. Its text is the message."""

    def __init__(self, code: str, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.row = row


def over_limit(limit: str, advice: str = "Split it into smaller sheets.") -> SheetError:
    return SheetError("over-limit", f"The sheet is over the limit of {limit}. {advice}")


def too_many_rows() -> SheetError:
    return over_limit(f"{MOST_ROWS:,} rows")


def too_many_columns() -> SheetError:
    return over_limit(f"{MOST_COLUMNS:,} columns", "Delete the columns to the right of the table.")


def too_many_cells() -> SheetError:
    return over_limit(
        f"{MOST_CELLS:,} cells (rows times columns)", "Delete stray cells and unused columns, or split it."
    )


def damaged() -> SheetError:
    return SheetError(
        "damaged-file", "The file is damaged or incomplete. Open it in your spreadsheet and save a new copy."
    )


@contextmanager
def as_damage() -> Iterator[None]:
    """Libraries fail on a damaged file in every way there is. One written in Rust may panic."""
    try:
        yield
    except (SheetError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as problem:
        raise damaged() from problem


class Allowance:
    """What is left of the limits that a workbook's worksheets share."""

    def __init__(self) -> None:
        self._cells = MOST_CELLS
        self._characters = MOST_CHARACTERS

    def take_cells(self, count: int) -> None:
        if count > self._cells:
            raise too_many_cells()
        self._cells -= count

    def take_characters(self, count: int) -> None:
        if count > self._characters:
            raise over_limit(f"{MOST_CHARACTERS:,} characters")
        self._characters -= count
