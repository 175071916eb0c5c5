"""A retry rests on a failure, and a later answer can take that failure away."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.db.models import Q, QuerySet

from bankops.batches import row_store
from bankops.batches.models import Batch, BatchRow, RowStatus
from bankops.records.findings import Finding
from bankops.records.rows import Row, error

MAY_HAVE_GONE = Q(status__in=(RowStatus.ACCEPTED, RowStatus.PENDING)) | ~Q(doubt="")


def attempts_at(first_attempt_ids: Iterable[object]) -> QuerySet[BatchRow]:
    """Those rows, and all their retries."""
    return BatchRow.objects.filter(Q(pk__in=first_attempt_ids) | Q(first_attempt_id__in=first_attempt_ids))


def unsafe_retries(batch: Batch, rows: Sequence[Row]) -> Iterator[Finding]:
    at_risk = _at_risk(batch)
    for row in rows if at_risk else ():
        if warning := at_risk.get(row.number or 0):
            yield error(row, "", "may-be-paid", f"{warning} Remove this row.")


def retries_at_risk(batch: Batch) -> str:
    """For a file that is already written. Empty where none is."""
    at_risk = _at_risk(batch)
    if not at_risk:
        return ""
    first, more = min(at_risk), len(at_risk) - 1
    return f"Row {first}: {at_risk[first]}" + (f" The same goes for {more:,} more." if more else "")


def _at_risk(batch: Batch) -> Mapping[int, str]:
    """By row number: a warning that names another attempt, which may have gone through."""
    retries = row_store.live_rows(batch.pk).filter(first_attempt_id__isnull=False)
    attempts = attempts_at(retries.values("first_attempt_id"))
    others = attempts.filter(MAY_HAVE_GONE).exclude(batch=batch).defer("content")
    by_first_attempt = {other.first_attempt_id or other.pk: other for other in others}
    if not by_first_attempt:
        return {}
    return {
        number: f"{by_first_attempt[first]} is the same one, and the bank may have put it through after all."
        for number, first in retries.values_list("number", "first_attempt_id")
        if first in by_first_attempt
    }
