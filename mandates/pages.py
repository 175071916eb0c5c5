from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils import timezone

from bankops.access.models import Role, User
from bankops.batches import drafting
from bankops.batches.forms.declared import in_words
from bankops.batches.kinds import kind_named, kinds_for
from bankops.batches.models import BankProfile
from bankops.batches.pages.common import find_batch
from bankops.batches.states import batches_of
from bankops.filters import count_of
from bankops.forms import PlainForm
from bankops.pages import Request, form_data, page, posted, posted_number, show
from bankops.refusal import Refused
from mandates.formats.scb_mandate.codes import ACTIONS
from mandates.instalments import draft_collections
from mandates.kinds import LodgedMandates, MandateRequests
from mandates.models import Mandate
from mandates.register import REGISTER, action_of
from mandates.starting import move_starts
from payments.formats.uob import Uob

_COLLECTIONS_SHOWN = 24


def mandates_of(user: User) -> QuerySet[Mandate]:
    return Mandate.objects.filter(profile__in=user.profile_ids()).select_related("profile")


class DueForm(PlainForm):
    profile = forms.TypedChoiceField(label="Bank profile", coerce=int)
    day = forms.DateField(
        label="Due on",
        widget=forms.DateInput({"type": "date"}),
        help_text="Instalments due on a weekend or holiday are collected with those of the next working day.",
    )


@page()
def mandate_page(request: Request, mandate_id: int) -> HttpResponse:
    mandate = get_object_or_404(mandates_of(request.user), pk=mandate_id)
    timezone.activate(mandate.profile.time_zone)  # until the request ends: see time_zones
    fields = kind_named(LodgedMandates.key).terms(mandate.profile, {}).table.fields
    requests = mandate.requests.select_related("row__batch").order_by("-pk")
    is_open = any(step.is_open for step in REGISTER.histories([mandate.pk])[mandate.pk])
    collections = mandate.collections.filter(row__batch__in=batches_of(request.user)).select_related(
        "row__batch"
    )
    return show(
        request,
        "mandates/mandate.html",
        str(mandate),
        mandate=mandate,
        facts=[
            (field.title, in_words(field, mandate.values[field.key]))
            for field in fields
            if field.key in mandate.values
        ],
        history=[
            (
                ACTIONS[action_of(each.values)],
                each.row,
                kind_named(each.row.batch.kind).outcome_in_words(each.row),
            )
            for each in requests
        ],
        collections=collections[:_COLLECTIONS_SHOWN],
        is_open=is_open,
        is_flagged_by_return=mandate.profile.format == Uob.name,
        can_change=request.user.has_role(Role.MAKER)
        and mandate.state == Mandate.State.ACTIVE
        and not is_open,
        by_file=_takes_changes_by_file(mandate.profile),
    )


@page(Role.MAKER, post_only=True)
def start_change(request: Request, mandate_id: int) -> HttpResponse:
    mandate = get_object_or_404(mandates_of(request.user), pk=mandate_id)
    by_file = _takes_changes_by_file(mandate.profile) and "at_bank" not in request.POST
    batch = drafting.open_draft(
        request.user, mandate.profile, kind_named((MandateRequests if by_file else LodgedMandates).key)
    )
    query = urlencode({"mandate": mandate.pk, "action": posted(request, "action")})
    return redirect(f"{reverse('row-add', args=[batch.pk])}?{query}")


@page(Role.MAKER)
def new_mandate(request: Request) -> HttpResponse:
    profiles = BankProfile.objects.filter(pk__in=request.user.profile_ids(), is_active=True)
    choices = [
        (profile, kind) for profile in profiles for kind in kinds_for(profile) if kind.subject == "mandates"
    ]
    for profile, kind in choices:
        if posted(request, "choice") == f"{profile.pk} {kind.key}":
            return redirect("row-add", drafting.open_draft(request.user, profile, kind).pk)
    return show(request, "batches/choose_draft.html", "New mandate", choices=choices)


@page(Role.MAKER)
def due_page(request: Request) -> HttpResponse:
    profiles = BankProfile.objects.filter(pk__in=request.user.profile_ids(), is_active=True, format=Uob.name)
    form = DueForm(form_data(request))
    form.fields["profile"].choices = profiles.values_list("pk", "name")  # type: ignore[attr-defined]
    if form.is_valid():
        profile, day = profiles.get(pk=form.cleaned_data["profile"]), form.cleaned_data["day"]
        batch, left_out = draft_collections(request.user, profile, day)
        for sentence in left_out:
            messages.warning(request, sentence)
        return redirect(batch)
    return show(request, "mandates/due.html", "Draft the collections that are due", form=form)


@page(Role.MAKER, post_only=True)
def move_start_dates(request: Request, batch_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    if batch.kind != MandateRequests.key:
        raise Refused("This batch has no start dates.")
    moved = move_starts(batch, request.user, posted_number(request, "version"))
    messages.success(request, f"{count_of(moved, 'mandate')} now start{'s' if moved == 1 else ''} tomorrow.")
    return redirect(batch)


def _takes_changes_by_file(profile: BankProfile) -> bool:
    kind = kind_named(MandateRequests.key)
    return kind.suits(profile) and kind.terms(profile, {}).table.by_key["action"].offered


urlpatterns = [
    path("mandate/new/", new_mandate, name="mandate-new"),
    path("mandate/due/", due_page, name="mandates-due"),
    path("mandate/<int:mandate_id>/", mandate_page, name="mandate"),
    path("mandate/<int:mandate_id>/change/", start_change, name="mandate-change"),
    path("batch/<int:batch_id>/move-start-dates/", move_start_dates, name="mandates-move-starts"),
]
