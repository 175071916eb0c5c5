"""What a maker does to a draft. Each change makes them one of its makers, and has it checked again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, Max, Q

from bankops import bulk
from bankops.access.models import Role, User
from bankops.approvals.signing import add_makers
from bankops.audit.trail import differences
from bankops.batches import checks, row_store
from bankops.batches.importing import check_again, is_reading, read_again
from bankops.batches.kinds import BatchKind, Terms, kind_named, terms_of
from bankops.batches.mappings import remember
from bankops.batches.models import Attachment, BankProfile, Batch, BatchRow, FormToken, State
from bankops.batches.sheet_terms import read_under
from bankops.batches.states import changing, locked, log, require
from bankops.encryption.models import StoredFile
from bankops.filters import count_of
from bankops.records.findings import Severity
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
    *,
    check: bool = True,
) -> Batch:
    require(user, profile.pk, [Role.MAKER])
    if not (profile.is_active and kind.suits(profile)):
        raise Refused(f"{profile} cannot take a new batch of this kind.")
    form = FormToken.objects.get_or_create(token=token)[0] if token else None
    if form and form.batch:  # a double click
        return form.batch
    batch = Batch.objects.create(
        profile=profile, kind=kind.key, title=title, settings=dict(settings), created_by=user
    )
    add_makers(batch.pk, [user.pk])
    log(batch, user, "created", "Started the batch.")
    if sheet:
        _take_sheet(batch, user, sheet)
    elif check:
        check_again(batch, user)
    batch.save()
    if form:
        form.batch = batch
        form.save()
    return batch


@contextmanager
def editing(batch_id: int, user: User, version: int | None = None) -> Iterator[Batch]:
    with changing(batch_id, user, [Role.MAKER], [State.DRAFT], "changed", version) as batch:
        add_makers(batch.pk, [user.pk])
        yield batch


def change_settings(batch_id: int, user: User, version: int, title: str, settings: Mapping[str, str]) -> None:
    with editing(batch_id, user, version) as batch:
        declared = kind_named(batch.kind).batch_settings(batch.profile)
        titles = {each.field.key: each.field.title for each in declared}

        def in_words() -> dict[str, str]:
            return {"Title": batch.title} | {
                titles.get(key, key): text for key, text in batch.settings.items()
            }

        before = in_words()
        batch.title, batch.settings = title, dict(settings)
        log(batch, user, "settings-changed", "Changed the batch's settings.", differences(before, in_words()))
        reads_otherwise = _is_as_read(batch) and batch.sheet_reading["under"] != read_under(terms_of(batch))
        if batch.upload or reads_otherwise:
            read_again(batch, user)
        else:
            check_again(batch, user)


def replace_sheet(batch_id: int, user: User, version: int, sheet: StoredFile) -> None:
    with editing(batch_id, user, version) as batch:
        _ensure_replaceable(batch)
        _take_sheet(batch, user, sheet)


def choose_reading(batch_id: int, user: User, version: int, choices: Mapping[str, Any]) -> None:
    """Say how the sheet is to be read, and read it again."""
    with editing(batch_id, user, version) as batch:
        if not (batch.upload or batch.sheet):
            raise Refused("This batch has no sheet.")
        _ensure_replaceable(batch)
        before, batch.sheet_choices = _flat(batch.sheet_choices), dict(choices)
        if columns := choices.get("columns"):
            remember(batch.profile, batch.kind, columns, columns)
            remember(batch.profile, f"{batch.kind} defaults", columns, choices.get("defaults", {}))
        changes = differences(before, _flat(choices))
        log(batch, user, "reading-chosen", "Chose how the sheet is read.", changes)
        read_again(batch, user)


def discard_upload(batch_id: int, user: User) -> None:
    with editing(batch_id, user) as batch:
        if batch.upload is None:
            raise Refused("There is no upload to discard: it has been read, or discarded already.")
        log(batch, user, "upload-discarded", f"Discarded {batch.upload}.")
        batch.upload, batch.upload_reading, batch.job = None, {}, None
        batch.sheet_choices = batch.sheet_reading.get("choices", {})
        check_again(batch, user)


def renew_findings(batch_id: int, user: User) -> None:
    """Check a draft again. That changes nothing that was entered, so it makes no one a maker."""
    with locked(batch_id) as batch:
        require(user, batch.profile_id, [Role.MAKER])
        if batch.state == State.DRAFT:
            check_again(batch, user)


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


def attach(batch_id: int, user: User, new: Sequence[Attachment]) -> None:
    """A file takes the place of an earlier one of its name."""
    with editing(batch_id, user) as batch:
        for attachment in new:
            attachment.stored.save()
            defaults = {
                "stored": attachment.stored,
                "findings": attachment.findings,
                "is_image": attachment.is_image,
            }
            batch.attachments.update_or_create(key=attachment.key, defaults=defaults)
        log(batch, user, "attached", f"Attached {new[0] if len(new) == 1 else count_of(len(new), 'file')}.")
        check_again(batch, user)


def draft_rows(
    user: User,
    profile: BankProfile,
    kind: BatchKind,
    title: str,
    settings: Mapping[str, str],
    rows: Sequence[Row],
    source: str,
) -> Batch:
    """A new draft of rows that come from no sheet. `source` says from what."""
    with transaction.atomic():
        batch = create_batch(user, profile, kind, title[:200], settings, check=False)
        for number, row in enumerate(rows, 1):
            row.number = number
        row_store.insert(batch, rows, checks.packed(batch, terms_of(batch), rows))
        batch.rows.update(is_typed=True)
        log(batch, user, "drafted", f"Drafted {count_of(len(rows), 'row')} from {source}.")
        check_again(batch, user)
        batch.save()
    return batch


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


def open_draft(user: User, profile: BankProfile, kind: BatchKind) -> Batch:
    """Where this person's typed rows collect: their latest draft with no sheet, or else a new one."""
    typed = profile.batches.filter(kind=kind.key, state=State.DRAFT, created_by=user, sheet=None, upload=None)
    title = title_of_today(profile, kind)
    return typed.first() or create_batch(user, profile, kind, title, starting_settings(profile, kind))


