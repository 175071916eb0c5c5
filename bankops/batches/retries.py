"""Rows that did not go through get one more chance each, as linked rows in a new draft."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef, QuerySet

from bankops import bulk
from bankops.access.models import Role, User
from bankops.approvals.signing import add_makers, maker_ids
from bankops.batches import attachments, checks, lost_retries, row_store
from bankops.batches.drafting import create_batch
from bankops.batches.importing import check_again
from bankops.batches.kinds import Terms, announce, kind_named, terms_of
from bankops.batches.models import Batch, BatchRow, Hold, RowStatus, State
from bankops.batches.sheet_terms import outdated
from bankops.batches.states import AT_BANK, changing, log
from bankops.batches.tallies import refresh_tally
from bankops.records.fields import Unique
from bankops.records.findings import Severity
from bankops.records.rows import Row
from bankops.records.table import Table
from bankops.records.wording import count_of
from bankops.refusal import Refused

CANCELLED = "cancelled"
FAILED_OR_LEFT_OUT = (RowStatus.REJECTED, RowStatus.STOPPED, RowStatus.LEFT_OUT)
RETRYABLE = (*FAILED_OR_LEFT_OUT, CANCELLED)


def retryable(batch: Batch, status: str) -> QuerySet[BatchRow]:
    if status not in RETRYABLE:
        raise Refused("Only rows that were rejected, stopped, left out or cancelled can go again.")
    if status != CANCELLED:
        return free_to_retry(batch.rows.filter(status=status)).order_by("number")
    # A written batch's errors come from a register that has changed, and the new draft finds them again.
    would_lose_faults = batch.tally.get("errors") and not hasattr(batch, "bank_file")
    if would_lose_faults or batch.has_outcomes:
        return batch.rows.none()
    # A cancelled retry has freed its original, and that is the row to send again.
    return batch.rows.filter(~_is_retried(), status="", is_withdrawn=True, retry_of=None).order_by("number")


def free_to_retry(failed: QuerySet[BatchRow]) -> QuerySet[BatchRow]:
    return failed.exclude(status="").filter(~_is_retried(), doubt="", is_withdrawn=False)


def _is_retried() -> Exists:
    return Exists(BatchRow.objects.filter(retry_of=OuterRef("pk"), is_withdrawn=False))


def put_away(batch_id: int, user: User) -> None:
    """Take a batch off the home page. Its failed rows can still go again later."""
    with changing(batch_id, user, [Role.MAKER], list(State), "put away") as batch:
        batch.is_put_away = True
        log(batch, user, "put-away", "Took the batch off the home page: nothing more is to be done.")
        is_held = Hold.in_force().filter(profile=batch.profile_id).exists()
        if is_held and batch.state in AT_BANK and kind_named(batch.kind).moves_money:
            _doubt_free_rows(batch)


def _doubt_free_rows(batch: Batch) -> None:
    """In the review after a restore, putting a batch away says that its rows have been sent again."""
    free = free_to_retry(batch.rows.filter(status__in=FAILED_OR_LEFT_OUT))
    numbers = list(free.values_list("number", flat=True))
    free.update(doubt=lost_retries.DOUBT)
    refresh_tally(batch)
    announce(batch, numbers)


def retry(batch_id: int, user: User, status: str) -> Batch:
    with changing(batch_id, user, [Role.MAKER], list(State), "retried") as batch:
        failed = retryable(batch, status)
        links = list(failed.values_list("pk", "first_attempt_id"))
        if not links:
            raise Refused(
                "No rows are free to go again: they are in a new draft already, or not confirmed as failed."
            )
        old = terms_of(batch)
        for finding in outdated(batch, old):  # the new draft has no sheet, and so could not tell
            if finding.severity is Severity.ERROR:
                raise Refused(finding.message)
        rows = row_store.load(batch, old.table, failed, as_entered=True)
        draft = _empty_draft(batch, old, user)
        _copy(draft, old.table, rows, links)
        attachments.copy(draft, attachments.named_by(old, rows).values())
        add_makers(draft.pk, maker_ids(batch.pk))  # the rows are still their work
        check_again(draft, user)
        draft.save()
        what = count_of(len(rows), f"{status.replace('_', '-')} row")
        log(batch, user, "retried", f"Moved {what} to batch {draft.pk}.")
        log(draft, user, "retried", f"Took {what} from batch {batch.pk}.")
    return draft


def _empty_draft(batch: Batch, terms: Terms, user: User) -> Batch:
    """With the batch's settings, but for those that must be fresh, such as its value date."""
    profile, kind = batch.profile, terms.kind
    title = f"Retry of batch {batch.pk}: {batch.title}"[:200]
    draft = create_batch(user, profile, kind, title, {}, check=False)
    fresh = profile.bank_format.suggest_settings(kind.terms(profile, batch.settings).settings, draft.pk)
    own_keys = {setting.field.key for setting in kind.batch_settings(profile)}
    draft.settings = batch.settings | {key: value for key, value in fresh.items() if key in own_keys}
    return draft


def _copy(draft: Batch, table: Table, rows: Sequence[Row], links: Sequence[tuple[int, int | None]]) -> None:
    """`links` has each failed row's id, and that of its first attempt if it was itself a retry."""
    once_only = [field.key for field in table.fields if field.unique is Unique.EVER and field.automatic]
    for row in rows:
        for key in (*row.given, *once_only):  # a reference that we made, or that the bank takes only once
            row.pop(key, None)
    packed = checks.packed(draft, terms_of(draft), rows)
    records = (
        (draft.pk, row.number, True, failed_id, first_attempt or failed_id, *columns)
        for row, (failed_id, first_attempt), columns in zip(rows, links, packed, strict=True)
    )
    names = ("batch_id", "number", "is_typed", "retry_of_id", "first_attempt_id", *row_store.COLUMNS)
    bulk.insert(BatchRow, names, records)
