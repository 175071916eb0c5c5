"""The public Python interface: write and read bank files. See docs/python.md. It needs no Django."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from bankops.records.checking import check_rows
from bankops.records.files import prepare_settings, write_file
from bankops.records.findings import Finding, Severity, fault, has_errors
from bankops.records.inspecting import inspect_file
from bankops.records.registry import format_names, get_format
from bankops.records.rows import Row
from bankops.records.table import Table

__all__ = ["Contents", "InvalidError", "Written", "read", "write"]


class InvalidError(ValueError):
    def __init__(self, findings: Sequence[Finding]) -> None:
        self.findings = list(findings)
        first = next(each for each in findings if each.severity is Severity.ERROR)
        super().__init__(f"{first.place}: {first.message}" if first.place else first.message)


@dataclass(frozen=True, kw_only=True)
class Written:
    name: str
    content: bytes
    findings: list[Finding]  # warnings and notes


@dataclass(frozen=True, kw_only=True)
class Contents:
    format: str
    is_answer: bool
    rows: list[dict[str, object]]
    findings: list[Finding]


def write(
    format_name: str,
    settings: Mapping[str, str],
    rows: Iterable[Mapping[str, object]],
    *,
    today: date | None = None,
) -> Written:
    if format_name not in format_names():
        raise InvalidError([fault("unknown-format", f"The formats are: {', '.join(format_names())}.")])
    bank_format, given = get_format(format_name), {key: _text(key, value) for key, value in settings.items()}
    zone = ZoneInfo(bank_format.time_zone_of(prepare_settings(bank_format, given, date.today())[0]))
    prepared, findings = prepare_settings(bank_format, given, today or datetime.now(zone).date())
    _refuse_errors(findings)
    table = bank_format.table(prepared)
    checked = [_row(table, values, number, findings) for number, values in enumerate(rows, 1)]
    findings += check_rows(table, prepared, checked)
    _refuse_errors(findings)
    if len(parts := bank_format.split(prepared, checked)) > 1:
        raise InvalidError(
            [fault("too-many-rows", f"One file takes only the first {len(parts[0]):,} of these rows.")]
        )
    name = write_file(bank_format, prepared, checked, target := io.BytesIO())
    return Written(name=name, content=target.getvalue(), findings=findings)


def read(name: str, content: bytes, *, today: date | None = None) -> Contents:
    if not (found := inspect_file(name, content, today or date.today())):
        raise InvalidError([fault("unknown-file", f"{name} is in none of the formats that bankops knows.")])
    return Contents(
        format=found.bank_format.name,
        is_answer=found.kind.name == "ANSWER",
        rows=list(map(_plain, found.rows)),
        findings=list(found.findings),
    )


def _refuse_errors(findings: Sequence[Finding]) -> None:
    if has_errors(findings):
        raise InvalidError(findings)


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"Give {key} as text: a number can lose a cent or a leading zero.")
    return value


def _row(table: Table, values: Mapping[str, object], number: int, findings: list[Finding]) -> Row:
    row, children = Row((), number, table.origin), {child.key: child for child in table.children}
    for key, value in values.items():
        if key in children and isinstance(value, list):
            for place, line in enumerate(value, 1):
                row.add_child(key, _row(children[key], line, place, findings))
        elif key not in table.by_key:
            findings.append(fault("unknown-field", f"With these settings there is no field {key}.", number))
        elif text := _text(key, value):
            row[key] = text
    return row


def _plain(row: Row) -> dict[str, object]:
    return {**row, **{key: list(map(_plain, lines)) for key, lines in row.children.items()}}
