"""The batches that wait for a person, and those that wait for others."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Approval, Participant
from bankops.batches.models import Batch, BatchRow, State
from bankops.batches.policies import why_not_after
from bankops.batches.retries import FAILED_OR_LEFT_OUT, free_to_retry
from bankops.batches.states import batches_of
from bankops.jobs.models import Job

MOST_LISTED = 15
_Named = tuple[str, QuerySet[Batch]]


class Pile(NamedTuple):
    title: str
    batches: list[Batch]
    more: int


def piles_of(user: User) -> tuple[list[Pile], list[Pile]]:
    """What waits for them, and what waits for others. No pile is empty."""
    batches = batches_of(user).select_related("profile", "created_by")
    awaiting = batches.filter(state=State.AWAITING)
    may_approve = _may_approve(user, awaiting)
    mine = [("To approve", batches.filter(pk__in=may_approve))]
    if user.has_role(*OPERATORS):
        mine += _for_operators(batches)
    if user.has_role(Role.MAKER):
        mine += _for_maker(user, batches)
    of_others = [
        ("At the bank, waiting for its answer", batches.filter(state=State.SENT)),
        ("Waiting for someone else to approve", awaiting.exclude(pk__in=may_approve)),
    ]
    return list(_piles(mine)), list(_piles(of_others))


def _may_approve(user: User, awaiting: QuerySet[Batch]) -> list[int]:
    if not user.has_role(Role.CHECKER):
        return []
    of_others = awaiting.filter(~_made_by(user))
    approvers: defaultdict[int, list[int]] = defaultdict(list)
    given = Approval.objects.filter(batch__in=of_others, voided_at=None)
    for batch_id, checker_id in given.values_list("batch_id", "checker_id"):
        approvers[batch_id].append(checker_id)
    return [batch.pk for batch in of_others if not why_not_after(approvers[batch.pk], batch, user)]


def _for_operators(batches: QuerySet[Batch]) -> list[_Named]:
    return [
        ("May have gone through twice", batches.exclude(alarm="").filter(is_put_away=False)),
        ("Stopped by a fault", batches.filter(job__state=Job.State.FAILED)),
        ("To send", batches.filter(state=State.FILE_READY)),
        ("To ask the bank about", batches.filter(tally__doubted__gt=0)),
    ]


def _for_maker(user: User, batches: QuerySet[Batch]) -> list[_Named]:
    # The tally rules out most batches without a look at their rows.
    has_failures = Q(tally__has_any_keys=[status.value for status in FAILED_OR_LEFT_OUT])
    failed = BatchRow.objects.filter(batch=OuterRef("pk"), status__in=FAILED_OR_LEFT_OUT)
    to_retry = batches.filter(has_failures, Exists(free_to_retry(failed)), is_put_away=False)
    return [
        ("Your drafts", batches.filter(_made_by(user), state=State.DRAFT)),
        ("With rows that did not go through", to_retry),
    ]


def _made_by(user: User) -> Exists:
    return Exists(Participant.objects.filter(batch=OuterRef("pk"), user=user, part=Participant.Part.MAKER))


def _piles(named: list[_Named]) -> Iterator[Pile]:
    for title, batches in named:
        if listed := list(batches[:MOST_LISTED]):
            more = batches.count() - MOST_LISTED if len(listed) == MOST_LISTED else 0
            yield Pile(title, listed, more)
