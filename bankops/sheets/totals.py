"""Total and subtotal rows: checked against the rows that they add up, and never paid."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from bankops.records.fields import Remark
from bankops.records.findings import Severity
from bankops.sheets.amounts import EXACT, parse
from bankops.sheets.values import count_of

TOTAL_WORDS = ("total", "sum", "jumlah", "gesamt", "计", "計", "합계", "कुल", "รวม", "итого", "tổng")
_ANY_TOTAL = re.compile(
    r"(?<![^\W\d_])(?:(?:sub|grand)?totals?|totale|sum|summe|jumlah|gesamt|कुल|итого|tổng)(?![^\W\d_])"
    r"|[合总總小][计計]|합계|^รวม",
    re.I,
)
_COMPANY = re.compile(r"\b(?:pte|ltd|limited|llp|llc|inc|pvt|sdn|bhd|corp|gmbh|plc)\b", re.I)
_OF_EVERYTHING = re.compile(r"\W*(?:grand|overall|final)\W*total", re.I)
_BARE = re.compile(r"\W*(?:grand|net|batch)?\W*totals?(?: amount)?\W*", re.I)
_FIGURE = re.compile(r"[0-9][0-9.,]*[0-9]|[0-9]")
_MOST_WORDS = 8
_MOST_STARTS = 60
_ANY_CURRENCY = "*"


def is_total_label(text: str) -> bool:
    return bool(_ANY_TOTAL.search(text)) and len(text.split()) <= _MOST_WORDS and not _COMPANY.search(text)


class Total(NamedTuple):
    """A row that is, or may be, a total. One that is not sure is data unless its amount is a sum."""

    label: str
    figures: Sequence[str] = ()  # its other cells that hold numbers
    is_sure: bool = False
    least_rows: int = 1
    is_data: bool = False  # all that a row needs is there, as for a payee called Total


class Entry(NamedTuple):
    """A row as the totals see it."""

    number: int
    amount: str | None  # None where it is faulty
    unrounded: str
    currency: str
    hidden: bool
    total: Total | None


class _Tally(NamedTuple):
    """What has been added up so far, by currency and by whether hidden rows count."""

    sums: dict[tuple[str, bool], tuple[Decimal, Decimal, int]]  # as paid, as written, and how many rows
    unknown: int

    def since(self, start: "_Tally", currency: str, with_hidden: bool) -> tuple[Decimal, Decimal, int]:
        nothing = (Decimal(0), Decimal(0), 0)
        now, then = (each.sums.get((currency, with_hidden), nothing) for each in (self, start))
        return EXACT.subtract(now[0], then[0]), EXACT.subtract(now[1], then[1]), now[2] - then[2]


_START = _Tally({}, 0)


class Verdict(NamedTuple):
    is_total: bool
    remark: Remark


class Totals:
    def __init__(self, entries: Sequence[Entry], *, hidden_are_paid: bool) -> None:
        self._entries = entries
        self._hidden_are_paid = hidden_are_paid
        self._sums: defaultdict[tuple[str, bool], tuple[Decimal, Decimal, int]]
        self._sums = defaultdict(lambda: (Decimal(0), Decimal(0), 0))
        self._unknown = 0
        self._starts = [_START]  # where a total may begin: after an earlier one
        self._gaps: list[_Tally] = []  # and a subtotal also after an empty or skipped row

    def check(self) -> dict[int, Verdict]:
        """By position among the entries."""
        verdicts: dict[int, Verdict] = {}
        leading: list[tuple[int, _Tally]] = []  # totals that no row stands above
        ends: list[_Tally] = []
        previous, fresh = 0, 0
        for position, entry in enumerate(self._entries):
            if fresh and entry.number > previous + 1:
                self._gaps = [*self._gaps[-_MOST_STARTS:], self._tally()]
            previous = entry.number
            if entry.total and (verdict := self._judge(entry, entry.total)):
                verdicts[position] = verdict
                if verdict.is_total:
                    if verdict.remark.severity is Severity.ERROR and (leading or not ends and not fresh):
                        leading.append((position, self._tally()))
                    ends.append(self._tally())
                    self._starts, fresh = [_START, *self._starts[1:][-_MOST_STARTS:], ends[-1]], 0
                    continue
            self._add(entry)
            fresh += 1
        self._check_leading(leading, verdicts)
        if fresh and not leading:
            self._warn_of_rows_below(verdicts, fresh)
        return verdicts

    def _add(self, entry: Entry) -> None:
        paid = written = Decimal(entry.amount or 0)
        if entry.unrounded:
            written = Decimal(entry.unrounded)
        self._unknown += entry.amount is None
        for currency in (_ANY_CURRENCY, entry.currency):
            for with_hidden in (True,) if entry.hidden else (True, False):
                sums = self._sums[currency, with_hidden]
                self._sums[currency, with_hidden] = (
                    EXACT.add(sums[0], paid),
                    EXACT.add(sums[1], written),
                    sums[2] + 1,
                )

    def _tally(self) -> _Tally:
        return _Tally(dict(self._sums), self._unknown)

    def _judge(self, entry: Entry, total: Total) -> Verdict | None:
        now = self._tally()
        starts = self._starts[:1] if _OF_EVERYTHING.match(total.label) else self._starts[::-1]
        if total.is_sure and not (_BARE.fullmatch(total.label) or _OF_EVERYTHING.match(total.label)):
            starts = [*starts, *self._gaps[::-1]]
        spans = [(start, now) for start in starts]
        if total.is_data:
            if not self._agreement(entry, total._replace(least_rows=2), spans):
                return None
            message = "This row is called a total and equals the sum of rows above it, but was read as data."
            return Verdict(
                False, Remark(Severity.WARNING, "paid-total", f"{message} If it is a total, delete it.")
            )
        if remark := self._agreement(entry, total, spans):
            return Verdict(True, remark)
        if total.is_sure:
            return Verdict(True, self._disagreement(entry, total, now))
        return None

    def _agreement(self, entry: Entry, total: Total, spans: Sequence[tuple[_Tally, _Tally]]) -> Remark | None:
        figures = list(_figures(entry, total))
        may_be_count = total.is_sure and not (entry.amount and _BARE.fullmatch(total.label))
        for with_hidden in (self._hidden_are_paid, not self._hidden_are_paid):
            for start, end in spans:
                for currency in (_ANY_CURRENCY, *{each for each, _ in end.sums} - {_ANY_CURRENCY}):
                    paid, written, count = end.since(start, currency, with_hidden)
                    if count < total.least_rows:
                        continue
                    is_sum = any(_is_sum(figure, paid, written) for figure in figures)
                    if is_sum or (may_be_count and figures and all(figure == count for figure in figures)):
                        rows = count_of(count, "row")
                        if self._hidden_are_paid and not with_hidden:
                            message = f"This total is of the {rows} on show. Hidden rows come on top of it."
                            return Remark(Severity.WARNING, "total-row", message)
                        message = f"This total agrees with the {rows} that it covers, and was skipped."
                        return Remark(Severity.NOTE, "total-row", message)
        return None

    def _disagreement(self, entry: Entry, total: Total, now: _Tally) -> Remark:
        is_of_all = (
            _OF_EVERYTHING.match(total.label) or not now.since(self._starts[-1], _ANY_CURRENCY, True)[2]
        )
        start = _START if is_of_all else self._starts[-1]
        paid, _, count = now.since(start, _ANY_CURRENCY, True)
        if entry.amount is None:
            return Remark(
                Severity.WARNING, "total-unchecked", "This total was skipped, and could not be checked."
            )
        if not any(_figures(entry, total)) and not entry.amount:
            return Remark(
                Severity.NOTE, "skipped-row", "This row is called a total but gives none, and was skipped."
            )
        if now.unknown > start.unknown:
            message = f"This total was skipped unchecked, as amounts above it are faulty. The others add up to {paid:,f}."
            return Remark(Severity.WARNING, "total-unchecked", message)
        sums = f"they add up to {paid:,f}" if paid else "there are no amounts to add up"
        message = (
            f"This total does not agree with the {count_of(count, 'row')} above it: {sums}. "
            "Look for a missing or wrong row, or correct the total."
        )
        is_plain = entry.amount or (
            paid
            and _BARE.match(total.label)
            and _BARE.fullmatch(re.sub(r"[A-Z]{3}\b(?<!TAL)|[\d$]", "", total.label))
        )
        return Remark(Severity.ERROR if is_plain else Severity.WARNING, "total-disagrees", message)

    def _check_leading(self, leading: list[tuple[int, _Tally]], verdicts: dict[int, Verdict]) -> None:
        """Some sheets put each total above its rows."""
        tallies = [*(tally for _, tally in leading), self._tally()]
        for at, (position, start) in enumerate(leading):
            entry = self._entries[position]
            spans = [(start, tallies[at + 1]), (start, tallies[-1])]
            if entry.total and (remark := self._agreement(entry, entry.total, spans)):
                verdicts[position] = Verdict(True, remark)

    def _warn_of_rows_below(self, verdicts: dict[int, Verdict], count: int) -> None:
        last = max((position for position, verdict in verdicts.items() if verdict.is_total), default=None)
        if last is not None and verdicts[last].remark.code == "total-row":
            message = (
                f"{verdicts[last].remark.message} It leaves out {count_of(count, 'row')} below it, also read."
            )
            verdicts[last] = Verdict(True, Remark(Severity.WARNING, "total-row", message))


def _figures(entry: Entry, total: Total) -> Iterator[Decimal]:
    """The total's amount; failing that, any number in the row, as in "Total: 1,200.50"."""
    if entry.amount:
        yield Decimal(entry.unrounded or entry.amount)
    elif entry.amount is not None:
        for figure in _FIGURE.findall(" ".join(total.figures)):
            if written := parse(figure):
                yield Decimal(next(iter(written.by_notation.values())))


def _is_sum(figure: Decimal, paid: Decimal, written: Decimal) -> bool:
    """A total of unrounded amounts may itself be rounded."""
    has_fractions = written != written.quantize(Decimal("0.01"), context=EXACT)
    return figure in (paid, written) or (has_fractions and abs(figure - written) <= Decimal("0.005"))
