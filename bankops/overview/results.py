"""A batch's results: the operator's own rows, under their own headings, with each outcome beside them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from bankops.batches import row_store
from bankops.batches.importing import profile_sheet_options
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.models import Batch
from bankops.encryption import files
from bankops.records.fields import Field
from bankops.records.masking import mask_numbers, mask_secrets
from bankops.records.rows import Row
from bankops.sheets.cells import Cell, position, shown
from bankops.sheets.workbooks import open_workbook
from bankops.sheets.writing import Value, table_as_xlsx, typed_values

_BESIDE = ("Outcome", "Reason", "The bank's code", "Reference sent", "The bank's reference")


class _Column(NamedTuple):
    heading: str
    field: Field | None  # none where the sheet's column is not sent, such as a staff number
    place: int = 0  # in the sheet, from 0


def results_as_xlsx(batch: Batch) -> bytes:
    """Every row, left out or not."""
    terms, stored = terms_of(batch), batch.rows.order_by("number")
    rows = row_store.load(batch, terms.table, stored, as_entered=True, masked=True)
    results = {each.number: each for each in stored.defer("content")}
    columns = _columns(batch, terms, rows)
    sheet_rows = _sheet_rows(batch) if any(column.field is None for column in columns) else {}
    masked = mask_numbers if terms.holds_secrets else mask_secrets

    def line(row: Row) -> list[Value]:
        result = results[row.number or 0]
        own = _own_values(columns, row, sheet_rows.get(result.number), masked)
        outcome = terms.kind.outcome_in_words(result)
        return [
            row.number,
            *own,
            outcome,
            result.reason,
            result.code,
            result.reference,
            result.bank_reference,
        ]

    headings = ["Row", *(column.heading for column in columns), *_BESIDE]
    return table_as_xlsx("Results", headings, map(line, rows))


def _columns(batch: Batch, terms: Terms, rows: Sequence[Row]) -> list[_Column]:
    """The sheet's, in its order, and then any field that was filled in some other way."""
    of_sheet = batch.sheet_reading.get("columns", ())
    columns = [
        _Column(each["heading"], terms.table.by_key.get(each["key"]), position(f"{each['letter']}1")[1])
        for each in of_sheet
    ]
    others = {key for row in rows for key in row} - {each["key"] for each in of_sheet}
    return columns + [_Column(field.title, field) for field in terms.table.fields if field.key in others]


def _sheet_rows(batch: Batch) -> Mapping[int, Sequence[Cell]]:
    """Only those that the batch took: a row typed in later may have the number of a note under the table."""
    if batch.sheet is None:
        return {}
    encoding = profile_sheet_options(batch.profile, batch.sheet_choices).encoding
    grids = {grid.name: grid for grid in open_workbook(files.read(batch.sheet), encoding).grids}
    grid, last = grids[batch.sheet_reading["worksheet"]], batch.sheet_reading["last_row"]
    return {number: cells for number, cells in zip(grid.numbers, grid.rows, strict=True) if number <= last}


def _own_values(
    columns: Sequence[_Column], row: Row, cells: Sequence[Cell] | None, masked: Callable[[str], str]
) -> Iterator[Value]:
    for column in columns:
        if column.field:
            yield from typed_values([column.field], row)
        else:
            yield _as_kept(cells[column.place], masked) if cells else None


def _as_kept(cell: Cell, masked: Callable[[str], str]) -> Value:
    if isinstance(cell, date):
        return cell
    text = shown(cell)
    is_plain_number = type(cell) in (int, float) and text.lstrip("-").replace(".", "").isdigit()
    if is_plain_number and masked(text) == text:
        return Decimal(text) if "." in text else int(text)
    return masked(text)
