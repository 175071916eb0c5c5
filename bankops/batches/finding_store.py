"""A batch's findings, to and from the database."""

from collections.abc import Collection, Iterable

from bankops import bulk
from bankops.batches.models import Batch, BatchFinding
from bankops.records.findings import Finding, Severity
from bankops.sheets.values import WHOLE_COLUMN_CODES

_COLUMNS = (
    *("batch_id", "is_from_sheet", "owner", "is_on_line", "severity", "code", "row"),
    *("message", "column", "key", "cell", "worksheet", "value"),
)


def replace(
    batch: Batch, findings: Iterable[Finding], numbers: Collection[int | None], *, from_sheet: bool
) -> None:
    """Those of one origin. `numbers` are those of the batch's rows."""
    batch.findings.filter(is_from_sheet=from_sheet).delete()
    add(batch, findings, numbers, from_sheet=from_sheet)


def add(
    batch: Batch, findings: Iterable[Finding], numbers: Collection[int | None], *, from_sheet: bool
) -> None:
    main_worksheet = batch.sheet_reading.get("worksheet", "")

    def record(each: Finding) -> tuple[object, ...]:
        # A total row, or a line on another worksheet, has a row number but is no row of ours.
        is_elsewhere = from_sheet and each.worksheet not in ("", main_worksheet)
        own_number = each.row if each.row in numbers and not is_elsewhere else None
        is_on_column = each.severity is Severity.WARNING and each.code in WHOLE_COLUMN_CODES
        owner = None if is_on_column else each.parent_row or own_number
        is_on_line = bool(each.parent_row or is_elsewhere)
        texts = (each.message, each.column or "", each.key, each.cell, each.worksheet, each.value)
        facts = (owner, is_on_line, each.severity.value, each.code, each.row)
        return (batch.pk, from_sheet, *facts, *map(bulk.storable, texts))

    bulk.insert(BatchFinding, _COLUMNS, map(record, findings))


def load(batch: Batch) -> list[Finding]:
    return [as_finding(each) for each in batch.findings.all()]


def as_finding(each: BatchFinding) -> Finding:
    return Finding(
        Severity(each.severity),
        each.code,
        each.message,
        row=each.row,
        column=each.column or None,
        key=each.key,
        cell=each.cell,
        worksheet=each.worksheet,
        value=each.value,
        parent_row=each.owner if each.is_on_line else None,
    )
