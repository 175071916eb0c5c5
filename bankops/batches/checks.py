"""Everything that a batch is held to, and its findings in the database."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import chain

from django.db.models import Q
from django.utils import timezone

from bankops import bulk
from bankops.batches import attachments, claims, row_store
from bankops.batches.kinds import Terms
from bankops.batches.models import FLAG, Batch, BatchFinding, BatchRow, RowStatus, State
from bankops.batches.sheet_terms import outdated
from bankops.batches.tallies import refresh_tally
from bankops.records.checking import Progress, RowChecker, check_rows, no_progress
from bankops.records.findings import Finding, Severity, fault
from bankops.records.rows import Row, error

RECENT = timedelta(13)  # just short of a fortnight, so that a regular run is not its own duplicate
_FINDING_COLUMNS = (
    *("batch_id", "is_from_sheet", "owner", "severity", "code", "row", "is_on_line"),
    *("message", "column", "key", "cell", "worksheet", "value"),
)


def check_all(
    batch: Batch,
    terms: Terms,
    rows: Sequence[Row],
    progress: Progress = no_progress,
    *,
    with_flags: bool = True,
) -> list[Finding]:
    """Brings the rows, in place, to the form in which they will be sent."""
    findings = [*terms.findings]
    if not batch.profile.is_active:
        findings.append(fault("profile-closed", "This bank profile has been closed. Use another."))
    if rows:
        for hooks in terms.hooks:
            hooks.prepare(terms, rows)
        findings += check_rows(terms.table, terms.settings, rows, progress=progress)
        findings += _against_records(terms, rows)
        findings += unsafe_retries(batch, rows)
        findings += _same_sheet(batch)
        findings += (each for hooks in terms.hooks if with_flags for each in hooks.flags(terms, rows))
        findings += outdated(batch, terms)
    return findings


def packed(batch: Batch, terms: Terms, rows: Sequence[Row]) -> list[tuple[str, ...]]:
    """Unchecked rows, ready to store. The check that follows stores their findings."""
    entered = list(map(row_store.Entered.of, rows))
    check_all(batch, terms, rows, with_flags=False)
    return row_store.pack(terms, rows, entered)


def check_row(terms: Terms, row: Row) -> list[Finding]:
    """A typed row by itself, bringing it to the form in which it will be sent."""
    findings: list[Finding] = []
    for hooks in terms.hooks:
        hooks.prepare(terms, [row])
    RowChecker(terms.table, terms.settings).check(row, findings)
    return findings + [each for each in _against_records(terms, [row]) if each.row is not None]


def _against_records(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    told = set()
    for each in chain(*(hooks.check(terms, rows) for hooks in terms.hooks), claims.conflicts(terms, rows)):
        if each.code != "taken" or each.row not in told:  # several claims may object to one row
            yield each
        if each.code == "taken":
            told.add(each.row)
    yield from attachments.check(terms, rows)


def verify(
    batch: Batch, terms: Terms, rows: Sequence[Row], progress: Progress = no_progress
) -> list[Finding]:
    """The errors that stored rows have today. They were checked once, but days pass and registers change."""
    before = list(map(row_store.Entered.of, rows))
    found = [
        each
        for each in check_all(batch, terms, rows, progress, with_flags=False)
        if each.severity is Severity.ERROR
    ]
    if not rows:
        found.append(fault("no-rows", "The batch has no rows."))
    elif not found and before != list(map(row_store.Entered.of, rows)):
        found.append(
            fault("rows-differ", "The rows would no longer be sent as they stand, and need a new look.")
        )
    return found


def renew_flags(batch: Batch, terms: Terms, rows: Sequence[Row]) -> bool:
    """Whether there are any that the batch did not show: another batch may have been submitted since."""
    found = [*_same_sheet(batch), *(each for hooks in terms.hooks for each in hooks.flags(terms, rows))]
    found = [each for each in found if each.code.startswith(FLAG)]
    stored = batch.findings.filter(code__startswith=FLAG)
    is_news = not {(each.code, each.row) for each in found} <= set(stored.values_list("code", "row"))
    stored.delete()
    _insert(batch, found, {row.number for row in rows}, from_sheet=False)
    refresh_tally(batch)
    return is_news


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


def within(span: timedelta) -> Q:
    """Batches that were started or sent so lately, or are on their way."""
    since, on_their_way = timezone.now() - span, (State.AWAITING, State.APPROVED, State.FILE_READY)
    return Q(created_at__gte=since) | Q(sent_at__gte=since) | Q(state__in=on_their_way)


def _same_sheet(batch: Batch) -> Iterator[Finding]:
    if not batch.sheet:
        return
    twins = Batch.objects.filter(within(RECENT), sheet__sha256=batch.sheet.sha256, kind=batch.kind).exclude(
        pk=batch.pk
    )
    if batch.part:
        twins = twins.exclude(sheet=batch.sheet)
    is_live = ~Q(state=State.CANCELLED) | ~Q(alarm="")
    moved_on = BatchRow.objects.filter(retry_of__batch__in=twins.exclude(is_live), is_withdrawn=False).values(
        "batch"
    )
    holders = Batch.objects.filter(Q(pk__in=twins.filter(is_live)) | Q(pk__in=moved_on)).exclude(pk=batch.pk)
    if listed := [f"batch {each.pk} ({each.get_state_display()})" for each in holders.order_by("pk")[:10]]:
        message = (
            f"Rows of the very same sheet are in {', '.join(listed)}. Make sure that none is sent twice."
        )
        yield Finding(Severity.WARNING, f"{FLAG}same-sheet", message)


def store_findings(
    batch: Batch, findings: Iterable[Finding], numbers: Collection[int | None], *, from_sheet: bool
) -> None:
    """Replace the batch's findings of one origin. `numbers` are those of its rows."""
    batch.findings.filter(is_from_sheet=from_sheet).delete()
    _insert(batch, findings, numbers, from_sheet=from_sheet)


def _insert(
    batch: Batch, findings: Iterable[Finding], numbers: Collection[int | None], *, from_sheet: bool
) -> None:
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
