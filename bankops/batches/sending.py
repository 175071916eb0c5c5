"""The bank file: written once by a job, downloaded, and marked as sent."""

import io
from collections.abc import Sequence

from django.db import IntegrityError, transaction
from django.db.models import Max
from django.dispatch import Signal
from django.utils import timezone

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Approval
from bankops.approvals.signing import covers
from bankops.batches import attachments, checks, claims, row_store
from bankops.batches.approved import approved_content, return_to_draft
from bankops.batches.kinds import Terms, announce, kind_named, terms_of
from bankops.batches.models import BankFile, Batch, FileNumber, Hold, RowStatus, State
from bankops.batches.policies import still_needed
from bankops.batches.states import changing, locked, log, move, require
from bankops.batches.tallies import refresh_tally
from bankops.encryption import files
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.collector import collector_paused
from bankops.records.files import ReadBackError, write_file
from bankops.records.rows import Row
from bankops.refusal import Refused

taking_by_hand = Signal()  # under the lock of a `batch` that is yet to be sent. A receiver may refuse


def write_later(batch: Batch, user: User) -> None:
    verb = "Write the file of" if kind_named(batch.kind).writes_file else "Record"
    batch.job = enqueue(write_job, batch.pk, f"{verb} batch {batch.pk}", user, batch.profile_id)


@task("write-file")
@collector_paused()
def write_job(attempt: Attempt) -> None:
    batch = Batch.objects.get(pk=attempt.job.target_id)
    if batch.job_id != attempt.job.pk or batch.state != State.APPROVED:
        return
    attempt.step("Loading the approved rows", 0, 20)
    terms = terms_of(batch)
    rows = row_store.load(batch, terms.table)
    approvals = list(batch.approvals.filter(voided_at=None).order_by("pk"))
    if reason := _why_not_written(attempt, batch, terms, rows, approvals):
        with attempt.finishing(), locked(batch.pk) as batch:
            if batch.job_id == attempt.job.pk:
                return_to_draft(batch, None, "went-stale", f"It did not go ahead. {reason}")
    elif terms.kind.writes_file:
        _write(attempt, batch, terms, rows, approvals[-1])
    else:
        _record(attempt, batch)


def _record(attempt: Attempt, batch: Batch) -> None:
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id == attempt.job.pk:
            row_store.live_rows(batch.pk).update(status=RowStatus.ACCEPTED)
            claims.release(batch.pk)
            move(batch, State.SETTLED)
            refresh_tally(batch)
            announce(batch)
            log(batch, None, "recorded", "Put the rows on record. No file goes to the bank.")


def _write(attempt: Attempt, batch: Batch, terms: Terms, rows: Sequence[Row], approval: Approval) -> None:
    refuse_if_held(batch)
    attempt.step("Writing the file and reading it back", 55, 100)
    number = _take_number(terms, approval)
    terms.settings = terms.settings.but(sequence=str(number.number))
    companion = terms.kind.companion(terms, attachments.named_by(terms, rows))
    settings, content = terms.settings.but(**companion.settings if companion else {}), io.BytesIO()
    try:
        name = write_file(batch.profile.bank_format, settings, terms.kind.for_file(terms, rows), content)
    except ReadBackError as problem:
        raise Refused(f"{problem} No file was kept. Please report this fault.") from problem
    stored = files.store(name, content.getbuffer())
    second = files.store(companion.name, companion.content) if companion else None
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id != attempt.job.pk:  # cancelled or taken back meanwhile
            return
        stored.save()
        if second:
            second.save()
            log(batch, None, "file-written", f"Wrote {second}, with SHA-256 {second.sha256}.")
        BankFile.objects.create(
            batch=batch, number=number, stored=stored, companion=second, settings=dict(settings)
        )
        move(batch, State.FILE_READY)
        log(batch, None, "file-written", f"Wrote {name}, with SHA-256 {stored.sha256}.")


def refuse_if_held(batch: Batch) -> None:
    if hold := Hold.in_force().filter(profile=batch.profile_id).first():
        raise Refused(f"{hold}, from the home page.")


