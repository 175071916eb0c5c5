"""Excel workbooks: calamine reads the values, and a survey of the XML adds what it cannot see."""

import io
import posixpath
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple, cast

from python_calamine import CalamineWorkbook

from bankops.sheets import limits
from bankops.sheets.cells import Cell, Formatted, letter
from bankops.sheets.grid import Grid
from bankops.sheets.number_formats import OWN_CURRENCY_FORMATS, meaning_of
from bankops.sheets.workbooks.archive import Archive, Element, too_long_a_text
from bankops.sheets.workbooks.xlsx_survey import Survey

_WORKBOOK = "xl/workbook.xml"
_STYLES = "xl/styles.xml"
_STRINGS = "xl/sharedstrings.xml"
_MOST_IN_A_SMALL_PART = 16 << 20
_TEXT_FOR_A_BYTE_OF_CELLS = 20
_LONGEST_STRING = 4 << 20
_STRING_END = re.compile(rb"</(?:\w+:)?si\s*>")
_PERCENTAGES = {"9": "0%", "10": "0.00%"}  # built in; the other built-in formats add no meaning
_ON = ("1", "true")

# calamine sets aside memory for every cell up to the farthest, filled or not.
_AREA_ALWAYS_ALLOWED = 9_000_000
_MOST_EMPTY_FOR_EACH_FILLED = 100


def worksheets(archive: Archive) -> Iterator[tuple[str, Callable[[Grid], None]]]:
    book = _Book(archive)
    for sheet in book.sheets:
        yield sheet.name, partial(book.fill, sheet)


class _Sheet(NamedTuple):
    name: str
    part: str
    hidden: bool


