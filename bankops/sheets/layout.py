"""Where a worksheet's headings are, and which column holds each field."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count
from operator import not_
from typing import cast

from bankops.records.fields import Field
from bankops.records.rows import Origin, Values
from bankops.records.table import Table
from bankops.sheets.amounts import looks_like_amount
from bankops.sheets.cells import Cell, is_blank, letter, plain
from bankops.sheets.dates import looks_like_date
from bankops.sheets.grid import Grid
from bankops.sheets.headings import Vocabulary, Wording, is_hint, spelling

_ROWS_SEARCHED = 200
_ROWS_AFTER_A_FIND = 12
_LONG_NUMBER = re.compile(r"[0-9]{5}")


@dataclass(frozen=True)
class Target:
    """A table, with what the operator has said about reading it."""

    table: Table
    vocabulary: Vocabulary
    chosen: Mapping[str, str]  # a heading's spelling -> a key, or "" for not used
    defaults: Mapping[str, str]  # key -> value

    @cached_property
    def needed(self) -> list[Field]:
        fields = self.vocabulary.by_key.values()
        return [field for field in fields if field.must_be_given and field.key not in self.defaults]

    @cached_property
    def holds_secrets(self) -> bool:
        return any(field.secret for field in self.vocabulary.by_key.values())

    def read(self, heading: str) -> Wording:
        wording = self.vocabulary.read(heading)
        if self.chosen and (key := self.chosen.get(spelling(heading))) is not None:
            return wording._replace(keys=[key] if key else [])
        return wording

    def keys_in(self, headings: Sequence[str]) -> set[str]:
        named = (self.read(heading).keys for heading in headings if heading)
        return {keys[0] for keys in named if len(keys) == 1}


@dataclass(eq=False)
class Layout:
    grid: Grid
    target: Target
    top: int  # the index in the grid's rows of the first row of headings
    start: int  # and of the first row under them; the same where there are no headings
    written: list[str]  # each column's heading as written
    hints: Sequence[str] = ()  # from a row of units under the headings

    @cached_property
    def headings(self) -> list[str]:
        """A different name for each column, so that each can be mapped. "" for one with nothing in it."""
        names, seen = [], set()
        for index, heading in enumerate(self.written):
            if not heading:
                heading = f"Column {letter(index)}" if any(map(plain, self.columns[index])) else ""
            elif spelling(heading) in seen:
                heading = f"{heading} (column {letter(index)})"
            seen.add(spelling(heading))
            names.append(heading)
        return names

    @cached_property
    def wordings(self) -> list[Wording]:
        wordings = []
        for index, (written, heading) in enumerate(zip(self.written, self.headings, strict=True)):
            wording = self.target.vocabulary.read(written)
            if self.hints and (hint := self.hints[index]):
                wording = self.target.vocabulary.read(f"{written} ({hint})")._replace(keys=wording.keys)
            if self.was_chosen(index):
                wording = wording._replace(keys=self.target.read(heading).keys)
            elif heading != written:  # a second column of one name: it claims what the first does
                wording = wording._replace(keys=self.target.read(written).keys)
            wordings.append(wording)
        return wordings

    def was_chosen(self, index: int) -> bool:
        return index < len(self.headings) and spelling(self.headings[index]) in self.target.chosen

    @cached_property
    def claims(self) -> dict[str, list[int]]:
        claims: dict[str, list[int]] = {}
        for index, wording in enumerate(self.wordings):
            if len(wording.keys) == 1:
                claims.setdefault(wording.keys[0], []).append(index)
        return claims

    @cached_property
    def fields(self) -> dict[int, Field]:
        """By column. A field that two columns claim has neither."""
        by_key = self.target.vocabulary.by_key
        return {columns[0]: by_key[key] for key, columns in self.claims.items() if len(columns) == 1}

    @cached_property
    def amount_column(self) -> int | None:
        """The column that a total row adds up."""
        key = self.target.table.amount_key
        return next((index for index, field in self.fields.items() if field.key == key), None)

    @cached_property
    def missing(self) -> list[Field]:
        return [field for field in self.target.needed if field.key not in self.claims]

    @cached_property
    def columns(self) -> list[Sequence[Cell]]:
        """The cells under the headings."""
        return list(zip(*self.grid.rows[self.start :], strict=True)) or [()] * self.grid.width

    @cached_property
    def gaps(self) -> list[list[int]]:
        """Of each column, the indexes of its empty cells."""
        return list(map(_gaps_in, self.columns))

    @property
    def has_rows(self) -> bool:
        return self.start < len(self.grid.rows)

    @property
    def heading_number(self) -> int | None:
        return self.grid.numbers[self.top] if self.top < self.start else None

    @property
    def last_heading(self) -> int:
        """The index in the grid's rows of the lowest row of headings."""
        return max(self.top, self.start - 1 - bool(self.hints))

    def number_of(self, index: int) -> int:
        """A row's number in the spreadsheet, from its index under the headings."""
        return self.grid.numbers[self.start + index]

    @cached_property
    def origin(self) -> Origin:
        titles = {key: field.title for key, field in self.target.vocabulary.by_key.items()}
        return Origin(
            titles | {field.key: self.headings[index] for index, field in self.fields.items()},
            {field.key: letter(index) for index, field in self.fields.items()},
            self.grid.name,
            self.target.holds_secrets,
        )

    def place(self, number: int | None) -> Values:
        """For a finding on a row that gives no Row."""
        return Values((), number, self.origin)


