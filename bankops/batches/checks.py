"""Everything that a batch is held to, and its findings in the database."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from django.db.models import Q

from bankops import bulk
from bankops.batches import claims, row_store
from bankops.batches.kinds import Terms
from bankops.batches.models import Batch, BatchFinding, BatchRow, RowStatus, State
from bankops.records.checking import Progress, check_rows, no_progress
from bankops.records.findings import Finding, Severity, fault
from bankops.records.rows import Row, error

_FINDING_COLUMNS = (
    *("batch_id", "is_from_sheet", "owner", "severity", "code", "row", "is_on_line"),
    *("message", "column", "key", "cell", "worksheet", "value"),
)


def check_all(
    batch: Batch, terms: Terms, rows: Sequence[Row], progress: Progress = no_progress
) -> list[Finding]:
    """Brings the rows, in place, to the form in which they will be sent."""
    findings = [*terms.findings]
    if not batch.profile.is_active:
        findings.append(fault("profile-closed", "This bank profile has been closed. Use another."))
    if rows:
        findings += check_rows(terms.table, terms.settings, rows, progress=progress)
        findings += terms.kind.check(terms, rows)
        findings += claims.conflicts(terms, rows)
        findings += unsafe_retries(batch, rows)
        findings += _same_sheet(batch)
    return findings


def verify(
    batch: Batch, terms: Terms, rows: Sequence[Row], progress: Progress = no_progress
) -> list[Finding]:
    """The errors that stored rows have today. They were checked once, but days pass and registers change."""
    before = list(map(row_store.Entered.of, rows))
    found = [each for each in check_all(batch, terms, rows, progress) if each.severity is Severity.ERROR]
    if not rows:
        found.append(fault("no-rows", "The batch has no rows."))
    elif not found and before != list(map(row_store.Entered.of, rows)):
        found.append(
            fault("rows-differ", "The rows would no longer be sent as they stand, and need a new look.")
        )
    return found


def in_words(found: Sequence[Finding]) -> str:
    first = f"{found[0].place}: {found[0].message}" if found[0].row else found[0].message
    return first + (f" There are {len(found) - 1:,} more errors." if len(found) > 1 else "")


def unsafe_retries(batch: Batch, rows: Sequence[Row]) -> Iterator[Finding]:
    """A retry rests on a failure, and a later answer can take that away."""
    firsts = row_store.live_rows(batch.pk).filter(first_attempt_id__isnull=False).values("first_attempt_id")
    maybe_done = (
        BatchRow.objects.filter(Q(pk__in=firsts) | Q(first_attempt_id__in=firsts))
        .filter(Q(status__in=(RowStatus.ACCEPTED, RowStatus.PENDING)) | ~Q(doubt=""))
        .exclude(batch=batch)
    )
    others = {other.first_attempt_id or other.pk: other for other in maybe_done.defer("content")}
    if not others:
        return
    first_by_number = dict(batch.rows.values_list("number", "first_attempt_id"))
    for row in rows:
        if other := others.get(first_by_number.get(row.number or 0) or 0):
            message = (
                f"{other} is the same one, and the bank may have put it through after all. Remove this row."
            )
            yield error(row, "", "may-be-paid", message)


def _same_sheet(batch: Batch) -> Iterator[Finding]:
    if not batch.sheet:
        return
    twins = Batch.objects.filter(sheet__sha256=batch.sheet.sha256, kind=batch.kind).exclude(pk=batch.pk)
    if batch.part:
        twins = twins.exclude(sheet=batch.sheet)
    if twin := twins.exclude(state=State.CANCELLED).first():
        message = (
            f"The very same sheet is in batch {twin.pk} ({twin.get_state_display()}). "
            "Make sure it is not sent twice."
        )
        yield Finding(Severity.WARNING, "same-sheet", message)


def store_findings(
    batch: Batch, findings: Iterable[Finding], numbers: Collection[int | None], *, from_sheet: bool
) -> None:
    """Replace the batch's findings of one origin. `numbers` are those of its rows."""
    batch.findings.filter(is_from_sheet=from_sheet).delete()
    main_worksheet = batch.sheet_reading.get("worksheet", "")

    def record(each: Finding) -> tuple[object, ...]:
        # A total row, or a line on another worksheet, has a row number but is no row of ours.
        is_elsewhere = from_sheet and each.worksheet not in ("", main_worksheet)
        owner = each.parent_row or (each.row if each.row in numbers and not is_elsewhere else None)
        texts = (each.message, each.column or "", each.key, each.cell, each.worksheet, each.value)
        is_on_line = bool(each.parent_row or is_elsewhere)
        return (
            batch.pk,
            from_sheet,
            owner,
            each.severity.value,
            each.code,
            each.row,
            is_on_line,
            *map(storable, texts),
        )

    bulk.insert(BatchFinding, _FINDING_COLUMNS, map(record, findings))


def storable(text: str) -> str:
    """PostgreSQL stores no NUL, and no database half a surrogate pair."""
    return text if text.isprintable() else text.replace("\0", "\ufffd").encode(errors="replace").decode()
