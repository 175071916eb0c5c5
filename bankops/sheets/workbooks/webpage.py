"""Tables in a web page, which many systems export under the name .xls. They make one worksheet."""

import io
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from bankops.sheets import limits
from bankops.sheets.cells import Cell
from bankops.sheets.grid import Grid, Merge

_CHUNK = 1 << 18
_LONGEST_TAG = 2 << 20
_ROW = re.compile(rb"<tr[\s>]", re.I)
_HIDING = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.I)
_SPACES = re.compile("[ \t\r\n\f]+")
_LINE_BREAK = "\u2028"


def fill(grid: Grid, text: bytes) -> None:
    if sum(1 for _ in _ROW.finditer(text)) > limits.MOST_ROWS + 1:
        raise limits.too_many_rows()
    page = _Page(grid)
    stream = io.TextIOWrapper(io.BytesIO(text), "utf-8", "replace")
    while chunk := stream.read(_CHUNK):
        page.feed(chunk)
        if len(page.rawdata) > _LONGEST_TAG:
            raise limits.over_limit(f"{_LONGEST_TAG >> 20} MB in one tag", "Save it as .xlsx or CSV.")
    if page.tables:  # cut short
        raise limits.damaged()


@dataclass
class _Table:
    hidden: bool
    section_hidden: bool = False
    row_hidden: bool = False
    cells: list[Cell] | None = None  # of the row that is open
    pieces: list[str] | None = None  # of the cell that is open
    span: tuple[int, int] = (1, 1)
    taken_until: dict[int, int] = field(default_factory=dict)  # by column: the last row of a tall cell


class _Page(HTMLParser):
    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._grid = grid
        self._number = 1
        self._hiding_classes: set[str] = set()
        self._unshown = ""  # the element whose text is not part of the cell
        self._allowance = limits.Allowance()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        hidden = bool(attrs) and self._hides(attributes)
        if tag in ("style", "script"):
            self._unshown = tag
        elif tag == "table":
            outer = self.tables[-1] if self.tables else _Table(False)
            self.tables.append(_Table(hidden or outer.hidden or outer.row_hidden))
            if len(self.tables) > limits.MOST_DEPTH:
                raise limits.over_limit(f"{limits.MOST_DEPTH} tables inside each other", "Save it as .xlsx.")
        elif self.tables:
            self._start_in_table(self.tables[-1], tag, attributes, hidden)

    def _start_in_table(self, table: _Table, tag: str, attributes: dict[str, str], hidden: bool) -> None:
        if tag in ("thead", "tbody", "tfoot"):
            self._end_row(table)
            table.section_hidden = hidden
        elif tag == "tr":
            self._end_row(table)
            table.cells, table.row_hidden = [], hidden or table.section_hidden
        elif tag in ("td", "th"):
            self._end_cell(table)
            table.cells, table.pieces, self._unshown = table.cells or [], [], ""
            table.span = (_count(attributes.get("rowspan")), _count(attributes.get("colspan")))
            while table.taken_until.get(len(table.cells), 0) >= self._number:
                table.cells.append("")
            if hidden and not table.row_hidden:
                self._grid.hidden_columns.add(len(table.cells))
        elif table.pieces is not None and tag in ("br", "p", "div", "li"):
            if tag == "br" or "".join(table.pieces[-2:]).strip():
                table.pieces.append(_LINE_BREAK)
        elif hidden and tag == "span":  # a key for sorting, say
            self._unshown = tag

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unshown:
            self._unshown = ""
        elif self.tables and tag in ("td", "th"):
            self._end_cell(self.tables[-1])
        elif self.tables and tag in ("tr", "table"):
            self._end_row(self.tables.pop() if tag == "table" else self.tables[-1])

    def handle_data(self, data: str) -> None:
        if self._unshown == "style":
            for rule in data.split("}"):
                selectors, _, declarations = rule.rpartition("{")
                if _HIDING.search(declarations):
                    self._hiding_classes.update(re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors))
        elif self.tables and not self._unshown and (pieces := self.tables[-1].pieces) is not None:
            pieces.append(data)

    def _hides(self, attributes: dict[str, str]) -> bool:
        return (
            "hidden" in attributes
            or bool(_HIDING.search(attributes.get("style", "")))
            or not self._hiding_classes.isdisjoint(attributes.get("class", "").split())
        )

    def _end_cell(self, table: _Table) -> None:
        if table.pieces is None or table.cells is None:
            return
        lines = _SPACES.sub(" ", "".join(table.pieces)).split(_LINE_BREAK)
        (height, width), column = table.span, len(table.cells)
        table.cells += ["\n".join(line.strip(" ") for line in lines), *[""] * (width - 1)]
        table.pieces = None
        if len(table.cells) > limits.MOST_COLUMNS:
            raise limits.too_many_columns()
        if height > 1 or width > 1:
            bottom = self._number + height - 1
            self._grid.merges.append(Merge(self._number, column, bottom, column + width - 1))
            table.taken_until.update(dict.fromkeys(range(column, column + width), bottom))

    def _end_row(self, table: _Table) -> None:
        self._end_cell(table)
        if table.cells is not None:
            self._allowance.take_cells(len(table.cells))
            if self._grid.add(self._number, table.cells) and (table.hidden or table.row_hidden):
                self._grid.hidden_rows.add(self._number)
            self._number += 1
        table.cells, table.row_hidden = None, False


def _count(span: str | None) -> int:
    match = re.match(r"\s*([0-9]{1,6})", span) if span else None
    return max(int(match[1]), 1) if match else 1
