"""Where an answer shows that something may go through twice."""

from collections.abc import Iterator, Sequence

from django.db.models import Q

from bankops import bulk
from bankops.batches.answers.precedence import Standings
from bankops.batches.attempts import MAY_HAVE_GONE, attempts_at
from bankops.batches.models import Batch, RowStatus, State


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
        f"and batch {other_batch} has the same one. Stop that one, or recover the second."
        for number, other_batch in _other_live_attempts(batch, no_longer_surely_failed)
    ]


def _other_live_attempts(batch: Batch, numbers: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each a row's number, and another batch in which it is on its way or may have gone through."""
    is_on_its_way = Q(status=RowStatus.OPEN, is_withdrawn=False)
    for lot in bulk.in_lots(numbers, 400):  # each is asked for twice
        rows = batch.rows.filter(number__in=lot).values_list("number", "pk", "first_attempt_id")
        numbers_by_first = {first_attempt or pk: number for number, pk, first_attempt in rows}
        others = (
            attempts_at(list(numbers_by_first)).filter(is_on_its_way | MAY_HAVE_GONE).exclude(batch=batch)
        )
        for pk, first_attempt, other_batch in others.values_list("pk", "first_attempt_id", "batch_id"):
            yield numbers_by_first[first_attempt or pk], other_batch
