"""Batches, findings and outcomes as the API shows them."""

from bankops.api import schemas
from bankops.batches.models import Batch, BatchFinding, BatchRow, RowStatus, State
from bankops.records.findings import Finding, Severity

_UNANSWERED = "unanswered"


def batch_of(batch: Batch) -> schemas.Batch:
    job, tally = batch.unfinished_job, batch.tally
    is_busy = bool(job and job.is_under_way)
    names = {"open": "cancelled" if batch.state == State.CANCELLED else _UNANSWERED}
    names |= {status: status for status in RowStatus.values if status}
    return schemas.Batch(
        id=batch.pk,
        profile=batch.profile_id,
        kind=batch.kind,
        title=batch.title,
        settings=batch.settings,
        state=State(batch.state),
        version=batch.version,
        busy=is_busy,
        problem=job.problem if job and not is_busy else batch.alarm,
        comment=batch.comment,
        parts=_parts(batch),
        errors=tally.get("errors", 0) + len(_of_unread_sheet(batch)),
        warnings=tally.get("warnings", 0),
        rows=schemas.Tally(**tally.get("all", {})),
        outcomes={name: schemas.Tally(**tally[group]) for group, name in names.items() if group in tally},
        created_at=batch.created_at,
        sent_at=batch.sent_at,
    )


def _parts(batch: Batch) -> list[int]:
    """A part starts as a copy of the first, down to the microsecond at which that was made."""
    copies = batch.profile.batches.filter(created_at=batch.created_at, created_by=batch.created_by_id)
    return list(copies.exclude(part="").order_by("pk").values_list("pk", flat=True)) if batch.part else []


def findings_of(batch: Batch, paging: schemas.Paging, severity: Severity | None) -> tuple[list[Finding], int]:
    """One page of them, and how many there are in all."""
    first = _of_unread_sheet(batch) if severity in (None, Severity.ERROR) else []
    stored = batch.findings.filter(severity=severity) if severity else batch.findings.all()
    count = len(first) + stored.count()
    start, end = min(paging.after, count), min(paging.after + paging.limit, count)
    rest = stored.order_by("pk")[max(start - len(first), 0) : max(end - len(first), 0)]
    return [*first[start:end], *map(_finding, rest)], count


def _of_unread_sheet(batch: Batch) -> list[Finding]:
    """Why a sheet gave no rows."""
    if not (batch.upload_id and batch.upload_reading):
        return []
    reading = batch.upload_reading
    return [
        Finding(Severity.ERROR, code, message)
        for code, message in zip(reading.get("codes", ()), reading.get("problems", ()), strict=False)
    ] or [Finding(Severity.ERROR, "no-rows", "No rows were taken from the sheet. The batch's page says why.")]


def _finding(each: BatchFinding) -> Finding:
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


def outcomes_of(batch: Batch, paging: schemas.Paging) -> schemas.Outcomes:
    later = batch.rows.filter(number__gt=paging.after).order_by("number").defer("content")
    rows = list(later[: paging.limit + 1])
    page = rows[: paging.limit]
    retries = BatchRow.objects.filter(retry_of__in=[row.pk for row in page if row.status], is_withdrawn=False)
    retried_in = dict(retries.values_list("retry_of", "batch"))
    copied = ("code", "reason", "reference", "bank_reference", "name", "account", "amount", "currency")
    outcomes = [
        schemas.Outcome.model_validate(
            {
                "row": row.number,
                "status": row.status or ("cancelled" if row.is_withdrawn else _UNANSWERED),
                "needs_confirmation": bool(row.doubt),
                "returned": row.is_returned,
                "retried_in": retried_in.get(row.pk),
                **{name: getattr(row, name) for name in copied},
            }
        )
        for row in page
    ]
    return schemas.Outcomes(outcomes=outcomes, next=page[-1].number if len(rows) > len(page) else None)
