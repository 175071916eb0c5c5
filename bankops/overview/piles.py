"""The batches that wait for a person, and those that wait for others."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Approval, Participant
from bankops.batches.carriers import Carried, carried_among
from bankops.batches.models import Batch, BatchRow, RowStatus, State
from bankops.batches.policies import why_not_after
from bankops.batches.retries import FAILED_OR_LEFT_OUT, free_to_retry
from bankops.batches.states import batches_of
from bankops.jobs.models import Job
from bankops.records.wording import count_of

MOST_LISTED = 15


class Line(NamedTuple):
    """A batch in a pile, with the part of it that the pile is about."""

    batch: Batch
    rows: int
    totals: Mapping[str, str]
    badge: str
    tone: str


class Pile(NamedTuple):
    title: str
    lines: list[Line]
    more: int


def _whole(batch: Batch) -> Line:
    badge, tone = batch.get_state_display(), batch.tone
    if errors := batch.tally.get("errors"):
        badge, tone = count_of(errors, "error"), "bad"
    return Line(batch, batch.row_count, batch.totals, badge, tone)


def _unanswered_part(batch: Batch) -> Line:
    badge = f"Sent {batch.sent_on:%d %b}" if batch.sent_on else "Sent"
    return _part(batch, ("open", RowStatus.PENDING), badge, "busy")


def _failed_part(batch: Batch) -> Line:
    present = [status.label.lower() for status in FAILED_OR_LEFT_OUT if batch.count_in(status)]
    return _part(batch, FAILED_OR_LEFT_OUT, ", ".join(present).capitalize(), "bad")


def _part(batch: Batch, groups: Sequence[str], badge: str, tone: str) -> Line:
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for group in groups:
        for currency, total in batch.totals_in(group).items():
            totals[currency] += Decimal(total)
    as_text = {currency: f"{total:f}" for currency, total in totals.items()}
    return Line(batch, sum(map(batch.count_in, groups)), as_text, badge, tone)


class _Wanted(NamedTuple):
    title: str
    batches: QuerySet[Batch]
    line: Callable[[Batch], Line] = _whole


def piles_of(user: User) -> tuple[list[Pile], list[Pile]]:
    """What waits for them, and what waits for others. No pile is empty."""
    batches = batches_of(user).select_related("profile", "created_by")
    awaiting = batches.filter(state=State.AWAITING)
    may_approve = _may_approve(user, awaiting)
    carried = carried_among(batches)
    on_their_way = [each.batch_id for each in carried if not each.is_in_doubt]
    mine = [_Wanted("To approve", batches.filter(pk__in=may_approve))]
    if user.has_role(*OPERATORS):
        mine += _for_operators(batches, carried)
    if user.has_role(Role.MAKER):
        mine += _for_maker(user, batches)
    of_others = [
        _Wanted("On the way, by the bank link", batches.filter(pk__in=on_their_way)),
        _Wanted("At the bank, waiting for its answer", batches.filter(state=State.SENT), _unanswered_part),
        _Wanted("Waiting for someone else to approve", awaiting.exclude(pk__in=may_approve)),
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


def _for_operators(batches: QuerySet[Batch], carried: Sequence[Carried]) -> list[_Wanted]:
    to_send = batches.filter(state=State.FILE_READY).exclude(pk__in=[each.batch_id for each in carried])
    in_doubt = [each.batch_id for each in carried if each.is_in_doubt]
    return [
        _Wanted("May have gone through twice", batches.exclude(alarm="").filter(is_put_away=False)),
        _Wanted("Stopped by a fault", batches.filter(job__state=Job.State.FAILED)),
        _Wanted("To send", to_send),
        _Wanted("To ask the bank about", batches.filter(Q(tally__doubted__gt=0) | Q(pk__in=in_doubt))),
    ]


def _for_maker(user: User, batches: QuerySet[Batch]) -> list[_Wanted]:
    # The tally rules out most batches without a look at their rows.
    has_failures = Q(tally__has_any_keys=[status.value for status in FAILED_OR_LEFT_OUT])
    failed = BatchRow.objects.filter(batch=OuterRef("pk"), status__in=FAILED_OR_LEFT_OUT)
    to_retry = batches.filter(has_failures, Exists(free_to_retry(failed)), is_put_away=False)
    return [
        _Wanted("Your drafts", batches.filter(_made_by(user), state=State.DRAFT)),
        _Wanted("With rows that did not go through", to_retry, _failed_part),
    ]


def _made_by(user: User) -> Exists:
    return Exists(Participant.objects.filter(batch=OuterRef("pk"), user=user, part=Participant.Part.MAKER))


def _piles(wanted: list[_Wanted]) -> Iterator[Pile]:
    for title, batches, line in wanted:
        if listed := list(batches[:MOST_LISTED]):
            more = batches.count() - MOST_LISTED if len(listed) == MOST_LISTED else 0
            yield Pile(title, list(map(line, listed)), more)
