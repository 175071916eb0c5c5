"""What stands beside the data and may change its meaning. The data is read as it stands, with a warning."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from bankops.records.fields import Identifier, Text
from bankops.records.findings import Finding
from bankops.records.rows import warning
from bankops.sheets.cells import Cell, joined_texts, letter, plain
from bankops.sheets.currencies import currencies_marked, currencies_named
from bankops.sheets.headings import words_of
from bankops.sheets.layout import Layout

_OTHER_UNIT = re.compile(
    r"\bin (?:cents|paise|thousands|lakhs?|lacs?|crores?|millions)\b|(?<![0-9])['’]000\b", re.I
)
_NOT_WHAT_IS_PAID = frozenset(
    (
        "tax",
        "gst",
        "vat",
        "tds",
        "cpf",
        "withholding",
        "deduction",
        "deductions",
        "discount",
        "gross",
        "basic",
    )
)


class _Words(NamedTuple):
    """What a cell may say, in lower case."""

    alone: frozenset[str] = frozenset()  # as the whole cell
    anywhere: tuple[str, ...] = ()

    def are_in(self, lowered: str) -> bool:
        """In one cell's text, or in any of many that are joined by NUL."""
        has_phrase = any(phrase in lowered for phrase in self.anywhere)
        return has_phrase or not self.alone.isdisjoint(lowered.split("\x00"))


_HELD_BACK = _Words(
    frozenset(
        ("hold", "on hold", "held", "withheld", "paid", "cancelled", "canceled", "void", "stop", "duplicate")
    ),
    ("do not pay", "don't pay", "don’t pay", "not to be paid", "already paid", "stop payment"),
)
_DITTO = _Words(
    frozenset(('"', "''", "”", "〃", "-do-", "- do -", "ditto", "same", "as above", "same as above"))
)
# A look-up of an empty cell gives 0.
_UNFILLED = _Words(frozenset(("0", "-", "?", "n/a", "tba", "tbc", "tbd", "xxx", "null")), ("\x00e.g. ",))


def cautions(
    layout: Layout, data: Sequence[int], notes: Collection[int], currencies: Sequence[str]
) -> Iterator[Finding]:
    """Rows are given by their index under the headings. `currencies` are those of the rows of data."""
    yield from _struck_rows(layout, data)
    if layout.amount_column is not None and data:
        yield from _words_in_cells(layout, data)
        yield from _titles_and_notes(layout, notes, set(currencies) - {""})
        yield from _heading_over_the_amounts(layout, layout.amount_column)
        yield from _unused_currencies(layout, data, currencies)


def _struck_rows(layout: Layout, data: Sequence[int]) -> Iterator[Finding]:
    if struck := layout.grid.struck_rows:
        message = "This row has struck-through text, and was read all the same. To leave it out, delete it."
        for number in struck.intersection(map(layout.number_of, data)):
            yield warning(layout.place(number), "", "struck-row", message)


def _words_in_cells(layout: Layout, data: Sequence[int]) -> Iterator[Finding]:
    for column, cells in enumerate(layout.columns):
        field = layout.fields.get(column)
        if field and (not isinstance(field, Text) or isinstance(field, Identifier)):
            continue
        find = _finder(cells, data)
        message = "This seems to hold the row back, but the row was read. To leave it out, delete it."
        for index in find(_HELD_BACK):
            yield _on_cell(layout, index, column, "held-row", message)
        if field:
            stand_ins = [*find(_DITTO), *(find(_UNFILLED) if field.required else ())]
            message = f"This is sent as it stands. If it is not the real {field.title}, write that out."
            yield from (_on_cell(layout, index, column, "stand-in", message) for index in stand_ins)


def _finder(cells: Sequence[Cell], data: Sequence[int]) -> Callable[[_Words], list[int]]:
    """One look at the whole column nearly always spares a look at each cell."""
    whole_column = joined_texts(cells).lower()

    def find(words: _Words) -> list[int]:
        if not words.are_in(whole_column):
            return []
        return [index for index in data if words.are_in(f"\x00{plain(cells[index]).lower()}")]

    return find


def _titles_and_notes(layout: Layout, notes: Collection[int], paid_in: set[str]) -> Iterator[Finding]:
    grid = layout.grid
    for at in (*range(layout.last_heading), *(layout.start + index for index in notes)):
        text = " ".join(filter(None, map(plain, grid.rows[at])))
        where = layout.place(grid.numbers[at])
        where[""] = text
        named = currencies_named(text)
        if _OTHER_UNIT.search(text):
            message = (
                "The amounts were read in whole units of their currency, whatever this says. Check them."
            )
            yield warning(where, "", "other-unit", message)
        elif named and paid_in and named.isdisjoint(paid_in):
            message = (
                f"The amounts were read as {' and '.join(sorted(paid_in))}, whatever this says. Check them."
            )
            yield warning(where, "", "other-currency", message)
        elif _HELD_BACK.are_in(text.lower()):
            message = "This seems to hold rows back, but they were read. To leave them out, delete them."
            yield warning(where, "", "held-row", message)


def _heading_over_the_amounts(layout: Layout, column: int) -> Iterator[Finding]:
    """Amount under Tax is not what is paid."""
    if layout.heading_number is None or not layout.last_heading:
        return
    above = layout.last_heading - 1
    words = set(words_of(plain(layout.grid.rows[above][column])))
    if words and words <= _NOT_WHAT_IS_PAID and words.isdisjoint(words_of(layout.written[column])):
        message = "The amounts were read from the column under this. Check that it is the one to send."
        yield _on_cell(layout, above - layout.start, column, "other-amount", message)


def _unused_currencies(layout: Layout, data: Sequence[int], currencies: Sequence[str]) -> Iterator[Finding]:
    for column, cells in enumerate(layout.columns):
        if column in layout.fields or layout.was_chosen(column):
            continue
        texts = filter(None, (plain(cells[index]) for index in data))
        if not all(map(currencies_marked, texts)):
            continue
        for index, currency in zip(data, currencies, strict=True):
            mark = plain(cells[index])
            if mark and currency and currency not in currencies_marked(mark):
                message = f"This column is not used, and this row's amount was read as {currency}. Check it."
                yield _on_cell(layout, index, column, "other-currency", message)


def _on_cell(layout: Layout, index: int, column: int, code: str, message: str) -> Finding:
    """The cell may be in a column that no field uses."""
    number = layout.number_of(index)
    where = layout.place(number)
    where[""] = plain(layout.grid.rows[layout.start + index][column])
    key = layout.fields[column].key if column in layout.fields else ""
    found = warning(where, "", code, message)
    return replace(found, key=key, column=layout.headings[column], cell=f"{letter(column)}{number}")
