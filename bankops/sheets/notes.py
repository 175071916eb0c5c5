"""Tells a note, a sign-off or a group's title from a row of data that was left unfinished."""

import re
from typing import NamedTuple

from bankops.records.fields import Amount, Code, Currency, Field, Identifier, Remark
from bankops.records.findings import Severity
from bankops.sheets.cells import NO_RESULT, is_error
from bankops.sheets.looks import Examiner, Look, is_filler

A_NOTE = Remark(Severity.NOTE, "skipped-row", "This row is a note or has no data, and was skipped.")
PERHAPS_A_NOTE = Remark(
    Severity.WARNING,
    "skipped-row",
    "This row was taken for a note and skipped. If it is data, fill in the rest.",
)
_MOST_WORDS_IN_A_NAME = 4


class Place(NamedTuple):
    is_below: bool  # under the last row that is data beyond doubt
    stands_apart: bool  # after an empty row, a total or another note
    is_merged: bool  # across columns
    may_open_a_group: bool  # the sheet has subtotals, and this is where a group would begin


def as_note(examiner: Examiner, look: Look, place: Place) -> Remark | None:
    """What to say on skipping the row; None if it is data."""
    fields = examiner.layout.fields
    if any(text == NO_RESULT or is_error(text) for text in look.used.values()) and not look.is_worded:
        return None
    if place.is_below and all(_is_left_over(fields[column], text) for column, text in look.used.items()):
        is_numbered = all(text.isdigit() for column, text in look.texts.items() if column not in look.used)
        return A_NOTE if look.is_worded or is_numbered or place.stands_apart else PERHAPS_A_NOTE
    if look.has_amount or look.is_identified:
        return PERHAPS_A_NOTE if _is_labelled_figure(look, place) else None
    is_all_there = look.is_whole and bool(examiner.needed) and look.fitting.issuperset(examiner.needed)
    if look.is_worded:
        is_data = len(look.texts) > 1 and is_all_there and not (place.is_below and place.stands_apart)
        return None if is_data else A_NOTE
    return None if is_all_there else _as_bare_note(examiner, look, place)


def _is_labelled_figure(look: Look, place: Place) -> bool:
    """Such as "Budget:" beside an amount, or "Tel:" beside a number."""
    if not (look.is_worded and place.is_below) or (look.has_amount and (look.is_identified or look.is_whole)):
        return False
    return place.stands_apart or look.first.endswith(":")


def _as_bare_note(examiner: Examiner, look: Look, place: Place) -> Remark | None:
    """A row with no amount, no account and no telling words."""
    remark = A_NOTE if look.fitting.isdisjoint(examiner.needed) else PERHAPS_A_NOTE
    if place.is_below and place.stands_apart:
        fields = examiner.layout.fields
        has_code = any(isinstance(fields[column], Identifier | Code) for column in look.fitting)
        return None if has_code and len(look.fitting) == len(look.used) > 1 else remark
    is_sentence = len(look.first.split()) > _MOST_WORDS_IN_A_NAME
    if len(look.texts) > 1 or (look.is_whole and examiner.needed and not is_sentence):
        return None
    if place.is_merged or place.may_open_a_group or (is_sentence and place.is_below):
        return remark
    if look.fitting:
        return None
    return A_NOTE if place.is_below or place.stands_apart else PERHAPS_A_NOTE


def _is_left_over(field: Field, text: str) -> bool:
    """What a template has filled in before there is data: a code, or a formula's zero."""
    if isinstance(field, Amount):
        return not re.search(r"[1-9]|[^\W\d_]{4}", text)
    return isinstance(field, Code | Currency) or text == "0" or is_filler(text)