def title_of_today(profile: BankProfile, kind: BatchKind) -> str:
    return f"{kind.title} of {profile.today():%d %b %Y}"


def starting_settings(profile: BankProfile, kind: BatchKind) -> dict[str, str]:
    fields = {setting.field.key: setting.field for setting in kind.batch_settings(profile)}
    usual = {key: value for key, value in profile.batch_defaults.items() if key in fields}
    next_number = (Batch.objects.aggregate(last=Max("pk"))["last"] or 0) + 1
    suggested = profile.bank_format.suggest_settings(kind.terms(profile, usual).settings, next_number)
    starting = {key: usual.get(key) or suggested.get(key, field.default) for key, field in fields.items()}
    return {key: value for key, value in starting.items() if value}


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


def _take_sheet(batch: Batch, user: User, sheet: StoredFile) -> None:
    sheet.save()
    batch.upload, batch.sheet_choices = sheet, {}
    log(batch, user, "sheet-uploaded", f"Uploaded {sheet.name}.")
    read_again(batch, user)


def why_not_replaceable(batch: Batch) -> str:
    if batch.part:
        return "This batch holds part of a sheet, so a new sheet would repeat the other parts. Edit its rows."
    if batch.tally.get("left_out"):
        return "A checker left rows out, and a sheet would bring them back. Edit the others one by one."
    retries = BatchRow.objects.filter(retry_of__isnull=False)  # few, and with an index of their own
    if retries.filter(Q(batch=batch) | Q(retry_of__batch=batch)).exists():
        return "Rows here are tied to another batch, so that none goes twice. Edit them one by one."
    return ""


def _ensure_replaceable(batch: Batch) -> None:
    if reason := why_not_replaceable(batch):
        raise Refused(reason)


def _is_as_read(batch: Batch) -> bool:
    """Whether reading the sheet again would undo no one's work."""
    return bool(batch.sheet) and not (batch.sheet_reading.get("is_edited") or why_not_replaceable(batch))


def _flat(choices: Mapping[str, Any]) -> dict[str, str]:
    flat = {key: value for key, value in choices.items() if isinstance(value, str)}
    flat |= {f"Default for {key}": text for key, text in choices.get("defaults", {}).items()}
    flat |= {f"Column {heading}": key or "not used" for heading, key in choices.get("columns", {}).items()}
    return flat
