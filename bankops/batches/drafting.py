"""What a maker does to a draft. Each change makes them one of its makers, and has it checked again."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Max, Q

from bankops.access.models import Role, User
from bankops.approvals.signing import add_makers
from bankops.audit.trail import differences
from bankops.batches import checks, row_store
from bankops.batches.importing import check_again, is_reading, read_again
from bankops.batches.kinds import BatchKind, Terms, terms_of
from bankops.batches.mappings import remember
from bankops.batches.models import BankProfile, Batch, BatchRow, FormToken, State
from bankops.batches.states import changing, log, require
from bankops.encryption.models import StoredFile
from bankops.records.checking import RowChecker
from bankops.records.findings import Finding, Severity
from bankops.records.rows import Row
from bankops.refusal import Refused


@transaction.atomic
def create_batch(
    user: User,
    profile: BankProfile,
    kind: BatchKind,
    title: str,
    settings: Mapping[str, str],
    sheet: StoredFile | None = None,
    token: UUID | None = None,
) -> Batch:
    require(user, profile.pk, [Role.MAKER])
    if not (profile.is_active and kind.suits(profile)):
        raise Refused(f"{profile} cannot take a new batch of this kind.")
    used, is_first = FormToken.objects.get_or_create(token=token) if token else (None, True)
    if used and used.batch and not is_first:
        return used.batch
    batch = Batch.objects.create(
        profile=profile, kind=kind.key, title=title, settings=dict(settings), created_by=user
    )
    add_makers(batch.pk, [user.pk])
    log(batch, user, "created", "Started the batch.")
    if sheet:
        _attach(batch, user, sheet)
    else:
        check_again(batch, user)
    batch.save()
    if used:
        used.batch = batch
        used.save()
    return batch


@contextmanager
def editing(batch_id: int, user: User, version: int | None = None) -> Iterator[Batch]:
    with changing(batch_id, user, [Role.MAKER], [State.DRAFT], "changed", version) as batch:
        add_makers(batch.pk, [user.pk])
        yield batch


def change_settings(batch_id: int, user: User, version: int, title: str, settings: Mapping[str, str]) -> None:
    with editing(batch_id, user, version) as batch:
        before = terms_of(batch)
        titles = {each.field.key: each.field.title for each in before.kind.batch_settings(batch.profile)}
        old, new = (
            {titles.get(key, key): value for key, value in each.items()}
            for each in (batch.settings, settings)
        )
        changes = differences({"Title": batch.title, **old}, {"Title": title, **new})
        batch.title, batch.settings = title, dict(settings)
        log(batch, user, "settings-changed", "Changed the batch's settings.", changes)
        if batch.upload or (_is_as_read(batch) and _columns(before) != _columns(terms_of(batch))):
            read_again(batch, user)  # columns that were of no use before may be needed now
        else:
            check_again(batch, user)


def replace_sheet(batch_id: int, user: User, version: int, sheet: StoredFile) -> None:
    with editing(batch_id, user, version) as batch:
        _ensure_replaceable(batch)
        _attach(batch, user, sheet)


def choose_reading(batch_id: int, user: User, version: int, choices: Mapping[str, Any]) -> None:
    """Say how the sheet is to be read, and read it again."""
    with editing(batch_id, user, version) as batch:
        if not (batch.upload or batch.sheet):
            raise Refused("This batch has no sheet.")
        _ensure_replaceable(batch)
        before, batch.sheet_choices = _flat(batch.sheet_choices), dict(choices)
        if columns := choices.get("columns"):
            remember(batch.profile, batch.kind, columns, columns)
        log(
            batch, user, "reading-chosen", "Chose how the sheet is read.", differences(before, _flat(choices))
        )
        read_again(batch, user)


def discard_upload(batch_id: int, user: User) -> None:
    with editing(batch_id, user) as batch:
        if batch.upload is None:
            raise Refused("There is no upload to discard: it has been read, or discarded already.")
        log(batch, user, "upload-discarded", f"Discarded {batch.upload}.")
        batch.upload, batch.upload_reading, batch.job = None, {}, None
        batch.sheet_choices = batch.sheet_reading.get("choices", {})
        check_again(batch, user)


def add_row(batch_id: int, user: User, row: Row, token: UUID | None = None) -> None:
    with editing(batch_id, user) as batch:
        if token and not FormToken.objects.get_or_create(token=token, defaults={"batch": batch})[1]:
            return
        # Not a number that a finding on a total row, say, already speaks of.
        last = [batch.rows.aggregate(n=Max("number"))["n"], batch.findings.aggregate(n=Max("row"))["n"]]
        stored = BatchRow(batch=batch, number=max(number or 0 for number in last) + 1, revision=0)
        _save_row(batch, user, stored, row)


def change_row(batch_id: int, user: User, row_id: int, revision: int, row: Row) -> None:
    with editing(batch_id, user) as batch:
        _save_row(batch, user, _stored_row(batch, row_id, revision), row)


def remove_row(batch_id: int, user: User, row_id: int, revision: int) -> None:
    with editing(batch_id, user) as batch:
        stored = _stored_row(batch, row_id, revision)
        log(
            batch,
            user,
            "row-removed",
            f"Removed row {stored.number}.",
            differences(_in_words(batch, stored), {}),
        )
        batch.findings.filter(owner=stored.number).delete()
        stored.delete()
        batch.sheet_reading["is_edited"] = True
        check_again(batch, user)


def check_row(terms: Terms, row: Row) -> list[Finding]:
    """Check a typed row by itself, bringing it to the form in which it will be sent."""
    findings: list[Finding] = []
    RowChecker(terms.table, terms.settings).check(row, findings)
    return findings


def _save_row(batch: Batch, user: User, stored: BatchRow, row: Row) -> None:
    if is_reading(batch):
        raise Refused("The sheet is still being read, and will replace every row. Wait for it first.")
    terms, entered = terms_of(batch), row_store.Entered.of(row)
    if found := [each for each in check_row(terms, row) if each.severity is Severity.ERROR]:
        raise Refused(checks.in_words(found))
    before = _in_words(batch, stored) if stored.pk else {}
    for column, value in zip(row_store.COLUMNS, row_store.pack(terms, [row], [entered])[0], strict=True):
        setattr(stored, column, value)
    stored.is_typed, stored.revision = True, stored.revision + 1
    stored.save()
    batch.findings.filter(owner=stored.number).delete()
    batch.sheet_reading["is_edited"] = True
    verb = "Changed" if stored.revision > 1 or before else "Added"
    log(
        batch,
        user,
        f"row-{verb.lower()}",
        f"{verb} row {stored.number}.",
        differences(before, _in_words(batch, stored)),
    )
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


def _attach(batch: Batch, user: User, sheet: StoredFile) -> None:
    sheet.save()
    batch.upload, batch.sheet_choices = sheet, {}
    log(batch, user, "sheet-uploaded", f"Uploaded {sheet.name}.")
    read_again(batch, user)


def why_not_replaceable(batch: Batch) -> str:
    if batch.part:
        return "This batch holds part of a sheet, so a new sheet would repeat the other parts. Edit its rows."
    if batch.rows.filter(Q(retry_of__isnull=False) | Q(retries__isnull=False)).exists():
        return "Rows here are tied to another batch, so that none goes twice. Edit them one by one."
    return ""


def _ensure_replaceable(batch: Batch) -> None:
    if reason := why_not_replaceable(batch):
        raise Refused(reason)


def _is_as_read(batch: Batch) -> bool:
    """Whether reading the sheet again would undo no one's work."""
    is_changed = batch.sheet_reading.get("is_edited") or batch.tally.get("left_out")
    return bool(batch.sheet) and not (is_changed or why_not_replaceable(batch))


def _columns(terms: Terms) -> list[tuple[str, str, bool]]:
    return [(field.key, field.name, field.must_be_given) for field in terms.table.fields]


def _flat(choices: Mapping[str, Any]) -> dict[str, str]:
    flat = {key: value for key, value in choices.items() if isinstance(value, str)}
    return flat | {
        f"Column {heading}": key or "not used" for heading, key in choices.get("columns", {}).items()
    }
