"""Unused columns that may hold what was meant, such as Net payable beside Amount."""

import re
from collections.abc import Sequence
from decimal import Decimal

from bankops.sheets.amount_spellings import looks_like_amount, parse_amount
from bankops.sheets.cells import Cell, is_blank, plain
from bankops.sheets.currencies import currencies_marked
from bankops.sheets.dates import looks_like_date
from bankops.sheets.headings import words_of
from bankops.sheets.layout import Layout

_NEWER = frozenset(("new", "revised", "updated", "changed", "corrected", "final", "approved"))
_WHAT_IS_PAID = frozenset(("net", "nett", "payable", "balance", "due", "paid", "home", "cents", "paise"))
_OF_ANY_AMOUNT = frozenset(("amount", "payment", "pay", "salary", "wages", "total", "take", "to", "be", "in"))
_CENTS = re.compile("[0-9]{2}")


def rivalled_column(layout: Layout, index: int, examples: Sequence[str]) -> int | None:
    """The column in use that this unused one may be meant to replace or complete."""
    if not examples or layout.was_chosen(index):
        return None
    words = [word for word in words_of(layout.written[index]) if not _is_a_currency(word)]
    used = _older_column(layout, words)
    if used is None and _rivals_the_amounts(layout, index, words, examples):
        used = layout.amount_column
    return used if used is not None and _differ(layout, used, index) else None


def _differ(layout: Layout, used: int, unused: int) -> bool:
    """An amount may be written in two ways, and a total row need not have both."""
    needed = [layout.columns[index] for index, field in layout.fields.items() if field.must_be_given]
    for row, (ours, theirs) in enumerate(zip(layout.columns[used], layout.columns[unused], strict=True)):
        if ours == theirs or (is_blank(theirs) and any(is_blank(column[row]) for column in needed)):
            continue
        if used != layout.amount_column or _readings(ours).isdisjoint(_readings(theirs)):
            return True
    return False


def _readings(cell: Cell) -> set[Decimal]:
    written = parse_amount(plain(cell))
    return set(map(Decimal, written.by_notation.values())) if written else set()


def _is_a_currency(word: str) -> bool:
    return bool(currencies_marked(word) or currencies_marked(f"{word}$"))


def _older_column(layout: Layout, words: Sequence[str]) -> int | None:
    """For New account number, the column of accounts."""
    if _NEWER.isdisjoint(words):
        return None
    keys = layout.target.read(" ".join(word for word in words if word not in _NEWER)).keys
    return next((index for index, field in layout.fields.items() if field.key in keys), None)


def _rivals_the_amounts(layout: Layout, index: int, words: Sequence[str], examples: Sequence[str]) -> bool:
    amounts = layout.amount_column
    if amounts is None or not any(map(looks_like_amount, examples)):
        return False
    if not words:
        return index == amounts + 1 and all(map(_CENTS.fullmatch, examples))
    if "net" in words_of(layout.written[amounts]):
        return False
    if _is_something_else(layout, index, words, examples):
        return False
    if "after" in words:  # Amount after tax
        return words[0] in _OF_ANY_AMOUNT | _WHAT_IS_PAID
    return not _WHAT_IS_PAID.isdisjoint(words) and set(words) <= _WHAT_IS_PAID | _OF_ANY_AMOUNT


def _is_something_else(layout: Layout, index: int, words: Sequence[str], examples: Sequence[str]) -> bool:
    """A telephone number, a count of days, a date, or what has been paid so far where that is nothing."""
    if words_of(layout.written[index]) in (["home"], ["due", "in"]) or all(map(looks_like_date, examples)):
        return True
    if "paid" in words and "be" not in words:
        return all(is_blank(cell) or _readings(cell) == {0} for cell in set(layout.columns[index]))
    return False
