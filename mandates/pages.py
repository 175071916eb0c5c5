"""A mandate's page, the ways to start a request, and the collections that are due."""

import uuid
from datetime import date, timedelta
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils import timezone

from bankops.access.models import Role, User
from bankops.batches import drafting, row_edits
from bankops.batches.checks import check_row
from bankops.batches.forms.declared import DeclaredForm, facts_of
from bankops.batches.kinds import BatchKind, kind_named, kinds_for
from bankops.batches.models import BankProfile, Hold
from bankops.batches.pages.common import find_batch
from bankops.batches.states import batches_of
from bankops.pages import Request, form_data, page, posted, posted_number, show
from bankops.records.findings import Severity
from bankops.records.wording import count_of
from bankops.refusal import Refused
from mandates.finding import Candidates, action_of, is_uob, scope_of
from mandates.formats.scb_mandate.codes import ACTIONS, CANCEL
from mandates.instalments import coming_days, draft_collections
from mandates.kinds import LodgedMandates, MandateRequests, request_for
from mandates.models import Mandate
from mandates.register import REGISTER
from mandates.starting import move_starts
from payments.formats.uob import Uob
from payments.formats.uob.settings import MOST_DAYS_AHEAD

_COLLECTIONS_SHOWN = 24


def mandates_of(user: User) -> QuerySet[Mandate]:
    return Mandate.objects.filter(profile__in=user.profile_ids()).select_related("profile")


def collecting_profiles(user: User) -> QuerySet[BankProfile]:
    return _open_profiles(user).filter(format=Uob.name)


@page()
def mandate_page(request: Request, mandate_id: int) -> HttpResponse:
    mandate = get_object_or_404(mandates_of(request.user), pk=mandate_id)
    is_open = any(step.is_open for step in REGISTER.history_of(mandate))
    history = []
    for each in mandate.requests.select_related("row__batch").order_by("-pk"):
        outcome = kind_named(each.row.batch.kind).outcome_in_words(each.row)
        history.append((ACTIONS[action_of(each.values)], each.row, outcome))
    collections = mandate.collections.filter(row__batch__in=batches_of(request.user))
    with timezone.override(mandate.profile.time_zone):
        return show(
            request,
            "mandates/mandate.html",
            str(mandate),
            mandate=mandate,
            facts=_facts(mandate),
            history=history,
            collections=collections.select_related("row__batch")[:_COLLECTIONS_SHOWN],
            is_open=is_open,
            is_flagged_by_return=is_uob(mandate.profile),
            can_change=request.user.has_role(Role.MAKER) and mandate.is_active and not is_open,
            by_file=_takes_changes_by_file(mandate.profile),
        )


@page(Role.MAKER)
def new_mandate(request: Request) -> HttpResponse:
    choices = [
        (profile, kind)
        for profile in _open_profiles(request.user)
        for kind in kinds_for(profile)
        if kind.subject == MandateRequests.subject
    ]
    for profile, kind in choices:
        if posted(request, "choice") == f"{profile.pk} {kind.key}":
            return redirect("row-add", drafting.open_draft(request.user, profile, kind).pk)
    return show(request, "batches/choose_draft.html", "New mandate", choices=choices)


@page(Role.MAKER, post_only=True)
def start_change(request: Request, mandate_id: int) -> HttpResponse:
    mandate = get_object_or_404(mandates_of(request.user), pk=mandate_id)
    _refuse_if_replaced(mandate)
    action, is_done_at_bank = posted(request, "action"), "at_bank" in request.POST
    if action == CANCEL:
        return redirect(
            reverse("mandate-cancel", args=[mandate.pk]) + ("?at_bank" if is_done_at_bank else "")
        )
    return _to_whole_form(request.user, mandate, _kind_of_change(mandate, is_done_at_bank), action)


@page(Role.MAKER)
def cancel_page(request: Request, mandate_id: int) -> HttpResponse:
    """A cancellation repeats the mandate as it stands, so there is nothing to type but perhaps a reason."""
    mandate = get_object_or_404(mandates_of(request.user), pk=mandate_id)
    _refuse_if_replaced(mandate)
    kind = _kind_of_change(mandate, "at_bank" in request.GET)
    terms = kind.terms(mandate.profile, {})
    asked = [field for field in terms.table.fields if field.key == "reason_code" and field.offered]
    form = DeclaredForm(asked, form_data(request))
    form.fields["token"] = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)
    if form.is_valid():
        findings = check_row(terms, request_for(terms, mandate, CANCEL, form.texts()))
        errors = [each for each in findings if each.severity is Severity.ERROR]
        if elsewhere := [each for each in errors if each.key not in form.declared]:
            for each in elsewhere:  # such as a UMRN that the register lacks
                messages.warning(request, each.message)
            return _to_whole_form(request.user, mandate, kind, CANCEL)
        form.report(errors)
        if not errors:
            batch = drafting.open_draft(request.user, mandate.profile, kind)
            row = request_for(terms, mandate, CANCEL, form.texts())
            row_edits.add_row(batch.pk, request.user, row, form.cleaned_data["token"])
            messages.success(request, "The cancellation is in this draft. Submit it for approval.")
            return redirect(batch)
    return show(
        request,
        "mandates/cancel.html",
        "Cancel this mandate",
        mandate=mandate,
        facts=_facts(mandate),
        form=form,
        by_file=kind.writes_file,
    )


