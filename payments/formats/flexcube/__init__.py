"""Oracle FLEXCUBE Direct Banking bulk files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from bankops.records.answers import Answer, Reconciliation, SentFile
from bankops.records.delimited import DelimitedRecord
from bankops.records.documents import Document
from bankops.records.findings import Finding, fault
from bankops.records.format import Format, Kind, Sample, Summary
from bankops.records.rows import Row, Settings, mask
from bankops.records.table import Table
from payments.formats.flexcube import answers, control, detection, file, layout, matching, rules, samples
from payments.formats.flexcube.codes import VIRTUAL_ACCOUNT
from payments.formats.flexcube.settings import SETTINGS, check_settings


class Flexcube(Format):
    name = "flexcube"
    title = "Oracle FLEXCUBE bulk upload"
    subject = "payments"
    time_zone = "Asia/Kolkata"
    settings = SETTINGS
    echoes_files = True
    most_rows = 9_999_999  # the specification sets no limit

    def check_settings(self, settings: Settings) -> Iterable[Finding]:
        return check_settings(settings)

    def table(self, settings: Settings) -> Table:
        return rules.table(settings)

    def summarise(self, settings: Settings, row: Row) -> Summary:
        if settings["kind"] == VIRTUAL_ACCOUNT:
            return Summary(row["virtual_account_name"], account=row["virtual_account"])
        get = row.get
        registered = get("beneficiary_id", "")
        name = get("name") or get("pay_to") or get("card_holder")
        return Summary(
            name or (registered and f"Beneficiary {registered}"),
            get("swift_code") or get("clearing_code") or get("bank_name") or get("bank_branch", ""),
            get("account") or registered or mask(get("card_number", "")),
            get("reference", ""),
            get("amount", ""),
            get("currency") or settings["currency"],
            get("transaction_id") or (get("payment_type", "") if "pay_to" in row else ""),
        )

    def suggest_settings(self, settings: Settings, batch_number: int) -> Mapping[str, str]:
        currency = settings["currency"] or settings["account_currency"]
        return {"value_date": settings.today.isoformat()} | ({"currency": currency} if currency else {})

    def sequence_scope(self, settings: Settings) -> str:
        return settings["bulk_id"].upper()

    def file_name(self, settings: Settings) -> str:
        return file.file_name(settings)

    def write(self, settings: Settings, rows: Sequence[Row]) -> Iterator[bytes]:
        return file.write(settings, rows)

    def recognise(self, document: Document) -> Kind | None:
        """A control file is a copy of the upload, and so counts as a bank file. `read_answer` takes it."""
        lines = detection.first_lines(document)
        if detection.is_upload(lines):
            return Kind.BANK_FILE
        if answers.is_reverse(lines):
            return Kind.ANSWER
        is_ours = file.UPLOAD_NAME.fullmatch(document.name) and detection.is_damaged_upload(document)
        return Kind.BANK_FILE if is_ours else None

    def read(self, document: Document) -> Iterator[Row]:
        return file.read(document)

    def read_answer(self, document: Document) -> Answer:
        return answers.read_answer(document)

    def may_answer(self, answer: Answer, sent: SentFile) -> bool:
        return answers.may_answer(answer, sent)

    def reconcile(
        self, answer: Answer, sent: SentFile, rows: Sequence[Row], *, by_order: bool = False
    ) -> Reconciliation:
        if answers.names_another_file(answer, sent):
            message = (
                f"By its name, this answer belongs to another file than {sent.name}. "
                "If the bank says that it is this file's, rename it."
            )
            return Reconciliation(findings=[fault("other-file", message)])
        if answer.title == answers.CONTROL_FILE:
            return control.compare(answer, sent, rows)
        return matching.match(answer.rows, sent, rows, by_order=by_order)

    def sample(self, today: date) -> Sample:
        return samples.sample(today)

    def simulate_answer(self, sent: SentFile, rows: Sequence[Row]) -> tuple[str, bytes]:
        return samples.simulate_answer(sent, rows)

    def layouts(self) -> Sequence[DelimitedRecord]:
        return (*layout.all_records(), layout.MIXED_PREFIX, answers.REVERSE)
