"""Oracle FLEXCUBE Direct Banking bulk files."""

from collections.abc import Mapping, Sequence

from bankops.records.answers import Answer, Reconciliation, SentFile
from bankops.records.delimited import DelimitedRecord
from bankops.records.documents import Document
from bankops.records.findings import fault
from bankops.records.format import Format, Kind, Summary
from bankops.records.masking import mask
from bankops.records.rows import Row, Settings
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

    check_settings = staticmethod(check_settings)
    table = staticmethod(rules.table)
    file_name = staticmethod(file.file_name)
    write = staticmethod(file.write)
    read = staticmethod(file.read)
    read_answer = staticmethod(answers.read_answer)
    may_answer = staticmethod(answers.may_answer)
    sample = staticmethod(samples.sample)
    simulate_answer = staticmethod(samples.simulate_answer)

    def summarise(self, settings: Settings, row: Row) -> Summary:
        if settings["kind"] == VIRTUAL_ACCOUNT:
            number = row["virtual_account"]
            return Summary(row["virtual_account_name"], account=number, reference=number)
        get = row.get  # quicker than row[key] for the many fields that a row lacks
        name = get("name") or get("pay_to") or get("card_holder", "")
        account = get("account") or mask(get("card_number", ""))
        if beneficiary_id := get("beneficiary_id"):
            name, account = name or f"Beneficiary {beneficiary_id}", account or beneficiary_id
        bank = get("swift_code") or get("clearing_code") or get("bank_name") or get("bank_branch", "")
        # A transfer has no reference field. Its narrative is all of ours that a bank's report can quote.
        reference = get("reference") or get("remitter_narrative", "")
        currency = get("currency") or settings["currency"]
        instrument_type = row["payment_type"] if "pay_to" in row else ""
        method = get("transaction_id", instrument_type)
        return Summary(name, bank, account, reference, row["amount"], currency, method)

    def suggest_settings(self, settings: Settings, batch_number: int) -> Mapping[str, str]:
        suggested = {"value_date": settings.today.isoformat()}
        if currency := settings["currency"] or settings["account_currency"]:
            suggested["currency"] = currency
        return suggested

    def sequence_scope(self, settings: Settings) -> str:
        return settings["bulk_id"].upper()

    def recognise(self, document: Document) -> Kind | None:
        """A control file is a copy of the upload, and so counts as a bank file. `read_answer` takes it."""
        lines = detection.first_lines(document)
        if detection.is_upload(lines):
            return Kind.BANK_FILE
        if answers.is_reverse(lines):
            return Kind.ANSWER
        is_ours = file.UPLOAD_NAME.fullmatch(document.name) and detection.is_damaged_upload(document)
        return Kind.BANK_FILE if is_ours else None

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

    def layouts(self) -> Sequence[DelimitedRecord]:
        return (*layout.all_records(), layout.MIXED_PREFIX, answers.REVERSE)
