"""Written files that something other than a person is taking to the bank."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from django.db.models import QuerySet

from bankops.batches.models import Batch, State


class Carried(NamedTuple):
    batch_id: int
    is_in_doubt: bool  # the bank may have it. Otherwise it is on its way


Carrier = Callable[[QuerySet[Batch]], Iterable[Carried]]
_carriers: list[Carrier] = []


def carrier(says_what_it_has: Carrier) -> Carrier:
    _carriers.append(says_what_it_has)
    return says_what_it_has


def carried_among(batches: QuerySet[Batch]) -> list[Carried]:
    ready = batches.filter(state=State.FILE_READY)
    return [carried for each in _carriers for carried in each(ready)]
