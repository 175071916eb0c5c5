"""The job that follows an approval: it writes the bank file, once, or puts the rows on record."""

import io
from collections.abc import Sequence

from django.db import IntegrityError, transaction
from django.db.models import Max

from bankops.access.models import User
from bankops.approvals.models import Approval
from bankops.approvals.signing import covers
from bankops.batches import attachments, checks, claims, row_store
from bankops.batches.approved import approved_content, return_to_draft
from bankops.batches.kinds import Terms, announce, kind_named, terms_of
from bankops.batches.models import BankFile, Batch, FileNumber, Hold, RowStatus, State
from bankops.batches.policies import still_needed
from bankops.batches.sending import refuse_if_held
from bankops.batches.states import locked, log, move
from bankops.batches.tallies import refresh_tally
from bankops.encryption import files
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.collector import collector_paused
from bankops.records.files import ReadBackError, write_file
from bankops.records.rows import Row
from bankops.refusal import Refused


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
    settings = terms.settings.but(**companion.settings) if companion else terms.settings
    content = io.BytesIO()
    try:
        name = write_file(batch.profile.bank_format, settings, terms.kind.for_file(terms, rows), content)
    except ReadBackError as problem:
        raise Refused(f"{problem} No file was kept. Please report this fault.") from problem
    stored = files.store(name, content.getbuffer())
    stored_companion = files.store(companion.name, companion.content) if companion else None
    with attempt.finishing(), locked(batch.pk) as batch:
        if batch.job_id != attempt.job.pk:  # cancelled or taken back meanwhile
            return
        for each in filter(None, (stored_companion, stored)):
            each.save()
            log(batch, None, "file-written", f"Wrote {each}, with SHA-256 {each.sha256}.")
        BankFile.objects.create(
            batch=batch, number=number, stored=stored, companion=stored_companion, settings=dict(settings)
        )
        move(batch, State.FILE_READY)


def _why_not_written(
    attempt: Attempt, batch: Batch, terms: Terms, rows: Sequence[Row], approvals: Sequence[Approval]
) -> str:
    is_as_approved = all(covers(approval, approved_content(batch, terms, rows)) for approval in approvals)
    if still_needed(batch) or not is_as_approved:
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
        ours = FileNumber.objects.filter(scope=scope, day=day).aggregate(last=Max("number"))["last"] or 0
        last = max(ours, at_bank)
        if last >= bank_format.most_files_a_day:
            raise Refused(f"All {last} of today's sequence numbers are used. Start this again tomorrow.")
        try:
            with transaction.atomic():
                return FileNumber.objects.create(scope=scope, day=day, number=last + 1, approval=approval)
        except IntegrityError:
            continue  # another worker took it
    return taken
