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
from bankops.records.findings import Finding, Severity
from bankops.records.format import Summary
from bankops.records.rows import Row, Settings
from bankops.records.table import FileRule, Table
from mandates import checks, collected, collecting, flags, lodged, starting
from mandates.formats.scb_mandate import scans
from mandates.formats.scb_mandate.file import zip_name
from mandates.formats.scb_mandate.layout import DOCUMENT_KEYS
from mandates.models import Mandate
from mandates.register import AMEND, CANCEL, REGISTER
from payments.formats.uob import Uob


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
        if batch.profile.format != Uob.name:
            flags.judge_bank_references(batch)
        elif changed := REGISTER.accepted_in(batch, numbers):
            flags.forget_returns(changed)
            collected.adopt(batch.profile, changed)
            collecting.warn_unsent_files(batch.profile, changed)

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Mapping[int | None, Remark]:
        return checks.remarks(terms, rows)

    def starting_row(self, terms: Terms, asked: Mapping[str, str]) -> Row | None:
        wanted = asked.get("mandate", "")
        if not (wanted.isdecimal() and len(wanted) < 18 and asked.get("action") in (AMEND, CANCEL)):
            return None
        mandate = Mandate.objects.filter(profile=terms.profile, pk=int(wanted)).first()
        values = {**mandate.values, "action": asked["action"]} if mandate else {}
        return Row({key: value for key, value in values.items() if key in terms.table.by_key})


class MandateRequests(_FeedsRegister):
    key = "mandates"
    title = "Mandates"
    every_result_takes_two = True
    own_settings = (starting.START_WHEN_WRITTEN,)
    attachment_keys = DOCUMENT_KEYS
    attachments_word = "scans"
    panel = "mandates/start_dates.html"

    def extend(self, terms: Terms, table: Table) -> Table:
        fields = [
            replace(each, offered=False) if each.key == "image_count" else each for each in table.fields
        ]
        table = replace(
            table, fields=fields, file_rules=[partial(_with_zip_to_come, each) for each in table.file_rules]
        )
        return starting.with_open_start(table) if terms.settings.flag("start_when_written") else table

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        yield from super().check(terms, rows)
        yield from scans.judge_zip_size(
            sum(each.stored.size for each in attachments.named_by(terms, rows).values())
        )

    def starting_row(self, terms: Terms, asked: Mapping[str, str]) -> Row | None:
        tomorrow = {"start_date": (terms.settings.today + timedelta(1)).isoformat()}
        return super().starting_row(terms, asked) or (
            None if terms.settings.flag("start_when_written") else Row(tomorrow)
        )

    def for_file(self, terms: Terms, rows: Sequence[Row]) -> Sequence[Row]:
        return starting.dated(terms, rows)

    def judge_attachment(self, name: str, content: bytes) -> Iterable[Finding]:
        if attachments.ending_by_content(content):
            return scans.judge_scan(name, content)
        return [
            Finding(
                Severity.ERROR, "not-a-scan", "This is no image or PDF, whatever its name. Attach the scan."
            )
        ]

    def companion(self, terms: Terms, attachments: Mapping[str, Attachment]) -> Companion | None:
        if not attachments:
            return None
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            for name, attachment in attachments.items():
                archive.writestr(
                    zipfile.ZipInfo(name, terms.settings.today.timetuple()[:6]), files.read(attachment.stored)
                )
        return Companion(
            zip_name(terms.settings), content.getvalue(), {"image_file": zip_name(terms.settings)}
        )

    def panel_context(self, terms: Terms, batch: Batch) -> Mapping[str, object]:
        return starting.deadline(terms, batch)


def _with_zip_to_come(rule: FileRule, settings: Settings, rows: Sequence[Row]) -> Iterator[Finding]:
    """The zip gets its name with the file."""
    return (each for each in rule(settings, rows) if each.code != "no-zip")


class LodgedMandates(_FeedsRegister):
    key = "lodged-mandates"
    title = "Mandates that the bank already holds"
    accepted_word = "Recorded"
    writes_file = False

    def suits(self, profile: BankProfile) -> bool:
        return super().suits(profile) or profile.format == Uob.name

    def extend(self, terms: Terms, table: Table) -> Table:
        return lodged.at_uob() if terms.profile.format == Uob.name else lodged.at_straight2bank(terms)
