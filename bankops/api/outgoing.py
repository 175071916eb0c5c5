"""Batches, findings and outcomes as the API shows them."""

from typing import cast, get_args

from bankops.api import schemas
from bankops.batches.finding_store import as_finding
from bankops.batches.models import Batch, BatchRow, State
from bankops.records.findings import Finding, Severity

_NO_ROWS = "No rows were taken from the sheet. The batch's page says why."


def batch_of(batch: Batch) -> schemas.Batch:
    job, whole = batch.unfinished_job, _tally(batch, "all")
    is_busy = bool(job and job.is_under_way)
    return schemas.Batch(
        id=batch.pk,
        profile=batch.profile_id,
        kind=batch.kind,
        title=batch.title,
        settings=batch.settings,
        state=cast(schemas.BatchState, batch.state),
        version=batch.version,
        busy=is_busy,
        problem=job.problem if job and not is_busy else "",
        alarm=batch.alarm,
        comment=batch.comment,
        parts=_parts(batch),
        error_count=batch.tally.get("errors", 0) + len(_why_no_rows(batch)),
        warning_count=batch.tally.get("warnings", 0),
        row_count=whole.row_count,
        totals=whole.totals,
        by_status=_by_status(batch),
        created_at=batch.created_at,
        sent_at=batch.sent_at,
    )


def _by_status(batch: Batch) -> dict[schemas.RowStatus, schemas.Tally]:
    tallies = {status: _tally(batch, status) for status in get_args(schemas.RowStatus)}
    # Payments that were cancelled after a restore are not withdrawn, since the bank may have made them.
    is_withdrawn = batch.state == State.CANCELLED and batch.rows.filter(is_withdrawn=True).exists()
    tallies[_without_answer(is_withdrawn=is_withdrawn)] = _tally(batch, "open")
    return tallies


def _without_answer(*, is_withdrawn: bool) -> schemas.RowStatus:
    return "cancelled" if is_withdrawn else "unanswered"


def _tally(batch: Batch, group: str) -> schemas.Tally:
    stored = batch.tally.get(group, {})
    return schemas.Tally(row_count=stored.get("count", 0), totals=stored.get("totals", {}))


def _parts(batch: Batch) -> list[int]:
    """A part starts as a copy of the first, down to the microsecond at which that was made."""
    if not batch.part:
        return []
    copies = batch.profile.batches.filter(created_at=batch.created_at, created_by=batch.created_by_id)
    return list(copies.exclude(part="").order_by("pk").values_list("pk", flat=True))


def findings_of(
    batch: Batch, paging: schemas.Paging, severity: Severity | None
) -> tuple[list[Finding], int | None]:
    """One page of them, and where the next begins. Those about an unread sheet come before the stored."""
    unstored = _why_no_rows(batch) if severity in (None, Severity.ERROR) else []
    stored = batch.findings.filter(severity=severity) if severity else batch.findings.all()
    count = len(unstored) + stored.count()
    start, end = min(paging.after, count), min(paging.after + paging.limit, count)
    stored_start, stored_end = max(start - len(unstored), 0), max(end - len(unstored), 0)
    page = [*unstored[start:end], *map(as_finding, stored.order_by("pk")[stored_start:stored_end])]
    return page, end if end < count else None


def _why_no_rows(batch: Batch) -> list[Finding]:
    reading = batch.upload_reading
    if not (batch.upload_id and reading):
        return []
    problems = zip(reading.get("codes", ()), reading.get("problems", ()), strict=False)
    found = [Finding(Severity.ERROR, code, message) for code, message in problems]
    return found or [Finding(Severity.ERROR, "no-rows", _NO_ROWS)]


def outcomes_of(batch: Batch, paging: schemas.Paging) -> schemas.OutcomePage:
    later = batch.rows.filter(number__gt=paging.after).order_by("number").defer("content")
    rows = list(later[: paging.limit + 1])
    page, has_more = rows[: paging.limit], len(rows) > paging.limit
    retries = BatchRow.objects.filter(retry_of__in=[row.pk for row in page], is_withdrawn=False)
    retried_in = dict(retries.values_list("retry_of", "batch"))
    return schemas.OutcomePage(
        outcomes=[_outcome(row, retried_in.get(row.pk)) for row in page],
        next=page[-1].number if has_more else None,
    )


def _outcome(row: BatchRow, retried_in_batch: int | None) -> schemas.Outcome:
    return schemas.Outcome(
        row=row.number,
        status=cast(schemas.RowStatus, row.status or _without_answer(is_withdrawn=row.is_withdrawn)),
        code=row.code,
        reason=row.reason,
        needs_confirmation=bool(row.doubt),
        returned=row.is_returned,
        retried_in_batch=retried_in_batch,
        reference=row.reference,
        bank_reference=row.bank_reference,
        name=row.name,
        account=row.account,
        amount=row.amount,
        currency=row.currency,
    )
