"""Opens a file as worksheets, telling its type from its content."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bankops.sheets import limits
from bankops.sheets.grid import Grid
from bankops.sheets.limits import SheetError
from bankops.sheets.passwords import COMPOUND_FILE, ZIP_FILE, is_locked, without_default_password

_SAVE_AS = "Save the sheet as .xlsx or CSV."
_OTHER_FILES = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"{\\rtf": "a text document",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"MIME-Version:": "a single-file web page",
}
_MARKUP = re.compile(
    rb"\s*<(?:[!?]|(?:html|head|body|table|meta|style|div|h\d|p|br|b|span|font|center)\b)", re.I
)
_TABLE = re.compile(rb"<table[\s>]", re.I)
_XML_SPREADSHEET = re.compile(rb"<(?:\w+:)?Workbook\b|<office:document\b")

# Each kind of file gives its worksheets' names, and a way to fill a grid with each.
Loaders = Iterator[tuple[str, Callable[[Grid], None]]]


class Workbook(NamedTuple):
    grids: list[Grid]
    unreadable: dict[str, SheetError]  # worksheets over a limit, by name


def open_workbook(content: bytes, encoding: str = "") -> Workbook:
    """Raises SheetError. `encoding` is that of a text file that does not show its own."""
    if len(content) > limits.MOST_BYTES:
        raise limits.over_limit(f"{limits.MOST_BYTES >> 20} MB")
    workbook = Workbook([], {})
    with limits.as_damage():
        for count, (name, fill) in enumerate(_loaders(content, encoding), 1):
            if count > limits.MOST_WORKSHEETS:
                raise limits.over_limit(
                    f"{limits.MOST_WORKSHEETS} worksheets", "Copy the table to a new one."
                )
            grid = Grid(name)
            try:
                fill(grid)
            except SheetError as problem:
                if problem.code != "over-limit":
                    raise
                workbook.unreadable[name] = problem.with_traceback(None)
            else:
                grid.finish()
                workbook.grids.append(grid)
    return workbook


def _loaders(content: bytes, encoding: str) -> Loaders:
    if is_locked(content):
        raise SheetError("password-needed", "The workbook has a password, which is needed to open it.")
    content = without_default_password(content)
    if content.startswith(ZIP_FILE):
        return _from_archive(content)
    if content.startswith(COMPOUND_FILE):
        from bankops.sheets.workbooks import xls

        return xls.worksheets(content)
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise not_a_sheet(kind)
    return _from_text(content, encoding)


def _from_archive(content: bytes) -> Loaders:
    from bankops.sheets.workbooks import archive, ods, xlsx

    parts = archive.Archive(content)
    if "content.xml" in parts:
        return ods.worksheets(parts)
    if "xl/workbook.bin" in parts:
        raise not_a_sheet("an Excel binary workbook (.xlsb)")
    if "xl/workbook.xml" in parts:
        return xlsx.worksheets(parts)
    raise not_a_sheet("a zip archive or another kind of document")


def _from_text(content: bytes, encoding: str) -> Loaders:
    from bankops.sheets.workbooks import delimited, encodings

    text, findings = encodings.as_utf8(content, encoding)
    is_markup = _MARKUP.match(text)
    if is_markup and (_XML_SPREADSHEET.search(text, 0, 4096) or not _TABLE.search(text)):
        raise not_a_sheet("XML, or a web page with no table")

    def fill(grid: Grid) -> None:
        grid.findings += findings
        if is_markup:
            from bankops.sheets.workbooks import webpage

            webpage.fill(grid, text)
        else:
            delimited.fill(grid, text)

    yield "", fill


def not_a_sheet(kind: str) -> SheetError:
    return SheetError("not-a-sheet", f"This file is {kind}, which bankops cannot read. {_SAVE_AS}")
