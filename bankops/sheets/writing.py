"""Rows and reports as sheets for people. What `rows_as_*` write, `read_sheet` reads back the same."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import TYPE_CHECKING

from bankops.records.fields import Amount, Date, Field
from bankops.records.rows import Row
from bankops.records.table import Table
from bankops.sheets.cells import EXACT_DIGITS
from bankops.sheets.children import link_field
from bankops.sheets.headings import headings_for
from bankops.sheets.texts import guarded

if TYPE_CHECKING:
    from openpyxl import Workbook

Value = str | Decimal | date | int | None

_AMOUNT = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_ISO_DATE = re.compile(r"(?:19[1-9][0-9]|2[01][0-9]{2})-[0-9]{2}-[0-9]{2}")
_LIKE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_ROWS_MEASURED = 100


def rows_as_xlsx(table: Table, rows: Sequence[Row]) -> bytes:
    from bankops.sheets.xlsx_cells import new_workbook, saved

    workbook = new_workbook()
    _add_rows(workbook, table.title, table.fields, (_texts(table.fields, row) for row in rows))
    for child in table.children:
        lines = (
            [*_texts([table.by_key[child.link_key]], row), *_texts(child.fields, line)]
            for row in rows
            for line in row.children.get(child.key, ())
        )
        _add_rows(workbook, child.title, [link_field(table, child), *child.fields], lines)
    return saved(workbook)


def rows_as_csv(table: Table, rows: Sequence[Row]) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8. It has no room for the lines under a row."""
    target = io.StringIO(newline="")
    writer = csv.writer(target)
    writer.writerow(map(_for_csv, table.fields, headings_for(table.fields, "name")))
    writer.writerows(map(_for_csv, table.fields, _texts(table.fields, row)) for row in rows)
    return target.getvalue().encode("utf-8-sig", "replace")


def table_as_xlsx(title: str, headings: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    from bankops.sheets.xlsx_cells import new_workbook, saved

    workbook = new_workbook()
    _add_table(workbook, title, headings, rows)
    return saved(workbook)


def typed_values(fields: Sequence[Field], row: Row) -> list[Value]:
    return list(map(_typed, fields, _texts(fields, row)))


def _texts(fields: Sequence[Field], row: Row) -> list[str]:
    """A faulty value is written as it was given, for the operator to correct."""
    if row.refused:
        return [row.get(field.key) or row.refused.get(field.key, "") for field in fields]
    return [row.get(field.key, "") for field in fields]


def _for_csv(field: Field, text: str) -> str:
    if isinstance(field, Amount) and _LIKE_THOUSANDS.fullmatch(text):
        return text + "0"  # 1.2000 cannot be taken for twelve hundred
    return text and guarded(text, field, against_formulas=True)


def _add_rows(workbook: "Workbook", title: str, fields: Sequence[Field], rows: Iterable[list[str]]) -> None:
    values = (list(map(_typed, fields, row)) for row in rows)
    _add_table(workbook, title, headings_for(fields, "name"), values)


def _typed(field: Field, text: str) -> Value:
    if not text:
        return None
    if isinstance(field, Amount) and _AMOUNT.fullmatch(text):
        return Decimal(text)
    if isinstance(field, Date) and _ISO_DATE.fullmatch(text):
        try:
            return date.fromisoformat(text)
        except ValueError:
            return text
    return guarded(text, field, against_formulas=False)


def _add_table(
    workbook: "Workbook", title: str, headings: Sequence[str], rows: Iterable[Sequence[Value]]
) -> None:
    from bankops.sheets import xlsx_cells

    worksheet = xlsx_cells.add_worksheet(workbook, title)
    rest: Iterator[Sequence[Value]] = iter(rows)
    first = list(islice(rest, _ROWS_MEASURED))
    lengths = [len(heading) for heading in headings]
    for row in first:
        for index, value in enumerate(row[: len(lengths)]):
            lengths[index] = max(lengths[index], len(str(value or "")) + 2)
    xlsx_cells.set_widths(worksheet, lengths)
    xlsx_cells.add_headings(worksheet, headings)

    def cell(value: Value) -> object:
        if isinstance(value, Decimal | int) and not _fits_a_number_cell(Decimal(value)):
            value = f"{Decimal(value):f}"
        if isinstance(value, str):
            return xlsx_cells.text_cell(worksheet, value, stays_text=value[:1].isdigit()) if value else None
        if isinstance(value, Decimal):
            decimals = -int(value.as_tuple().exponent)
            return xlsx_cells.formatted_cell(worksheet, value, xlsx_cells.amount_format(decimals))
        if isinstance(value, datetime):
            return xlsx_cells.formatted_cell(
                worksheet, value.replace(tzinfo=None), f"{xlsx_cells.DATE_FORMAT} hh:mm"
            )
        if isinstance(value, date):
            return xlsx_cells.formatted_cell(worksheet, value, xlsx_cells.DATE_FORMAT)
        return value

    for row in chain(first, rest):
        worksheet.append(list(map(cell, row)))


def _fits_a_number_cell(number: Decimal) -> bool:
    return number.is_finite() and len(f"{abs(number):f}".replace(".", "").lstrip("0")) <= EXACT_DIGITS
