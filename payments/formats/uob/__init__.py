"""UOB Bulk FAST/GIRO."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from bankops.records.answers import Answer, Reconciliation, SentFile
from bankops.records.documents import Document
from bankops.records.findings import Finding, fault
from bankops.records.fixed import FixedRecord
from bankops.records.format import Format, Kind, Sample, Summary
from bankops.records.rows import Row, Settings
from bankops.records.table import Table
from payments.formats.uob import answers, file, layout, matching, rules, samples
from payments.formats.uob.settings import SETTINGS, check_settings, next_working_day, service_of

_UPLOAD_START = re.compile(r"1UG[AB]I|1.{10}[PRC](NORMAL |EXPRESS)")
_FATE_START = re.compile(r"1[PRC](NORMAL |EXPRESS)")


class Uob(Format):
    name = "uob"
    title = "UOB Bulk FAST/GIRO"
    subject = "payments"
    time_zone = "Asia/Singapore"
    acknowledgement_minutes = 10
    settings = SETTINGS
    most_rows = 9_999_999

    def check_settings(self, settings: Settings) -> Iterable[Finding]:
        return check_settings(settings)

    def table(self, settings: Settings) -> Table:
        return rules.table(settings)

    def summarise(self, settings: Settings, row: Row) -> Summary:
        return Summary(row["name"], row["bank"], row["account"], row["end_to_end_id"], row["amount"], "SGD")

    def suggest_settings(self, settings: Settings, batch_number: int) -> Mapping[str, str]:
        day = settings.today if service_of(settings).is_fast else next_working_day(settings.today)
        return {"value_date": day.isoformat(), "bulk_reference": f"BATCH {batch_number}"}

    def sequence_scope(self, settings: Settings) -> str:
        return settings["company_id"]

    def file_name(self, settings: Settings) -> str:
        return file.file_name(settings)

    def write(self, settings: Settings, rows: Sequence[Row]) -> Iterator[bytes]:
        return file.write(settings, rows)

    def recognise(self, document: Document) -> Kind | None:
        head = document.head().decode("latin-1")
        if _FATE_START.match(head) or answers.ACKNOWLEDGEMENT.match(head):
            return Kind.ANSWER
        return Kind.BANK_FILE if _UPLOAD_START.match(head) else None

    def read(self, document: Document) -> Iterator[Row]:
        return file.read(document)

    def check_written_on(self, document: Document) -> Iterator[Finding]:
        if document.written_on and document.written_on > document.settings.today:
            yield fault("date-future", "The header's File Creation Date is later than today.", 1)

    def read_answer(self, document: Document) -> Answer:
        return answers.read_answer(document)

    def may_answer(self, answer: Answer, sent: SentFile) -> bool:
        return not any(matching.differences(answer, sent))

    def reconcile(
        self, answer: Answer, sent: SentFile, rows: Sequence[Row], *, by_order: bool = False
    ) -> Reconciliation:
        return matching.reconcile(answer, sent, rows)

    def sample(self, today: date) -> Sample:
        return samples.sample(today)

    def simulate_answer(self, sent: SentFile, rows: Sequence[Row]) -> tuple[str, bytes]:
        return samples.simulate_answer(sent, rows)

    def layouts(self) -> Sequence[FixedRecord]:
        plain, advice, fate = layout.PLAIN, layout.WITH_ADVICE, layout.FATE_WITH_ADVICE
        return (
            *(plain.header, plain.detail, plain.trailer),
            *(advice.header, advice.detail, layout.ADVICE_LINE, advice.trailer),
            *(layout.FATE.header, layout.FATE.detail, layout.FATE.trailer),
            *(fate.header, fate.detail, fate.trailer),
        )
