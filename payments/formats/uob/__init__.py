"""UOB Bulk FAST/GIRO."""

from collections.abc import Mapping, Sequence

from bankops.records.documents import Document
from bankops.records.fixed import FixedRecord
from bankops.records.format import Format, Kind, Summary
from bankops.records.rows import Row, Settings
from payments.formats.uob import answers, file, matching, rules, samples
from payments.formats.uob.fate_layout import FATE, FATE_WITH_ADVICE
from payments.formats.uob.layout import ADVICE_LINE, PLAIN, WITH_ADVICE
from payments.formats.uob.settings import SETTINGS, check_settings, next_working_day, service_of


class Uob(Format):
    name = "uob"
    title = "UOB Bulk FAST/GIRO"
    subject = "payments"
    time_zone = "Asia/Singapore"
    acknowledgement_minutes = 10
    settings = SETTINGS
    most_rows = 9_999_999

    check_settings = staticmethod(check_settings)
    table = staticmethod(rules.table)
    file_name = staticmethod(file.file_name)
    write = staticmethod(file.write)
    read = staticmethod(file.read)
    check_written_on = staticmethod(file.check_written_on)
    read_answer = staticmethod(answers.read_answer)
    may_answer = staticmethod(matching.may_answer)
    reconcile = staticmethod(matching.reconcile)
    sample = staticmethod(samples.sample)
    simulate_answer = staticmethod(samples.simulate_answer)

    def summarise(self, settings: Settings, row: Row) -> Summary:
        return Summary(row["name"], row["bank"], row["account"], row["end_to_end_id"], row["amount"], "SGD")

    def suggest_settings(self, settings: Settings, batch_number: int) -> Mapping[str, str]:
        day = settings.today if service_of(settings).is_fast else next_working_day(settings.today)
        return {"value_date": day.isoformat(), "bulk_reference": f"BATCH {batch_number}"}

    def sequence_scope(self, settings: Settings) -> str:
        return settings["company_id"]

    def recognise(self, document: Document) -> Kind | None:
        head = document.head().decode("latin-1")
        if answers.FATE_START.match(head) or answers.ACKNOWLEDGEMENT.match(head):
            return Kind.ANSWER
        return Kind.BANK_FILE if file.UPLOAD_START.match(head) else None

    def layouts(self) -> Sequence[FixedRecord]:
        return (
            *(PLAIN.header, PLAIN.detail, PLAIN.trailer),
            *(WITH_ADVICE.header, WITH_ADVICE.detail, ADVICE_LINE, WITH_ADVICE.trailer),
            *(FATE.header, FATE.detail, FATE.trailer),
            *(FATE_WITH_ADVICE.header, FATE_WITH_ADVICE.detail, FATE_WITH_ADVICE.trailer),
        )
