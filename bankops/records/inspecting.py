"""A file in any known format, read and judged with no settings but its own."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from bankops.records.documents import Document
from bankops.records.files import check_file, recognise
from bankops.records.findings import Finding
from bankops.records.format import Format, Kind, describe_rows
from bankops.records.registry import all_formats
from bankops.records.rows import Row, Settings
from bankops.records.settings import clean_settings
from bankops.records.table import Table


class Inspection(NamedTuple):
    bank_format: Format
    kind: Kind
    summary: str
    settings: Mapping[str, str]  # those that the file itself gives
    table: Table
    rows: Sequence[Row]
    findings: Sequence[Finding]


def inspect_file(name: str, content: bytes, today: date) -> Inspection | None:
    document = Document.of(name, content, Settings(today=today))
    if not document.head().strip() or not (found := recognise(document, all_formats())):
        return None
    bank_format, kind = found
    defaults, _ = clean_settings(bank_format.settings, {}, today, complete=False)
    document.settings = defaults.but()
    rows: Sequence[Row]
    if kind is Kind.ANSWER:
        answer = bank_format.read_answer(document)
        table, rows = Table(key="answer", title=answer.title, fields=answer.fields), answer.rows
        summary = f"{answer.title}. {answer.reason}".strip()
    else:
        rows = check_file(bank_format, document)
        table, summary = (
            bank_format.table(document.settings),
            describe_rows(bank_format, document.settings, rows),
        )
    own = {key: value for key, value in document.settings.items() if value != defaults.get(key)}
    return Inspection(bank_format, kind, summary, own, table, rows, document.findings)
