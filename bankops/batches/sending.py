"""The bank file: written once by a job, downloaded, and marked as sent."""

import io
from collections.abc import Sequence

from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils import timezone

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Approval
from bankops.approvals.signing import covers
from bankops.batches import checks, row_store
from bankops.batches.approved import approved_content, return_to_draft
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.models import BankFile, Batch, FileNumber, State
from bankops.batches.states import changing, locked, log, move, require
from bankops.encryption import files
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.files import ReadBackError, write_file
from bankops.records.rows import Row
from bankops.refusal import Refused


def write_later(batch: Batch, user: User) -> None:
    batch.job = enqueue(write_job, batch.pk, f"Write the file of batch {batch.pk}", user, batch.profile_id)


@task("write-file")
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
                return_to_draft(batch, None, "went-stale", f"No file was written. {reason}")
        return

    attempt.step("Writing the file and reading it back", 55, 100)
    number = _take_number(terms, approvals[-1])
    settings, content = terms.settings.but(sequence=str(number.number)), io.BytesIO()
    try:
        name = write_file(batch.profile.bank_format, settings, rows, content)
    except ReadBackError as problem:
        raise Refused(f"{problem} No file was kept. Please report this fault.") from problem
    stored = files.store(name, content.getbuffer())
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id != attempt.job.pk:  # cancelled or taken back meanwhile
            return
        stored.save()
        BankFile.objects.create(batch=batch, number=number, stored=stored, settings=dict(settings))
        move(batch, State.FILE_READY)
        log(batch, None, "file-written", f"Wrote {name}, with SHA-256 {stored.sha256}.")


def _why_not_written(
    attempt: Attempt, batch: Batch, terms: Terms, rows: Sequence[Row], approvals: Sequence[Approval]
) -> str:
    if not approvals or not all(covers(approval, approved_content(batch, rows)) for approval in approvals):
        return "The rows, the settings or the bank profile are not what was approved. Submit it again."
    stale = checks.verify(batch, terms, rows, attempt.step("Checking the rows again", 20, 55))
    return checks.in_words(stale) if stale else ""


def _take_number(terms: Terms, approval: Approval) -> FileNumber:
    """In a transaction of its own: a number stays used even if its file is never finished."""
    bank_format, day = terms.profile.bank_format, terms.settings.today
    scope = f"{bank_format.name} {bank_format.sequence_scope(terms.settings)}"
    while not (taken := FileNumber.objects.filter(approval=approval, day=day).first()):
        last = FileNumber.objects.filter(scope=scope, day=day).aggregate(last=Max("number"))["last"] or 0
        if last >= bank_format.most_files_a_day:
            raise Refused(f"All {last} of today's sequence numbers are used. Start this again tomorrow.")
        try:
            with transaction.atomic():
                return FileNumber.objects.create(scope=scope, day=day, number=last + 1, approval=approval)
        except IntegrityError:
            continue  # another worker took it
    return taken


def download(batch_id: int, user: User) -> tuple[str, bytes]:
    written = BankFile.objects.filter(batch_id=batch_id).first()
    if written is None:
        raise Refused("This batch has no file yet.")
    content = files.read(written.stored)
    with locked(batch_id) as batch:
        written.refresh_from_db()
        is_first = written.released_at is None
        require(user, batch.profile_id, OPERATORS if is_first else (*OPERATORS, Role.AUDITOR))
        if batch.state == State.CANCELLED and (is_first or not user.has_role(Role.AUDITOR)):
            raise Refused("This batch was cancelled, so its file must not go to the bank.")
        if batch.state == State.FILE_READY and (found := retries_at_risk(batch)):
            raise Refused(f"This file must not be sent: cancel the batch. {found}")
        if is_first:
            written.released_at = timezone.now()
            written.save()
        log(batch, user, "downloaded", f"Downloaded {written}{'' if is_first else ' again'}.")
    return written.stored.name, content


def retries_at_risk(batch: Batch) -> str:
    numbers = (
        row_store.live_rows(batch.pk).filter(first_attempt_id__isnull=False).values_list("number", flat=True)
    )
    found = list(checks.unsafe_retries(batch, [Row((), number) for number in numbers]))
    return checks.in_words(found).replace(" Remove this row.", "") if found else ""


def mark_sent(batch_id: int, user: User) -> None:
    with changing(batch_id, user, OPERATORS, [State.FILE_READY], "marked as sent") as batch:
        if batch.bank_file.released_at is None:
            raise Refused("No one has downloaded the file yet, so it cannot be at the bank.")
        batch.sent_at = timezone.now()
        move(batch, State.SENT)
        log(batch, user, "sent", f"Marked {batch.bank_file} as sent to the bank.")
