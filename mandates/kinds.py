"""Two kinds of batch feed the register: requests to the bank, and mandates that it already holds."""

import io
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from bankops.batches import attachments
from bankops.batches.kinds import BatchKind, Companion, Remark, Terms, Wanted
from bankops.batches.models import Attachment, BankProfile, Batch
from bankops.encryption import files
from bankops.records.answers import Outcome
from bankops.records.findings import Finding, Severity
from bankops.records.format import Summary
from bankops.records.rows import Row, Settings
from bankops.records.table import FileRule, Table
from mandates import bank_references, checks, collected, collecting, flags, lodged, remarks, starting
from mandates.finding import is_uob
from mandates.formats.scb_mandate import scans
from mandates.formats.scb_mandate.codes import CHANGES
from mandates.formats.scb_mandate.file import zip_name
from mandates.formats.scb_mandate.layout import DOCUMENT_KEYS
from mandates.models import Mandate
from mandates.register import REGISTER

_MOST_ID_DIGITS = 17  # any more could overflow the database's integers


def request_for(terms: Terms, mandate: Mandate, action: str, typed: Mapping[str, str] | None = None) -> Row:
    """An amendment or cancellation that starts as the mandate stands."""
    values = {**mandate.values, **(typed or {}), "action": action}
    known = {key: value for key, value in values.items() if key in terms.table.by_key}
    return Row(known, 0, terms.table.origin)


class _FeedsRegister(BatchKind):
    subject = "mandates"
    noun = "mandate"
    typed_twice = ("account",)

    def summarise(self, terms: Terms, row: Row) -> Summary:
        return super().summarise(terms, row)._replace(reference=row["reference"] or row["bank_reference"])

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        return checks.against_register(terms, rows)

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        return checks.open_requests(terms, rows)

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Mapping[int | None, int]) -> None:
        REGISTER.enter(terms, rows, ids)

    def changed(self, batch: Batch, numbers: Collection[int] | None) -> None:
        REGISTER.follow(batch, numbers)
        if not is_uob(batch.profile):
            bank_references.renew_flags(batch)
        elif changed := REGISTER.accepted_in(batch, numbers):
            flags.forget_returns(changed)
            collected.adopt(batch.profile, changed)
            collecting.recheck_unsent_files(batch, [each.reference for each in changed])

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
        return remarks.beside(terms, rows)

    def starting_row(self, terms: Terms, asked: Mapping[str, str]) -> Row | None:
        record_id, action = asked.get("mandate", ""), asked.get("action", "")
        if not (record_id.isdecimal() and len(record_id) <= _MOST_ID_DIGITS and action in CHANGES):
            return None
        mandate = Mandate.objects.filter(profile=terms.profile, pk=int(record_id)).first()
        return request_for(terms, mandate, action) if mandate else None


class MandateRequests(_FeedsRegister):
    key = "mandates"
    title = "Mandates"
    every_result_takes_two = True
    own_settings = (starting.START_WHEN_WRITTEN,)
    attachment_keys = DOCUMENT_KEYS
    attachments_word = "scans"
    panel = "mandates/start_dates.html"

    def extend(self, terms: Terms, table: Table) -> Table:
        table = _with_scans_attached(table)
        return starting.with_open_start(table) if terms.settings.flag("start_when_written") else table

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        yield from super().check(terms, rows)
        attached = attachments.named_by(terms, rows).values()
        yield from scans.judge_zip_size(sum(each.stored.size for each in attached))

    def doubts_about(self, batch: Batch, outcomes: Mapping[int, Outcome]) -> Iterable[str]:
        return bank_references.doubts(batch, outcomes)

    def starting_row(self, terms: Terms, asked: Mapping[str, str]) -> Row | None:
        if change := super().starting_row(terms, asked):
            return change
        if terms.settings.flag("start_when_written"):
            return None
        return Row({"start_date": (terms.settings.today + timedelta(1)).isoformat()})

    def for_file(self, terms: Terms, rows: Sequence[Row]) -> Sequence[Row]:
        return starting.dated(terms, rows)

    def judge_attachment(self, name: str, content: bytes) -> Iterable[Finding]:
        if attachments.ending_by_content(content):
            return scans.judge_scan(name, content)
        message = "This is no image or PDF, whatever its name. Attach the scan."
        return [Finding(Severity.ERROR, "not-a-scan", message)]

    def companion(self, terms: Terms, attachments: Mapping[str, Attachment]) -> Companion | None:
        if not attachments:
            return None
        content, midnight = io.BytesIO(), terms.settings.today.timetuple()[:6]
        with zipfile.ZipFile(content, "w") as archive:
            for name, attachment in attachments.items():
                archive.writestr(zipfile.ZipInfo(name, midnight), files.read(attachment.stored))
        archive_name = zip_name(terms.settings)
        return Companion(archive_name, content.getvalue(), {"image_file": archive_name})

    def panel_context(self, terms: Terms, batch: Batch) -> Mapping[str, object]:
        return starting.deadline(terms, batch)


def _with_scans_attached(table: Table) -> Table:
    """Here the scans are counted and zipped for the operator, and the zip gets its name with the file."""
    fields = [replace(each, offered=False) if each.key == "image_count" else each for each in table.fields]
    file_rules = [partial(_without_asking_for_zip, rule) for rule in table.file_rules]
    return replace(table, fields=fields, file_rules=file_rules)


def _without_asking_for_zip(rule: FileRule, settings: Settings, rows: Sequence[Row]) -> Iterator[Finding]:
    return (each for each in rule(settings, rows) if each.code != "no-zip")


class LodgedMandates(_FeedsRegister):
    key = "lodged-mandates"
    title = "Mandates that the bank already holds"
    accepted_word = "Recorded"
    writes_file = False

    def suits(self, profile: BankProfile) -> bool:
        return super().suits(profile) or is_uob(profile)

    def extend(self, terms: Terms, table: Table) -> Table:
        return lodged.at_uob() if is_uob(terms.profile) else lodged.at_straight2bank(terms)
