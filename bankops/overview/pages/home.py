"""What waits for the person who is logged in."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse

from bankops.access.first_setup import is_set_up
from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Approval, Participant
from bankops.approvals.proposals import waiting_for
from bankops.batches import deadlines
from bankops.batches.answers.receiving import answers_of
from bankops.batches.kinds import kind_named
from bankops.batches.models import BankProfile, Batch, BatchRow, Policy, ReturnedFile, State
from bankops.batches.policies import why_not_after
from bankops.batches.retries import FAILED_OR_LEFT_OUT, free_to_retry
from bankops.batches.states import UNSENT, batches_of
from bankops.jobs.models import Job
from bankops.navigation import Notice, notices_for, on_home_page
from bankops.overview import activity
from bankops.pages import Request, page, show

_MOST_LISTED = 15


class Pile(NamedTuple):
    title: str
    batches: list[Batch]
    more: int


@page()
def home_page(request: Request) -> HttpResponse:
    user = request.user
    batches = batches_of(user).select_related("profile", "created_by")
    held = answers_of(user).filter(state__in=(ReturnedFile.State.HELD, ReturnedFile.State.UNREADABLE))
    lately = activity.sent_lately(user)
    to_approve = _to_approve(user, batches)
    elsewhere = [
        ("At the bank, waiting for its answer", batches.filter(state=State.SENT)),
        (
            "Waiting for someone else to approve",
            batches.filter(state=State.AWAITING).exclude(pk__in=to_approve),
        ),
    ]
    return show(
        request,
        "overview/home.html",
        "Home",
        days=activity.DAYS,
        charts=activity.charts(lately),
        reasons=activity.commonest_reasons(lately),
        mine=list(_piles(("To approve", to_approve), *_waiting_for(user, batches))),
        elsewhere=list(_piles(*elsewhere)),
        notices=notices_for(user),
        proposals=waiting_for(user),
        answers=held.select_related("stored")[:_MOST_LISTED] if user.has_role(*OPERATORS) else [],
        setup=_setup_steps() if user.has_role(Role.ADMINISTRATOR) else [],
        can_make=user.has_role(Role.MAKER),
        can_operate=user.has_role(*OPERATORS),
        has_profiles=bool(user.profile_ids()),
    )


@on_home_page
def _cut_offs(user: User) -> Iterator[Notice]:
    with_cut_off = {policy.profile_id: policy for policy in Policy.objects.exclude(cut_off="")}
    unsent = batches_of(user).filter(profile__in=with_cut_off, state__in=UNSENT)
    for batch in unsent.select_related("profile").order_by("pk") if user.has_role(*OPERATORS) else ():
        terms = kind_named(batch.kind).terms(batch.profile, batch.settings, batch.pk)
        if pressing := [
            each for each in deadlines.notices(terms, with_cut_off[batch.profile_id]) if each[0] != "note"
        ]:
            tone, text = pressing[-1]
            yield Notice(tone, f"{batch} ({batch.get_state_display()}). {text}", batch.get_absolute_url())


def _made_by(user: User) -> Exists:
    return Exists(Participant.objects.filter(batch=OuterRef("pk"), user=user, part=Participant.Part.MAKER))


def _to_approve(user: User, batches: QuerySet[Batch]) -> QuerySet[Batch]:
    waiting = (
        batches.filter(~_made_by(user), state=State.AWAITING)
        if user.has_role(Role.CHECKER)
        else batches.none()
    )
    approvers: defaultdict[int, list[int]] = defaultdict(list)
    given = Approval.objects.filter(batch__in=waiting, voided_at=None)
    for batch_id, checker_id in given.values_list("batch_id", "checker_id"):
        approvers[batch_id].append(checker_id)
    return batches.filter(
        pk__in=[each.pk for each in waiting if not why_not_after(approvers[each.pk], each, user)]
    )


def _waiting_for(user: User, batches: QuerySet[Batch]) -> Iterator[tuple[str, QuerySet[Batch]]]:
    if user.has_role(*OPERATORS):
        yield "May have gone through twice", batches.exclude(alarm="").filter(is_put_away=False)
        yield "Stopped by a fault", batches.filter(job__state=Job.State.FAILED)
        yield "To send", batches.filter(state=State.FILE_READY)
        yield "To ask the bank about", batches.filter(tally__doubted__gt=0)
    if user.has_role(Role.MAKER):
        yield "Your drafts", batches.filter(_made_by(user), state=State.DRAFT)
        failed = free_to_retry(BatchRow.objects.filter(batch=OuterRef("pk"), status__in=FAILED_OR_LEFT_OUT))
        has_failures = Q(tally__has_any_keys=[status.value for status in FAILED_OR_LEFT_OUT])
        yield (
            "With rows that did not go through",
            batches.filter(has_failures, Exists(failed), is_put_away=False),
        )


def _piles(*piles: tuple[str, QuerySet[Batch]]) -> Iterator[Pile]:
    for title, batches in piles:
        if listed := list(batches[:_MOST_LISTED]):
            yield Pile(title, listed, batches.count() - len(listed) if len(listed) == _MOST_LISTED else 0)


def _setup_steps() -> list[tuple[bool, str, str]]:
    """Empty once all are done."""
    people = User.objects.filter(is_active=True)
    makers, checkers = (
        set(people.filter(profiles__isnull=False, **{role: True})) for role in ("is_maker", "is_checker")
    )
    steps = [
        (is_set_up(), "Make the second administrator, with the set-up code", "setup"),
        (BankProfile.objects.exists(), "Add a bank profile: one account at one bank", "profile-choose"),
        (
            bool(makers),
            "Add a maker, with that profile",
            "person-new",
        ),
        (
            bool(checkers) and (len(makers | checkers) > 1 or not makers),
            "Add a checker, with that profile, who is not its only maker",
            "person-new",
        ),
    ]
    return [] if all(done for done, _, _ in steps) else steps