@page(Role.MAKER)
def due_page(request: Request) -> HttpResponse:
    """Profiles that share a creditor account share its mandates, so each account is listed once."""
    profiles = collecting_profiles(request.user).annotate(held=Count("mandates")).order_by("-held", "name")
    by_account: dict[str, list[BankProfile]] = {}
    for profile in profiles:
        by_account.setdefault(scope_of(profile), []).append(profile)
    accounts = []
    for sharing in by_account.values():
        if days := coming_days(sharing[0]):
            accounts.append((sharing, days))
    # A lost batch may have had a value date as far ahead as the bank takes one.
    is_recent = Q(released_at=None) | Q(released_at__gte=timezone.now() - timedelta(MOST_DAYS_AHEAD))
    restore = Hold.objects.filter(is_recent, profile__in=profiles).order_by("backup_made_at").first()
    return show(request, "mandates/due.html", "Collections that are due", accounts=accounts, restore=restore)


@page(Role.MAKER, post_only=True)
def draft_due(request: Request) -> HttpResponse:
    profile = get_object_or_404(collecting_profiles(request.user), pk=posted_number(request, "profile"))
    try:
        day = date.fromisoformat(posted(request, "day"))
    except ValueError:
        raise Refused("Choose one of the days that are listed.") from None
    batch, left_out = draft_collections(request.user, profile, day)
    for sentence in left_out:
        messages.warning(request, sentence)
    return redirect(batch)


@page(Role.MAKER, post_only=True)
def move_start_dates(request: Request, batch_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    if batch.kind != MandateRequests.key:
        raise Refused("This batch has no start dates.")
    moved = move_starts(batch, request.user, posted_number(request, "version"))
    messages.success(request, f"Moved the start of {count_of(moved, 'mandate')} to tomorrow.")
    return redirect(batch)


def _open_profiles(user: User) -> QuerySet[BankProfile]:
    return BankProfile.objects.filter(pk__in=user.profile_ids(), is_active=True)


def _facts(mandate: Mandate) -> list[tuple[str, str]]:
    fields = kind_named(LodgedMandates.key).terms(mandate.profile, {}).table.fields
    return facts_of(fields, mandate.values)


def _takes_changes_by_file(profile: BankProfile) -> bool:
    kind = kind_named(MandateRequests.key)
    return kind.suits(profile) and kind.terms(profile, {}).table.by_key["action"].offered


def _refuse_if_replaced(mandate: Mandate) -> None:
    """A request names its mandate by a reference, which a new mandate may take once this one has ended."""
    terms = kind_named(LodgedMandates.key).terms(mandate.profile, {})
    change = request_for(terms, mandate, CANCEL)
    if Candidates(terms, [change]).meant_by(change) not in (None, mandate):
        raise Refused(
            "A newer mandate has this reference, and a request would change that one. "
            "Search for the reference to find it."
        )


def _kind_of_change(mandate: Mandate, is_done_at_bank: bool) -> BatchKind:
    by_file = not is_done_at_bank and _takes_changes_by_file(mandate.profile)
    return kind_named(MandateRequests.key if by_file else LodgedMandates.key)


def _to_whole_form(user: User, mandate: Mandate, kind: BatchKind, action: str) -> HttpResponse:
    batch = drafting.open_draft(user, mandate.profile, kind)
    query = urlencode({"mandate": mandate.pk, "action": action})
    return redirect(f"{reverse('row-add', args=[batch.pk])}?{query}")


urlpatterns = [
    path("mandate/new/", new_mandate, name="mandate-new"),
    path("mandate/due/", due_page, name="mandates-due"),
    path("mandate/due/draft/", draft_due, name="mandates-draft-due"),
    path("mandate/<int:mandate_id>/", mandate_page, name="mandate"),
    path("mandate/<int:mandate_id>/change/", start_change, name="mandate-change"),
    path("mandate/<int:mandate_id>/cancel/", cancel_page, name="mandate-cancel"),
    path("batch/<int:batch_id>/move-start-dates/", move_start_dates, name="mandates-move-starts"),
]
