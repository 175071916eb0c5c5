"""Where an answer shows that something may go through twice."""

from collections.abc import Iterator, Sequence

from bankops import bulk
from bankops.batches.answers.precedence import Standings
from bankops.batches.models import Batch, BatchRow, RowStatus, State


def alarms_for(batch: Batch, old: Standings, changed: Standings) -> list[str]:
    if batch.state == State.CANCELLED and not all(each.has_failed for each in changed.values()):
        return [
            f"Batch {batch.pk} was cancelled, yet the bank processed it. "
            "Make sure that its rows were not sent again."
        ]
    no_longer_surely_failed = [
        number
        for number, standing in changed.items()
        if old[number].has_failed and (standing.doubt or not standing.has_failed)
    ]
    return [
        f"Row {number} of batch {batch.pk} may have gone through after all, "
        f"and batch {other_batch} sends it again. Stop that one, or recover the second."
        for number, other_batch in _live_retries(batch, no_longer_surely_failed)
    ]


def _live_retries(batch: Batch, numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each a row's number, and another batch in which the row is on its way or has gone through."""
    live = (RowStatus.OPEN, RowStatus.ACCEPTED, RowStatus.PENDING)
    elsewhere = BatchRow.objects.filter(is_withdrawn=False, status__in=live).exclude(batch=batch)
    for lot in bulk.in_lots(numbers):
        rows = batch.rows.filter(number__in=lot).values_list("number", "pk", "first_attempt_id")
        number_by_first_attempt = {first_attempt or pk: number for number, pk, first_attempt in rows}
        retries = elsewhere.filter(first_attempt_id__in=number_by_first_attempt)
        for first_attempt, other_batch in retries.values_list("first_attempt_id", "batch_id"):
            yield number_by_first_attempt[first_attempt or 0], other_batch
