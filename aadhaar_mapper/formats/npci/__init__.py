"""NPCI's Aadhaar mapper files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from aadhaar_mapper.formats.npci import answers, file, layout, matching, names, rules, samples
from aadhaar_mapper.formats.npci.settings import SETTINGS, check_settings
from bankops.records.answers import Answer, Reconciliation, SentFile
from bankops.records.documents import Document
from bankops.records.findings import Finding
from bankops.records.fixed import FixedRecord
from bankops.records.format import Format, Kind, Sample, Summary
from bankops.records.rows import Row, Settings, mask, mask_numbers
from bankops.records.table import Table

_UPLOAD_START = re.compile(rb"[23]1(000\d{6}[A-Za-z ]|.{39}\d{18})|24\d{32}|34.{15}\d{24}[YN]")


class NpciMapper(Format):
    name = "npci-mapper"
    title = "NPCI Aadhaar mapper"
    subject = "aadhaar_mapper"
    time_zone = "Asia/Kolkata"
    settings = SETTINGS
    most_rows = 99_999

    def check_settings(self, settings: Settings) -> Iterable[Finding]:
        return check_settings(settings)

    def table(self, settings: Settings) -> Table:
        return rules.table(settings)

    def summarise(self, settings: Settings, row: Row) -> Summary:
        number = mask(row["aadhaar"] or row.refused.get("aadhaar", ""))
        # With no good number in its own column, it may have slipped into this one.
        is_safe = "aadhaar" in row and not rules.reference_shows_number(row)
        return Summary(
            name=f"{_action(row)} {number}".strip(),
            bank=mask_numbers(row["mapped_iin"]),
            account=number,
            reference=row["reference"] if is_safe else mask_numbers(row["reference"]),
        )

    def sequence_scope(self, settings: Settings) -> str:
        return settings["bank_code"]

    def file_name(self, settings: Settings) -> str:
        return names.FileName.of(settings).upload

    def write(self, settings: Settings, rows: Sequence[Row]) -> Iterator[bytes]:
        return file.write(settings, rows)

    def recognise(self, document: Document) -> Kind | None:
        if _UPLOAD_START.match(document.head()):
            return Kind.BANK_FILE
        if answers.looks_like_response(document):
            return Kind.ANSWER
        return Kind.BANK_FILE if names.FileName.within(document.name) else None

    def read(self, document: Document) -> Iterator[Row]:
        return file.read(document)

    def read_answer(self, document: Document) -> Answer:
        return answers.read_answer(document)

    def may_answer(self, answer: Answer, sent: SentFile) -> bool:
        return matching.names_the_file(answer, sent)

    def reconcile(
        self, answer: Answer, sent: SentFile, rows: Sequence[Row], *, by_order: bool = False
    ) -> Reconciliation:
        return matching.reconcile(answer, sent, rows)

    def sample(self, today: date) -> Sample:
        return samples.sample(today)

    def simulate_answer(self, sent: SentFile, rows: Sequence[Row]) -> tuple[str, bytes]:
        return samples.simulate_answer(sent, rows)

    def layouts(self) -> Sequence[FixedRecord]:
        return layout.HEADER_360, layout.DETAIL_2017, layout.DETAIL_360, layout.HEADER_69, layout.DETAIL_69


def _action(row: Row) -> str:
    if row["mapping_status"] == "I":
        return "Deactivate"
    action = "Seed" if row["previous_iin"] in ("", row["mapped_iin"]) else "Move in"
    return f"{action} with OD" if row["od_flag"] == "Y" else action
