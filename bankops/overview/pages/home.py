"""The home page."""

from collections.abc import Iterator
from typing import NamedTuple

from django.http import HttpResponse

from bankops.access.first_setup import is_set_up
from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.proposals import waiting_for
from bankops.batches import deadlines
from bankops.batches.answers.receiving import answers_of
from bankops.batches.kinds import kind_named
from bankops.batches.models import BankProfile, Policy, ReturnedFile
from bankops.batches.states import UNSENT, batches_of
from bankops.navigation import Notice, notices_for, on_home_page
from bankops.overview import activity
from bankops.overview.piles import MOST_LISTED, piles_of
from bankops.pages import Request, page, show


class SetupStep(NamedTuple):
    is_done: bool
    words: str
    route: str


@page()
def home_page(request: Request) -> HttpResponse:
    user = request.user
    mine, elsewhere = piles_of(user)
    held = answers_of(user).filter(state__in=(ReturnedFile.State.HELD, ReturnedFile.State.UNREADABLE))
    lately = activity.sent_lately(user)
    return show(
        request,
        "overview/home.html",
        "Home",
        days=activity.DAYS,
        charts=activity.charts(lately),
        reasons=activity.commonest_reasons(lately),
        mine=mine,
        elsewhere=elsewhere,
        notices=notices_for(user),
        proposals=waiting_for(user),
        answers=held.select_related("stored")[:MOST_LISTED] if user.has_role(*OPERATORS) else [],
        setup=_setup_steps() if user.has_role(Role.ADMINISTRATOR) else [],
        can_make=user.has_role(Role.MAKER),
        can_operate=user.has_role(*OPERATORS),
        has_profiles=bool(user.profile_ids()),
    )


@on_home_page
def _cut_offs(user: User) -> Iterator[Notice]:
    if not user.has_role(*OPERATORS):
        return
    policies = {policy.profile_id: policy for policy in Policy.objects.exclude(cut_off="")}
    unsent = batches_of(user).filter(profile__in=policies, state__in=UNSENT)
    for batch in unsent.select_related("profile").order_by("pk"):
        terms = kind_named(batch.kind).terms(batch.profile, batch.settings, batch.pk)
        notices = deadlines.notices(terms, policies[batch.profile_id])
        if pressing := [(tone, text) for tone, text in notices if tone != "note"]:
            tone, text = pressing[-1]  # the cut-off, where it has a holiday too
            yield Notice(tone, f"{batch} ({batch.get_state_display()}). {text}", batch.get_absolute_url())


def _setup_steps() -> list[SetupStep]:
    """Empty once all are done."""
    with_profiles = User.objects.filter(is_active=True, profiles__isnull=False)
    makers, checkers = set(with_profiles.filter(is_maker=True)), set(with_profiles.filter(is_checker=True))
    has_checker = bool(checkers) and not (len(makers) == 1 and makers == checkers)
    steps = [
        SetupStep(is_set_up(), "Make the second administrator, with the set-up code", "setup"),
        SetupStep(
            BankProfile.objects.exists(), "Add a bank profile: one account at one bank", "profile-choose"
        ),
        SetupStep(bool(makers), "Add a maker, with that profile", "person-new"),
        SetupStep(has_checker, "Add a checker, with that profile, who is not its only maker", "person-new"),
    ]
    return [] if all(step.is_done for step in steps) else steps
