"""Adding, changing and removing a draft's rows."""

from collections.abc import Callable
from uuid import UUID

from django.db.models import F, Max

from bankops import bulk
from bankops.access.models import User
from bankops.audit.trail import differences
from bankops.batches import checks, row_store
from bankops.batches.drafting import editing
from bankops.batches.importing import check_again, is_reading
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.models import Batch, BatchRow, FormToken
from bankops.batches.states import log
from bankops.records.findings import Severity
from bankops.records.rows import Row
from bankops.records.wording import count_of
from bankops.refusal import Refused


def add_row(batch_id: int, user: User, row: Row, token: UUID | None = None) -> None:
    with editing(batch_id, user) as batch:
        if token:
            _, is_first_click = FormToken.objects.get_or_create(token=token, defaults={"batch": batch})
            if not is_first_click:
                return
        _save_row(batch, user, BatchRow(batch=batch, number=_next_number(batch), revision=0), row)


def _next_number(batch: Batch) -> int:
    """Never that of a row of the sheet, even a removed one or a total: people would take it for that row."""
    of_rows = batch.rows.aggregate(last=Max("number"))["last"]
    of_findings = batch.findings.aggregate(last=Max("row"))["last"]
    last: int = max(of_rows or 0, of_findings or 0, batch.sheet_reading.get("last_row", 0))
    return last + 1


def change_row(batch_id: int, user: User, row_id: int, revision: int, row: Row) -> None:
    with editing(batch_id, user) as batch:
        _save_row(batch, user, _stored_row(batch, row_id, revision), row)


def remove_row(batch_id: int, user: User, row_id: int, revision: int) -> None:
    with editing(batch_id, user) as batch:
        stored = _stored_row(batch, row_id, revision)
        changes = differences(_in_words(batch, stored), {})
        log(batch, user, "row-removed", f"Removed row {stored.number}.", changes)
        batch.findings.filter(owner=stored.number).delete()
        stored.delete()
        batch.sheet_reading["is_edited"] = True
        check_again(batch, user)


def change_rows(
    batch_id: int, user: User, version: int, change: Callable[[Terms, Row], bool], words: str
) -> int:
    """Make one change to every row, as entered, for which `change` says that it made it."""
    with editing(batch_id, user, version) as batch:
        terms = terms_of(batch)
        rows = [row for row in row_store.load(batch, terms.table, as_entered=True) if change(terms, row)]
        if not rows or is_reading(batch):
            raise Refused("No row needs that change.")
        ids = dict(batch.rows.values_list("number", "pk"))
        packed = zip(rows, checks.packed(batch, terms, rows), strict=True)
        updates = ((*columns, ids[row.number or 0]) for row, columns in packed)
        bulk.update(BatchRow, row_store.COLUMNS, updates)
        batch.rows.update(revision=F("revision") + 1)
        batch.sheet_reading["is_edited"] = True
        log(batch, user, "rows-changed", f"{words}, in {count_of(len(rows), 'row')}.")
        check_again(batch, user)
    return len(rows)


def _save_row(batch: Batch, user: User, stored: BatchRow, row: Row) -> None:
    if is_reading(batch):
        raise Refused("The sheet is still being read, and will replace every row. Wait for it first.")
    terms, entered = terms_of(batch), row_store.Entered.of(row)
    if found := [each for each in checks.check_row(terms, row) if each.severity is Severity.ERROR]:
        raise Refused(checks.in_words(found))
    verb, before = ("Changed", _in_words(batch, stored)) if stored.pk else ("Added", {})
    for column, value in zip(row_store.COLUMNS, row_store.pack(terms, [row], [entered])[0], strict=True):
        setattr(stored, column, value)
    stored.is_typed, stored.revision = True, stored.revision + 1
    stored.save()
    batch.findings.filter(owner=stored.number).delete()
    batch.sheet_reading["is_edited"] = True
    changes = differences(before, _in_words(batch, stored))
    log(batch, user, f"row-{verb.lower()}", f"{verb} row {stored.number}.", changes)
    check_again(batch, user)


def _stored_row(batch: Batch, row_id: int, revision: int) -> BatchRow:
    stored = row_store.live_rows(batch.pk).filter(pk=row_id).first()
    if stored is None or is_reading(batch):
        raise Refused("That row has been removed, left out or replaced by a new sheet. Nothing was changed.")
    if stored.revision != revision:
        raise Refused(f"Row {stored.number} changed after you opened it, so nothing was done. Open it again.")
    return stored


def _in_words(batch: Batch, stored: BatchRow) -> dict[str, str]:
    """For the audit trail, with secrets masked."""
    table = terms_of(batch).table
    (row,) = row_store.load(batch, table, batch.rows.filter(pk=stored.pk), masked=True)
    words = {field.title: row[field.key] for field in table.fields}
    for child in table.children:
        for place, line in enumerate(row.children.get(child.key, ()), 1):
            words |= {f"{child.title} {place}: {field.title}": line[field.key] for field in child.fields}
    return {title: text for title, text in words.items() if text}