class _Book:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.allowance = limits.Allowance()
        self.sheets: list[_Sheet] = []
        self.counts_from_1904 = self.awaits_calculation = False
        self._read_workbook()
        styles = archive.elements(_STYLES, _MOST_IN_A_SMALL_PART)
        self.formats, self.struck_styles = _formats_with_meaning(styles), _struck_styles(styles)
        names, parts = {sheet.name for sheet in self.sheets}, {sheet.part for sheet in self.sheets}
        if not len(names) == len(parts) == len(self.sheets):
            raise limits.damaged()
        self.string_lengths = self._string_lengths()
        for name in archive.names():
            if name.endswith(".rels"):  # calamine reads these too
                archive.elements(name, _MOST_IN_A_SMALL_PART)

    def _read_workbook(self) -> None:
        relationships = self.archive.elements("xl/_rels/workbook.xml.rels", _MOST_IN_A_SMALL_PART)
        links = {
            each.attributes["Id"]: each.attributes for each in relationships if each.tag == "Relationship"
        }
        for parent, tag, attributes in self.archive.elements(_WORKBOOK, _MOST_IN_A_SMALL_PART):
            if (parent, tag) == ("workbook", "workbookPr"):
                self.counts_from_1904 = attributes.get("date1904") in _ON
            elif tag == "calcPr":
                self.awaits_calculation = attributes.get("fullCalcOnLoad") in _ON
            elif tag == "sheet":
                link = links.get(next(value for key, value in attributes.items() if key.endswith(":id")))
                if link and link["Type"].endswith("/worksheet"):
                    target = link["Target"]
                    part = posixpath.join("" if target.startswith("xl/") else "xl", target).lstrip("/")
                    hidden = attributes.get("state", "visible") != "visible"
                    self.sheets.append(_Sheet(attributes["name"], posixpath.normpath(part).lower(), hidden))

    def _string_lengths(self) -> Sequence[int]:
        """The size of each shared text, which calamine copies for every cell that uses it."""
        lengths = array("I")
        if _STRINGS not in self.archive:
            return lengths
        cells_size = sum(self.archive.size(sheet.part) for sheet in self.sheets)
        most = min(_MOST_IN_A_SMALL_PART + _TEXT_FOR_A_BYTE_OF_CELLS * cells_size, limits.MOST_CHARACTERS)
        if self.archive.size(_STRINGS) > most:
            raise limits.over_limit(f"{most >> 20} MB of text, for a workbook with these cells")
        rest = b""
        for chunk in self.archive.chunks(_STRINGS):
            if b"<!DOCTYPE" in chunk:
                self.archive.elements(_STRINGS, limits.MOST_UNPACKED_BYTES)  # refuses it by name
            *strings, rest = _STRING_END.split(rest + chunk)
            if strings and not lengths:  # the part's own opening is no text
                strings[0] = strings[0].partition(b"si>")[2] or strings[0]
            lengths.extend(map(len, strings))
            if len(rest) > _LONGEST_STRING:
                raise too_long_a_text()
        return lengths

    @cached_property
    def _values(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self.archive.content))

    def fill(self, sheet: _Sheet, grid: Grid) -> None:
        grid.hidden, grid.counts_from_1904 = sheet.hidden, self.counts_from_1904
        survey = Survey(grid, self.formats, self.struck_styles, self.string_lengths, self.awaits_calculation)
        survey.run(self.archive, sheet.part)
        if not survey.filled_rows:
            return
        area = survey.last_row * survey.width
        if area > max(_AREA_ALWAYS_ALLOWED, survey.filled_cells * _MOST_EMPTY_FOR_EACH_FILLED):
            raise limits.over_limit(
                f"{_AREA_ALWAYS_ALLOWED:,} cells, most of them empty",
                f"It reaches row {survey.last_row:,} and column {letter(survey.width - 1)}. "
                "Delete the stray cells far from the table.",
            )
        self.allowance.take_cells(area)
        self.allowance.take_characters(survey.shared_characters)

        values = self._values.get_sheet_by_name(sheet.name)
        # calamine gives the rows from row 1, but leaves out the empty columns on the left.
        _, first_column = values.start or (0, 0)
        margin: list[Cell] = [""] * first_column
        rows = cast(Iterator[list[Cell]], values.iter_rows() if values.start else iter(()))
        for number in range(1, survey.last_row + 1):
            cells = next(rows, [])
            if margin:
                cells = margin + cells
            if number in survey.unseen or number in survey.styled:
                self._amend(cells, number, survey)
            grid.add(number, cells)

    def _amend(self, cells: list[Cell], number: int, survey: Survey) -> None:
        cells += [""] * (survey.width - len(cells))
        for column, code in survey.styled.pop(number, ()):
            if type(value := cells[column]) in (float, int):
                cells[column] = Formatted(cast(float, value), code)
        for column, text in survey.unseen.pop(number, ()):
            cells[column] = text


def _cell_styles(elements: Sequence[Element], attribute: str) -> Iterator[tuple[int, str]]:
    return enumerate(each.attributes.get(attribute, "") for each in elements if each.parent == "cellXfs")


def _formats_with_meaning(elements: Sequence[Element]) -> dict[int, str]:
    """Number formats by style."""
    codes = dict(_PERCENTAGES)
    for parent, _, attributes in elements:
        if parent == "numFmts" and int(attributes["numFmtId"]) not in OWN_CURRENCY_FORMATS:
            codes[attributes["numFmtId"]] = attributes.get("formatCode", "")
    styles = _cell_styles(elements, "numFmtId")
    return {style: codes[key] for style, key in styles if meaning_of(codes.get(key, ""))}


def _struck_styles(elements: Sequence[Element]) -> set[int]:
    struck_fonts: set[str] = set()
    font_ids = map(str, count())
    font = None
    for parent, tag, attributes in elements:
        if tag == "font":  # conditional formats have fonts too, with no id
            font = next(font_ids) if parent == "fonts" else None
        elif tag == "strike" and font is not None and attributes.get("val", "1") in _ON:
            struck_fonts.add(font)
    return {style for style, font_id in _cell_styles(elements, "fontId") if font_id in struck_fonts}
