"""Starting and changing a draft. Each change makes them one of its makers, and has it checked again."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db.models import Max, Q

from bankops.access.models import Role, User
from bankops.approvals.signing import add_makers
from bankops.audit.trail import audited_transaction, differences
from bankops.batches import checks, row_store
from bankops.batches.importing import check_again, read_again
from bankops.batches.kinds import BatchKind, kind_named, terms_of
from bankops.batches.mappings import remember
from bankops.batches.models import Attachment, BankProfile, Batch, BatchRow, FormToken, State
from bankops.batches.sheet_terms import read_under
from bankops.batches.states import changing, locked, log, require
from bankops.encryption.models import StoredFile
from bankops.records.rows import Row
from bankops.records.wording import count_of
from bankops.refusal import Refused


@audited_transaction()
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
    with audited_transaction():
        batch = create_batch(user, profile, kind, title[:200], settings, check=False)
        for number, row in enumerate(rows, 1):
            row.number = number
        row_store.insert(batch, rows, checks.packed(batch, terms_of(batch), rows))
        batch.rows.update(is_typed=True)
        log(batch, user, "drafted", f"Drafted {count_of(len(rows), 'row')} from {source}.")
        check_again(batch, user)
        batch.save()
    return batch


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
