"""Sorts the rows under the headings into data, totals and the rest. In doubt a row is data, and is checked."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from bankops.records.fields import Amount, Code, Currency, Identifier, Remark
from bankops.records.findings import Severity
from bankops.sheets.amounts import looks_like_amount
from bankops.sheets.cells import Fault, fault_in, plain
from bankops.sheets.currencies import currencies_marked
from bankops.sheets.dates import looks_like_date
from bankops.sheets.headings import spelling
from bankops.sheets.layout import Layout
from bankops.sheets.shapes import Shapes, gaps_in
from bankops.sheets.totals import TOTAL_WORDS, Total, is_total_label

_LAST_ROWS = 30  # where a sign-off may fill every column
_DIGITS = re.compile("[0-9]")
_FILLER = re.compile(r"[-–—_=*.x ]*|n/?a|nil", re.I)
_COUNT = re.compile(r"\(?(?:count\W*)?([0-9]{1,7})(?: [a-z()]+)?\)?", re.I)
_NOTE = re.compile(
    r"(?:prepared|approved|checked|verified|reviewed|authori[sz]ed|certified|signed|signature|submitted"
    r"|printed|generated|exported|confidential|please|kindly|thank|regards|end of|this (?:is|report|file|sheet)"
    r"|(?:amount|rupees|dollars) in words)\b|(?:notes?|n\.?b\.?|remarks?|date)(?:$|\s*[-–\d])|page \d"
    r"|[^:0-9]{2,40}:(?:\s|$)|[*(]|[-–—_=. ]{3}|```",
    re.I,
)

_REPEATED = Remark(
    Severity.NOTE, "repeated-headings", "This row repeats the headings or title, and was skipped."
)
_A_NOTE = Remark(Severity.NOTE, "skipped-row", "This row is a note or has no data, and was skipped.")
_PERHAPS_A_NOTE = Remark(
    Severity.WARNING,
    "skipped-row",
    "This row was taken for a note and skipped. If it is data, fill in the rest.",
)


@dataclass
class Body:
    """Rows by their index under the headings."""

    kept: list[int] = field(default_factory=list)  # data and totals
    totals: dict[int, Total] = field(default_factory=dict)
    skipped: dict[int, Remark] = field(default_factory=dict)
    faults: dict[int, Fault] = field(default_factory=dict)


def sort_rows(layout: Layout) -> Body:
    return _Sorter(layout).sort()


def data_above_headings(layout: Layout) -> Iterator[int]:
    """The numbers of rows that would be lost because the headings stand below them, as after sorting."""
    needed = [index for index, each in layout.fields.items() if each.must_be_given] or list(layout.fields)
    shapes = Shapes(layout, range(len(layout.columns[0])))
    for number, cells in zip(layout.grid.numbers, layout.grid.rows[: layout.top], strict=False):
        fitting = [
            cells[index] for index in needed if plain(cells[index]) and shapes.fits(index, cells[index])
        ]
        first = next(filter(None, map(plain, cells)))
        figures = [cell for cell in fitting if _DIGITS.search(plain(cell))]
        is_labelled = _NOTE.match(first) or is_total_label(first) or len(fitting) < len(needed)
        if figures and (not is_labelled or (len(figures) > 1 and len(fitting) * 4 >= len(needed) * 3)):
            yield number


class _Sorter:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.body = Body()
        self.rows = layout.grid.rows[layout.start :]
        self.numbers = layout.grid.numbers[layout.start :]
        fields = layout.fields
        self.amounts = {index for index, each in fields.items() if isinstance(each, Amount)}
        table = layout.target.table
        self.amount = next((index for index, each in fields.items() if each.key == table.amount_key), None)
        self.identifiers = [
            index
            for index, each in fields.items()
            if isinstance(each, Identifier) and (each.is_account or each.secret or each.required)
        ]
        self.needed = [index for index, each in fields.items() if each.must_be_given] or [
            index for index in fields if len(gaps_in(layout.columns[index])) * 2 < len(self.rows)
        ]
        self.above = {tuple(cells) for cells in layout.grid.rows[: layout.start]}
        self.headings = [spelling(heading) for heading in layout.written]
        self.merged_across = {merge.top for merge in layout.grid.merges if merge.right > merge.left}
        self.incomplete = {index for column in self.needed for index in gaps_in(layout.columns[column])}
        self.doubtful = self._doubtful()
        whole = [index for index in range(len(self.rows)) if index not in self.incomplete]
        self.shapes = Shapes(layout, [index for index in whole if index not in self.doubtful] or whole)
        self.doubtful.update(range(len(self.rows))[-_LAST_ROWS:])

    def _doubtful(self) -> set[int]:
        """Rows that need a closer look, found a column at a time."""
        doubtful = set(self.incomplete if self.needed else range(len(self.rows)))
        columns = self.layout.columns
        probe = (
            self.amount if self.amount is not None else min(self.identifiers or self.layout.fields, default=0)
        )
        heading = self.headings[probe]
        doubtful.update(
            index
            for index, cell in enumerate(columns[probe])
            if type(cell) is str
            and not cell[:1].isdigit()
            and (not _DIGITS.search(cell) or spelling(cell) == heading)
        )
        for column in columns:
            try:
                text = "".join(column).lower()  # type: ignore[arg-type]
            except TypeError:
                text = "".join([cell for cell in column if type(cell) is str]).lower()
            if any(word in text for word in TOTAL_WORDS):
                doubtful.update(
                    index for index, cell in enumerate(column) if type(cell) is str and is_total_label(cell)
                )
        return doubtful

    def sort(self) -> Body:
        count = len(self.rows)
        self.last_solid = next((index for index in reversed(range(count)) if self._is_solid(index)), -1)
        undecided = []
        foreign: list[tuple[int, bool]] = []
        for index in sorted(self.doubtful):
            texts = self._texts(index)
            if self._repeats_headings(index, texts):
                self.body.skipped[index] = _REPEATED
                foreign.append((index, False))
            elif self._has_other_headings(index, texts):
                self.body.skipped[index] = _A_NOTE
                foreign.append((index, True))
            elif total := self._as_total(index, texts):
                self.body.totals[index] = total
            else:
                undecided.append(index)
        for index in undecided:
            if remark := self._as_note(index, self._texts(index)):
                self.body.skipped[index] = remark
        self._refuse_other_tables(foreign)
        skipped = self.body.skipped
        self.body.kept = [index for index in range(count) if index not in skipped]
        return self.body

    def _texts(self, index: int) -> dict[int, str]:
        return {
            column: text
            for column, cell in enumerate(self.rows[index])
            if cell != "" and (text := plain(cell))
        }

    def _is_solid(self, index: int) -> bool:
        texts = self._texts(index)
        if _NOTE.match(next(iter(texts.values()))) or any(map(is_total_label, texts.values())):
            return self._is_identified(index, texts) and self._has_amount(index, texts)
        if self.amount is not None:
            return self._has_amount(index, texts) and (
                index not in self.incomplete or self._is_identified(index, texts)
            )
        return self._is_identified(index, texts) or (index not in self.incomplete and len(texts) > 1)

    def _has_amount(self, index: int, texts: dict[int, str]) -> bool:
        return any(
            column in texts and (looks_like_amount(self.rows[index][column]) or fault_in(texts[column]))
            for column in self.amounts
        )

    def _is_identified(self, index: int, texts: dict[int, str]) -> bool:
        """Whether the row has an account or a reference, even a faulty one."""
        for column in self.identifiers:
            text, cell = texts.get(column, ""), self.rows[index][column]
            digits = len(_DIGITS.findall(text))
            if not digits or self._is_count(text) or _NOTE.match(text.lstrip("(")) or is_total_label(text):
                continue
            if self.shapes.fits(column, cell) or (digits * 2 > len(text) > 4 and not looks_like_date(cell)):
                return True
        return False

    def _is_count(self, text: str) -> bool:
        match = _COUNT.fullmatch(text)
        return bool(match and not match[1].startswith("0") and int(match[1]) < len(self.rows))

    # Headings

    def _repeats_headings(self, index: int, texts: dict[int, str]) -> bool:
        if tuple(self.rows[index]) in self.above:
            return not self._is_solid(index)
        return (
            bool(self.layout.fields)
            and all(
                column in texts
                and (spelling(texts[column]) == self.headings[column] or self._names(texts[column], each.key))
                for column, each in self.layout.fields.items()
            )
            and self._says_the_same(texts)
        )

    def _names(self, text: str, key: str) -> bool:
        return list(self.layout.target.read(text).keys) == [key]

    def _says_the_same(self, texts: dict[int, str]) -> bool:
        """Whether repeated headings keep the currency, and name no field that the first did not."""
        read, wordings = self.layout.target.read, self.layout.wordings
        return self.layout.target.keys_in(list(texts.values())) <= self.layout.claims.keys() and all(
            read(texts[column]).mark in ("", wordings[column].mark) for column in self.amounts
        )

    def _has_other_headings(self, index: int, texts: dict[int, str]) -> bool:
        if self._has_amount(index, texts) or self._is_identified(index, texts):
            return False
        labels = [text for text in texts.values() if not text.endswith(":")]
        keys = self.layout.target.keys_in(labels)
        return len(keys) >= max(2, len(self.needed) - 1) and len(keys) * 2 >= len(texts)

    def _refuse_other_tables(self, headings: list[tuple[int, bool]]) -> None:
        for (start, is_foreign), (end, _) in zip(
            headings, [*headings[1:], (len(self.rows), False)], strict=False
        ):
            message = (
                f"This row is under other headings, in row {self.numbers[start]}. Give both tables the same "
                "columns, or move this one to a file of its own."
            )
            if is_foreign:
                self.body.faults |= dict.fromkeys(range(start + 1, end), Fault("second-table", message))

    # Totals

    def _as_total(self, index: int, texts: dict[int, str]) -> Total | None:
        labels = {column: text for column, text in texts.items() if is_total_label(text)}
        others = [
            column
            for column, text in texts.items()
            if column in self.layout.fields
            and column not in labels
            and column not in self.amounts
            and not (_FILLER.fullmatch(text) or currencies_marked(text) or (labels and self._is_count(text)))
        ]
        has_amount = self.amount in texts and not is_total_label(texts[self.amount])
        label = next(iter(labels.values()), "")
        figures = [text for column, text in texts.items() if column != self.amount and _DIGITS.search(text)]
        if labels and not others:
            return Total(label, figures, is_sure=True)
        if not has_amount or len(self.layout.fields) == len(self.amounts):
            return None
        is_whole = all(column in others or column in self.amounts for column in self.needed)
        if labels:
            is_data = index not in self.incomplete and (is_whole or self._is_identified(index, texts))
            return Total(label, least_rows=1 + self._is_identified(index, texts), is_data=is_data)
        return None if others else Total("")

    # Notes

    def _as_note(self, index: int, texts: dict[int, str]) -> Remark | None:
        fields = self.layout.fields
        used = {column: text for column, text in texts.items() if column in fields}
        if any(map(fault_in, used.values())) and (len(texts) > 1 or "\ufffd" not in "".join(used.values())):
            return None
        is_below = index > self.last_solid
        is_worded = bool(_NOTE.match(next(iter(texts.values()))))
        has_amount, is_identified = self._has_amount(index, texts), self._is_identified(index, texts)
        if is_below and all(self._is_left_over(column, text) for column, text in used.items()):
            return (
                _A_NOTE
                if is_worded
                or all(map(str.isdigit, (texts[each] for each in texts.keys() - used)))
                or self._stands_apart(index)
                else _PERHAPS_A_NOTE
            )
        if has_amount or is_identified:
            is_aside = is_worded and is_below and not (has_amount and is_identified)
            return _PERHAPS_A_NOTE if is_aside and (index in self.incomplete or not has_amount) else None
        fitting = [column for column in used if self.shapes.fits(column, self.rows[index][column])]
        if is_worded:
            is_data = not is_below and index not in self.incomplete and len(texts) > 1
            return None if is_data else _A_NOTE
        return self._as_bare_note(index, texts, fitting)

    def _as_bare_note(self, index: int, texts: dict[int, str], fitting: list[int]) -> Remark | None:
        """A row with no amount, no account and no telling words."""
        is_whole = index not in self.incomplete and bool(self.needed)
        remark = _PERHAPS_A_NOTE if set(fitting) & set(self.needed) else _A_NOTE
        is_sentence = len(texts) == 1 and len(next(iter(texts.values())).split()) > 4
        if is_whole and set(self.needed) <= set(fitting) and not is_sentence:
            return None
        if index > self.last_solid and self._stands_apart(index):
            return (
                None
                if len(fitting) > 1 and len(fitting) == len(texts) and self._has_code(fitting)
                else remark
            )
        if len(texts) > 1 or (is_whole and not is_sentence):
            return None
        if self.numbers[index] in self.merged_across or (is_sentence and index > self.last_solid):
            return remark
        if not fitting:
            return _A_NOTE if index > self.last_solid or self._stands_apart(index) else _PERHAPS_A_NOTE
        opens_a_group = self.body.totals and (not index or self._stands_apart(index))
        return remark if opens_a_group else None

    def _has_code(self, columns: list[int]) -> bool:
        return any(isinstance(self.layout.fields[column], Identifier | Code) for column in columns)

    def _is_left_over(self, column: int, text: str) -> bool:
        """What a template has filled in before there is data: a code, or a formula's zero."""
        each = self.layout.fields[column]
        if isinstance(each, Amount):
            return not re.search(r"[1-9]|[^\W\d_]{4}", text)
        return isinstance(each, Code | Currency) or text == "0" or bool(_FILLER.fullmatch(text))

    def _stands_apart(self, index: int) -> bool:
        return index > 0 and (
            self.numbers[index] > self.numbers[index - 1] + 1
            or index - 1 in self.body.skipped
            or (index - 1 in self.body.totals and not self.body.totals[index - 1].is_data)
        )
