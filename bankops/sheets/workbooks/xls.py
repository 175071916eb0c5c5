"""Excel 97-2003 workbooks, through xlrd, which sees formats, errors and hidden rows."""

import io
import re
import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import xlrd

from bankops.sheets import limits
from bankops.sheets.cells import NO_RESULT, Cell, Formatted, as_error
from bankops.sheets.grid import Grid, Merge
from bankops.sheets.number_formats import OWN_CURRENCY_FORMATS, meaning_of
from bankops.sheets.workbooks.compound import check_container

_LOWEST_VISIBLE = 40  # twentieths of a point

# A program that cannot calculate gives each formula the result "", just as a spreadsheet may.
# But a spreadsheet also writes the document's summary.
_EMPTY_RESULT = re.compile(rb"\x06\x00..(....)..\x03\x00{5}\xff\xff", re.S)
_SUMMARY = "SummaryInformation".encode("utf-16-le")


def worksheets(content: bytes) -> Iterator[tuple[str, Callable[[Grid], None]]]:
    check_container(content)
    book = _Book(content)
    for index, name in enumerate(book.source.sheet_names()):
        yield name, partial(book.fill, index)


class _Book:
    def __init__(self, content: bytes) -> None:
        self.source = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
        )
        self.allowance = limits.Allowance()
        codes = {
            key: each.format_str or ""
            for key, each in self.source.format_map.items()
            if key not in OWN_CURRENCY_FORMATS
        }
        self.formats = {
            index: code
            for index, style in enumerate(self.source.xf_list)
            if meaning_of(code := codes.get(style.format_key, ""))
        }
        struck_fonts = {font.font_index for font in self.source.font_list if font.struck_out}
        self.struck_styles = {
            each.xf_index for each in self.source.xf_list if each.font_index in struck_fonts
        }
        places = [] if _SUMMARY in content else _EMPTY_RESULT.findall(content)
        self.uncalculated = {struct.unpack("<HH", place) for place in places}

    def fill(self, index: int, grid: Grid) -> None:
        sheet = self.source.sheet_by_index(index)
        self.source.unload_sheet(index)
        grid.hidden, grid.counts_from_1904 = bool(sheet.visibility), bool(self.source.datemode)
        grid.hidden_rows = {
            row + 1
            for row, about in sheet.rowinfo_map.items()
            if about.hidden or (about.height_mismatch and about.height < _LOWEST_VISIBLE)
        }
        grid.hidden_columns = {column for column, about in sheet.colinfo_map.items() if about.hidden}
        grid.merges = [Merge(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells]
        self.allowance.take_cells(sheet.nrows * sheet.ncols)
        for row in range(sheet.nrows):
            cells = sheet.row_values(row)
            characters = 0
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_TEXT and cells[column]:
                    characters += len(cells[column])
                elif kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    cells[column] = self._cell(sheet, row, column, kind, cells[column])
            self.allowance.take_characters(characters)
            if self.struck_styles and self._is_struck(sheet, row, cells):
                grid.struck_rows.add(row + 1)
            grid.add(row + 1, cells)

    def _is_struck(self, sheet: Any, row: int, cells: list[Cell]) -> bool:
        styles = (sheet.cell_xf_index(row, column) for column, cell in enumerate(cells) if cell != "")
        return not self.struck_styles.isdisjoint(styles)

    def _cell(self, sheet: Any, row: int, column: int, kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_TEXT:
            return NO_RESULT if (row, column) in self.uncalculated else ""
        if kind == xlrd.XL_CELL_ERROR:
            return as_error(xlrd.error_text_from_code.get(value, ""))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        if kind == xlrd.XL_CELL_DATE:
            try:
                moment: Cell = xlrd.xldate_as_datetime(value, self.source.datemode)
            except (OverflowError, ValueError):  # an account number, say, in a cell formatted for dates
                return float(value)
            return moment
        code = self.formats.get(sheet.cell_xf_index(row, column))
        return Formatted(value, code) if code else float(value)
