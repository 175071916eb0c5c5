"""Everything that a batch is held to."""

from collections.abc import Iterator, Sequence
from itertools import chain

from bankops.batches import attachments, claims, finding_store, row_store
from bankops.batches.attempts import unsafe_retries
from bankops.batches.kinds import Terms
from bankops.batches.models import FLAG, Batch
from bankops.batches.repeats import same_sheet
from bankops.batches.sheet_terms import outdated
from bankops.batches.tallies import refresh_tally
from bankops.records.checking import Progress, RowChecker, check_rows, no_progress
from bankops.records.findings import Finding, Severity, fault
from bankops.records.rows import Row
from bankops.records.wording import count_of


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
        if with_flags:
            findings += _flags(batch, terms, rows)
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
    of_registers = (each for hooks in terms.hooks for each in hooks.check(terms, rows))
    taken_rows = set()  # several claims may object to one row, and one says enough
    for each in chain(of_registers, claims.conflicts(terms, rows)):
        if each.code == "taken":
            if each.row in taken_rows:
                continue
            taken_rows.add(each.row)
        yield each
    yield from attachments.check(terms, rows)


def verify(
    batch: Batch, terms: Terms, rows: Sequence[Row], progress: Progress = no_progress
) -> list[Finding]:
    """The errors that stored rows have today. They were checked once, but days pass and registers change."""
    before = list(map(row_store.Entered.of, rows))
    findings = check_all(batch, terms, rows, progress, with_flags=False)
    errors = [each for each in findings if each.severity is Severity.ERROR]
    if not rows:
        errors.append(fault("no-rows", "The batch has no rows."))
    elif not errors and before != list(map(row_store.Entered.of, rows)):
        message = "The rows would no longer be sent as they stand, and need a new look."
        errors.append(fault("rows-differ", message))
    return errors


def renew_flags(batch: Batch, terms: Terms, rows: Sequence[Row]) -> bool:
    """Whether there are any that the batch did not show: another batch may have been submitted since."""
    flags = [each for each in _flags(batch, terms, rows) if each.code.startswith(FLAG)]
    stored = batch.findings.filter(code__startswith=FLAG)
    shown = set(stored.values_list("code", "row"))
    stored.delete()
    finding_store.add(batch, flags, {row.number for row in rows}, from_sheet=False)
    refresh_tally(batch)
    return any((each.code, each.row) not in shown for each in flags)


def _flags(batch: Batch, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    yield from same_sheet(batch)
    for hooks in terms.hooks:
        yield from hooks.flags(terms, rows)


def in_words(found: Sequence[Finding]) -> str:
    first = f"{found[0].place}: {found[0].message}" if found[0].row else found[0].message
    return f"{first} And {count_of(len(found) - 1, 'more error')}." if len(found) > 1 else first