def _why_not_written(
    attempt: Attempt, batch: Batch, terms: Terms, rows: Sequence[Row], approvals: Sequence[Approval]
) -> str:
    if still_needed(batch) or not all(
        covers(approval, approved_content(batch, terms, rows)) for approval in approvals
    ):
        return "The rows, the settings or the bank profile are not what was approved. Submit it again."
    stale = checks.verify(batch, terms, rows, attempt.step("Checking the rows again", 20, 55))
    return checks.in_words(stale) if stale else ""


def _take_number(terms: Terms, approval: Approval) -> FileNumber:
    """In a transaction of its own: a number stays used even if its file is never finished."""
    bank_format, day = terms.profile.bank_format, terms.settings.today
    scope = f"{bank_format.name} {bank_format.sequence_scope(terms.settings)}"
    # Profiles may share a run of numbers, so what the bank has for one counts for all of its format.
    reviews = Hold.objects.filter(profile__format=terms.profile.format, day=day)
    at_bank = reviews.aggregate(last=Max("last_number"))["last"] or 0
    while not (taken := FileNumber.objects.filter(approval=approval, day=day).first()):
        last = FileNumber.objects.filter(scope=scope, day=day).aggregate(last=Max("number"))["last"] or 0
        if (last := max(last, at_bank)) >= bank_format.most_files_a_day:
            raise Refused(f"All {last} of today's sequence numbers are used. Start this again tomorrow.")
        try:
            with transaction.atomic():
                return FileNumber.objects.create(scope=scope, day=day, number=last + 1, approval=approval)
        except IntegrityError:
            continue  # another worker took it
    return taken


def download(batch_id: int, user: User, *, companion: bool = False) -> tuple[str, bytes]:
    written = BankFile.objects.filter(batch_id=batch_id).first()
    if written is None or (stored := written.companion if companion else written.stored) is None:
        raise Refused("This batch has no such file yet.")
    content = files.read(stored)
    with locked(batch_id) as batch:
        written.refresh_from_db()
        is_first = written.released_at is None
        require(user, batch.profile_id, OPERATORS if is_first else (*OPERATORS, Role.AUDITOR))
        refuse_if_held(batch)
        if batch.state == State.CANCELLED and (is_first or not user.has_role(Role.AUDITOR)):
            raise Refused("This batch was cancelled, so its file must not go to the bank.")
        if batch.state == State.FILE_READY:
            refuse_if_at_risk(batch)
            taking_by_hand.send(Batch, batch=batch)
        is_to_send = batch.state == State.FILE_READY and user.has_role(*OPERATORS)
        if not (is_to_send or user.may_reveal) and terms_of(batch).holds_secrets:
            raise Refused(
                "The file holds secret numbers in full. A copy is for those who may see whole numbers."
            )
        written.released_at = written.released_at or timezone.now()
        written.is_companion_downloaded |= companion
        written.save()
        log(batch, user, "downloaded", f"Downloaded {stored}{'' if is_first or companion else ' again'}.")
    return stored.name, content


def release(batch: Batch) -> None:
    """From now on the file may be at the bank."""
    BankFile.objects.filter(batch=batch, released_at=None).update(released_at=timezone.now())


def refuse_if_at_risk(batch: Batch) -> None:
    if found := retries_at_risk(batch):
        raise Refused(f"This file must not be sent: cancel the batch. {found}")


def retries_at_risk(batch: Batch) -> str:
    numbers = (
        row_store.live_rows(batch.pk).filter(first_attempt_id__isnull=False).values_list("number", flat=True)
    )
    found = list(checks.unsafe_retries(batch, [Row((), number) for number in numbers]))
    return checks.in_words(found).replace(" Remove this row.", "") if found else ""


def set_sent(batch: Batch) -> None:
    batch.sent_at = timezone.now()
    move(batch, State.SENT)
    announce(batch)


def mark_sent(batch_id: int, user: User) -> None:
    with changing(batch_id, user, OPERATORS, [State.FILE_READY], "marked as sent") as batch:
        if batch.bank_file.released_at is None:
            raise Refused("No one has downloaded the file yet, so it cannot be at the bank.")
        if batch.bank_file.companion and not batch.bank_file.is_companion_downloaded:
            raise Refused(f"The bank needs {batch.bank_file.companion} too. Download it first.")
        taking_by_hand.send(Batch, batch=batch)
        set_sent(batch)
        log(batch, user, "sent", f"Marked {batch.bank_file} as sent to the bank.")
