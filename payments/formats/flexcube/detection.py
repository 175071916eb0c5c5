"""Tells a file's layout from its first lines, since nothing in the file names it."""

import re
from collections.abc import Sequence
from functools import cache

from bankops.records.delimited import DelimitedRecord, split_lines
from bankops.records.documents import Document
from bankops.records.fields import Amount, Code, Currency, Date, Field
from bankops.records.rows import Settings
from payments.formats.flexcube import codes
from payments.formats.flexcube.layout import Layout
from payments.formats.flexcube.records import Records, UnknownRecordError
from payments.formats.flexcube.settings import layout_of
from payments.formats.flexcube.values import WideYesNo

_LINES_LOOKED_AT = 40
# The first wins a draw. A bank administrator's mixed file leads: its IT, or CH,CH, is otherwise
# taken for a corporate user's extra field, as a customer called IT or a reference called CH.
_LAYOUTS = [
    Layout(kind, has_header, is_corporate)
    for kind in dict.fromkeys((codes.MIXED, *codes.KINDS))
    for has_header in (False, True)
    for is_corporate in ((False, True) if kind == codes.MIXED else (True, False))
    if not (has_header and kind == codes.VIRTUAL_ACCOUNT)
]
_LANDMARKS = ((Amount, r"\d*\.?\d+"), (Date, r"\d{8}"), (Currency, "[A-Z]{3}"), (WideYesNo, r"\w+"))
_MIXED_STARTS = tuple(
    (f"{code},{code}," if code in codes.INSTRUMENT_TYPES else f"{code},").encode()
    for code in codes.TRANSACTION_IDS
)


def first_lines(document: Document) -> list[list[str]]:
    start = b"\n".join(document.head().split(b"\n")[:_LINES_LOOKED_AT])
    return [texts for _, texts in split_lines(Document.of("", start, document.settings), "latin-1")]


def is_upload(lines: Sequence[Sequence[str]]) -> bool:
    return any(_score(layout, lines)[0] for layout in _LAYOUTS)


def detect(document: Document) -> Layout | None:
    """The layout that most lines fit. The settings decide a draw, and stand in where none fits."""
    lines = first_lines(document)
    expected = layout_of(document.settings) if document.settings["kind"] else None
    if expected and _score(expected, lines)[0] == len(lines):
        return expected

    def rank(layout: Layout) -> tuple[int, bool, int]:
        sound, countable = _score(layout, lines)
        return sound, layout == expected, countable

    best = max(_LAYOUTS, key=rank)
    instruments = best._replace(kind=codes.INSTRUMENT)
    if best.kind == codes.MIXED and rank(instruments) == rank(best) and not _has_prefixes(document):
        best = instruments
    return best if any(rank(best)) else None


def is_damaged_upload(document: Document) -> bool:
    """No line is sound, yet some have as many fields as a record. The settings have no say here."""
    return (
        detect(Document(document.name, document.stream, Settings(today=document.settings.today))) is not None
    )


def is_body(records: Records, texts: Sequence[str]) -> bool:
    return _fit(records, texts)[0]


def _has_prefixes(document: Document) -> bool:
    """A mixed file that does not repeat the type may begin just like a file of instruments."""
    document.stream.seek(0)
    return any(line.startswith(_MIXED_STARTS) for line in document.stream)


def _score(layout: Layout, lines: Sequence[Sequence[str]]) -> tuple[int, int]:
    """How many lines look sound in this layout, and how many have at least the right number of fields."""
    records = Records(layout)
    fits = [_fit(records, texts) for texts in lines]
    if layout.has_header and lines:
        fits[0] = max(fits[0], _fit_to(layout.header, lines[0]))
    return sum(sound for sound, _ in fits), sum(countable for _, countable in fits)


def _fit(records: Records, texts: Sequence[str]) -> tuple[bool, bool]:
    try:
        line = records.identify(texts)
    except UnknownRecordError:
        return False, False
    return _fit_to(line.record, line.texts)


def _fit_to(record: DelimitedRecord, texts: Sequence[str]) -> tuple[bool, bool]:
    if len(texts) != len(record.fields):
        return False, False
    return all(pattern.fullmatch(texts[position]) for position, pattern in _landmarks(record)), True


@cache
def _landmarks(record: DelimitedRecord) -> list[tuple[int, re.Pattern[str]]]:
    """The fields that give a record away, and what they look like."""
    patterns = (_landmark(field) for field in record.fields)
    return [(position, re.compile(pattern)) for position, pattern in enumerate(patterns) if pattern]


def _landmark(field: Field) -> str:
    if pattern := next((pattern for kind, pattern in _LANDMARKS if isinstance(field, kind)), ""):
        return pattern
    if isinstance(field, Code) and field.required:
        return "|".join(field.choices)
    return r"\d{12,19}" if field.secret else ""
