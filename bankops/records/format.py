"""What a bank format must provide. Shared code knows formats through this class alone."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum
from typing import ClassVar, NamedTuple

from bankops.records.answers import Answer, Reconciliation, SentFile
from bankops.records.delimited import DelimitedRecord
from bankops.records.documents import Document
from bankops.records.findings import Finding, fault
from bankops.records.fixed import FixedRecord
from bankops.records.money import display
from bankops.records.rows import Row, Settings
from bankops.records.settings import Setting
from bankops.records.table import Table
from bankops.records.wording import count_of


class Kind(Enum):
    BANK_FILE = "bank file"
    ANSWER = "answer"


class Summary(NamedTuple):
    """A row as lists, totals and searches see it. A secret number is given masked."""

    name: str = ""
    bank: str = ""
    account: str = ""
    reference: str = ""  # ours: what a status sheet quotes back
    amount: str = ""  # what approving the row puts at stake; empty where that is not money
    currency: str = ""
    method: str = ""  # where the rows of one file go in different ways: "Cheque"


class Sample(NamedTuple):
    """Made-up settings and rows, by field key, that are valid on the day asked for."""

    settings: Mapping[str, str]
    rows: Sequence[Row]


class Format(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    subject: ClassVar[str]  # the app whose rows it carries: "payments", "mandates" or "aadhaar_mapper"
    time_zone: ClassVar[str]  # for the command line, and for a new profile
    settings: ClassVar[Sequence[Setting]]  # with `sequence`, whose length sets the most files in a day
    most_rows: ClassVar[int]
    echoes_files: ClassVar[bool] = False  # the bank sends back a copy of each file, as its receipt
    acknowledgement_minutes: ClassVar[int] = 0  # how soon the bank promises to acknowledge a file, if it does

    @property
    def most_files_a_day(self) -> int:
        return int("9" * next(each.field.length for each in self.settings if each.field.key == "sequence"))

    def time_zone_of(self, settings: Settings) -> str:
        """For a format that serves several countries."""
        return self.time_zone

    # Rows

    def check_settings(self, settings: Settings) -> Iterable[Finding]:
        """What spans settings or depends on the day. Any setting may be absent."""
        return ()

    @abstractmethod
    def table(self, settings: Settings) -> Table:
        """The columns and rules under these settings. It copes with defaults alone, for a template."""

    @abstractmethod
    def summarise(self, settings: Settings, row: Row) -> Summary:
        """It copes with a faulty row."""

    def suggest_settings(self, settings: Settings, batch_number: int) -> Mapping[str, str]:
        """Fresh values for the batch settings that must not be copied from an earlier batch."""
        return {}

    # The bank file

    def split(self, settings: Settings, rows: Sequence[Row]) -> list[Sequence[Row]]:
        """The rows of each file that they need."""
        return [rows[start : start + self.most_rows] for start in range(0, len(rows), self.most_rows)]

    def sequence_scope(self, settings: Settings) -> str:
        """Files of one day with the same scope draw on one series of sequence numbers."""
        return ""

    @abstractmethod
    def file_name(self, settings: Settings) -> str: ...

    @abstractmethod
    def write(self, settings: Settings, rows: Sequence[Row]) -> Iterator[bytes]:
        """The file for checked rows, piece by piece."""

    @abstractmethod
    def recognise(self, document: Document) -> Kind | None:
        """Whether this looks like a file of this format, even a damaged one."""

    @abstractmethod
    def read(self, document: Document) -> Iterator[Row]:
        """The rows as `write` was given them. Faults of structure and totals go to the document."""

    def check_written_on(self, document: Document) -> Iterable[Finding]:
        """Judges the date of a file that has been read. Only `check` asks: reading works on any day."""
        return ()

    # The bank's answer. A format whose bank publishes no layout leaves these, and uses status sheets.

    def read_answer(self, document: Document) -> Answer:
        document.fault("no-answers", self._no_answers())
        return Answer("Answer")

    def may_answer(self, answer: Answer, sent: SentFile) -> bool:
        """A quick look, without the rows, at whether the answer could be to this file."""
        return False

    def reconcile(
        self, answer: Answer, sent: SentFile, rows: Sequence[Row], *, by_order: bool = False
    ) -> Reconciliation:
        return Reconciliation(findings=[fault("no-answers", self._no_answers())])

    def _no_answers(self) -> str:
        return f"{self.title} has no answer file. Upload its results in the browser, as a status sheet."

    # For the demo and the manual

    @abstractmethod
    def sample(self, today: date) -> Sample: ...

    def simulate_answer(self, sent: SentFile, rows: Sequence[Row]) -> tuple[str, bytes] | None:
        """The name and content of a made-up answer that rejects a few rows."""
        return None

    def layouts(self) -> Sequence[FixedRecord | DelimitedRecord]:
        """The records that the format's page in the manual lists."""
        return ()


def describe_rows(bank_format: Format, settings: Settings, rows: Sequence[Row]) -> str:
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for row in rows:
        if (summary := bank_format.summarise(settings, row)).amount:
            totals[summary.currency] += Decimal(summary.amount)
    count = count_of(len(rows), "row")
    return ", ".join([count, *(display(total, currency) for currency, total in sorted(totals.items()))])