def find_layout(grid: Grid, target: Target) -> Layout:
    """The row that names the most fields; failing any, the likeliest row of headings."""
    best: Layout | None = None
    best_rank, last = (0, 0), _ROWS_SEARCHED
    needed = {field.key for field in target.needed}
    for index, cells in enumerate(grid.rows[:_ROWS_SEARCHED]):
        if index > last:
            break
        headings = _as_headings(cells)
        keys = target.keys_in([heading for heading in headings if not _LONG_NUMBER.search(heading)])
        if not keys or (len(keys) == 1 and _holds_values(cells)):
            continue
        options = [Layout(grid, target, index, index + 1, headings)]
        options += filter(None, (_two_rows(grid, target, index - 1), _two_rows(grid, target, index)))
        for layout in options:
            keys = target.keys_in(layout.written)
            # Among equals, the first row wins, unless it is a title with nothing beside it.
            if (rank := (len(keys), min(sum(map(bool, layout.written)), 2))) > best_rank:
                best, best_rank = layout, rank
                last = index + _ROWS_AFTER_A_FIND if needed and keys >= needed and rank[1] > 1 else last
    guess = _guess(grid, target)
    if best is None or (
        best_rank[0] < len(needed) and sum(map(bool, guess.written)) > 2 * sum(map(bool, best.written))
    ):
        return guess
    return _with_hints(best)


def _gaps_in(column: Sequence[Cell]) -> list[int]:
    try:
        return list(compress(count(), map(not_, map(str.strip, cast(Sequence[str], column)))))
    except TypeError:  # not all are text
        return [index for index, cell in enumerate(column) if type(cell) is str and not cell.strip()]


def _as_headings(cells: Sequence[Cell]) -> list[str]:
    return [" ".join(plain(cell).split()) for cell in cells]


def _holds_values(cells: Sequence[Cell]) -> bool:
    """Whether a row has amounts, dates or long numbers. A year or a month may be a heading."""
    values = [cell for cell in cells if cell != "" and (looks_like_amount(cell) or looks_like_date(cell))]
    texts = _as_headings(cells)
    return len(values) * 3 >= sum(map(bool, texts)) or any(
        _LONG_NUMBER.search(re.sub("[ -]", "", text)) and not looks_like_date(text) for text in texts
    )


def _two_rows(grid: Grid, target: Target, top: int) -> Layout | None:
    """Headings that take two rows: "Beneficiary" over "Name" and "Account", or "Amount" over nothing."""
    if not 0 <= top < len(grid.rows) - 1 or grid.numbers[top + 1] != grid.numbers[top] + 1:
        return None
    upper, lower = (_as_headings(cells) for cells in grid.rows[top : top + 2])
    if _holds_values(grid.rows[top]) or _holds_values(grid.rows[top + 1]) or sum(map(bool, upper)) < 2:
        return None
    for merge in grid.merges:
        if merge.top == grid.numbers[top] and merge.left < merge.right < grid.width:
            upper[merge.left : merge.right + 1] = [upper[merge.left]] * (merge.right - merge.left + 1)
    written = []
    for above, below in zip(upper, lower, strict=True):
        both = f"{above} ({below})" if below and is_hint(below) else f"{above} {below}".strip()
        written.append(both if target.read(both).keys else below or above)
    return Layout(grid, target, top, top + 2, written)


def _with_hints(layout: Layout) -> Layout:
    """Take in a row of units or instructions under the headings."""
    if layout.has_rows:
        hints = _as_headings(layout.grid.rows[layout.start])
        if all(is_hint(hint) or re.fullmatch(r"[-=_ ]*", hint) for hint in hints):
            layout.start += 1
            layout.hints = [hint.strip("()[]-=_ ") for hint in hints]
    return layout


def _guess(grid: Grid, target: Target) -> Layout:
    """The first row that is about as wide as the table. If it holds values, there are no headings."""
    widths = [sum(not is_blank(cell) for cell in cells) for cells in grid.rows[:_ROWS_SEARCHED]]
    usual = sorted(widths)[len(widths) // 2] if widths else 0
    top = next((index for index, width in enumerate(widths) if width * 2 > usual), 0)
    if not widths or _holds_values(grid.rows[top]):
        return Layout(grid, target, top, top, [""] * grid.width)
    return Layout(grid, target, top, top + 1, _as_headings(grid.rows[top]))
