"""Claims: taken when a batch is submitted, so that two batches cannot both have the same thing."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.db import IntegrityError, transaction

from bankops import bulk
from bankops.batches.kinds import Terms, Wanted
from bankops.batches.models import Claim
from bankops.records.findings import Finding
from bankops.records.rows import Row, error
from bankops.refusal import Refused


def conflicts(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    by_scope: defaultdict[str, dict[str, Wanted]] = defaultdict(dict)
    for wanted in _wanted(terms, rows):
        first = by_scope[wanted.scope].setdefault(wanted.value, wanted)
        if first is not wanted and not terms.table.by_key[wanted.key].unique:  # that has been said
            yield error(
                wanted.row, wanted.key, "taken", wanted.if_taken.format(holder=f"Row {first.row.number}")
            )
    for scope, by_value in by_scope.items():
        held = Claim.objects.filter(scope=scope).values_list("value", "batch_id", "number")
        for value, batch_id, number in bulk.among(held, "value", by_value):
            if batch_id != terms.batch_id:
                wanted = by_value[value]
                message = wanted.if_taken.format(holder=f"Row {number} of batch {batch_id}")
                yield error(wanted.row, wanted.key, "taken", message)


def take(terms: Terms, rows: Sequence[Row]) -> None:
    wanted = (
        (each.scope, each.value, terms.batch_id, each.row.number, each.is_lasting)
        for each in _wanted(terms, rows)
    )
    try:
        with transaction.atomic():
            bulk.insert(Claim, ("scope", "value", "batch_id", "number", "is_lasting"), wanted)
    except IntegrityError:
        raise Refused(
            "A batch with some of the same references was submitted just now. Try again to see which."
        ) from None


def release(
    batch_id: int, numbers: Collection[int] | None = None, *, bank_may_have_seen: bool = False
) -> None:
    held = Claim.objects.filter(batch_id=batch_id)
    if bank_may_have_seen:
        held = held.filter(is_lasting=False)
    if numbers is None:
        held.delete()
    elif held.exists():
        for lot in bulk.in_lots(numbers):
            held.filter(number__in=lot).delete()


def _wanted(terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
    return (wanted for hooks in terms.hooks for wanted in hooks.claims(terms, rows))
