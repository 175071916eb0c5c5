"""The form, import and export of any plain list of master data."""

from typing import Any

from django.db import transaction
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from bankops.approvals.editing import ask_second_person, require_proposer, revision_seen
from bankops.approvals.listed import MOST_IMPORTED, FaultySheet, Listed
from bankops.approvals.proposals import action_named
from bankops.audit.trail import record
from bankops.batches.forms.batches import SheetForm
from bankops.batches.forms.declared import DeclaredForm
from bankops.batches.models import BankProfile
from bankops.pages import Request, asked, download, form_data, page, proposed, show
from bankops.records.rows import Row
from bankops.refusal import Refused


@page()
def edit_page(request: Request, name: str, record_id: int | None = None) -> HttpResponse:
    listed = _list_named(name)
    if record_id is None:
        return _add(request, listed)
    current = get_object_or_404(listed.model, pk=record_id)
    profile = current.profile if listed.is_per_profile else None
    if not listed.may_see(request.user, _id_of(profile)):
        raise Http404
    title = _titled(f"{listed.noun.capitalize()} {current}", profile)
    if request.user.has_role(listed.proposer):
        return _edit(request, listed, current, profile, title)
    return show(request, "listed/facts.html", title, facts=listed.in_words(current).items())


@page()
def import_page(request: Request, name: str) -> HttpResponse:
    listed = _list_named(name)
    require_proposer(request, listed)
    profile = _chosen_profile(request, listed)
    if listed.is_per_profile and profile is None:
        return _ask_for_profile(request, listed)
    form = SheetForm(form_data(request), request.FILES or None)
    refusal = None
    if form.is_valid():
        try:
            return proposed(request, listed.request_import(request.user, form.content, _id_of(profile)))
        except Refused as refused:
            refusal = refused
    return show(
        request,
        "listed/import.html",
        _titled(f"Import the {listed.noun} list", profile),
        form=form,
        listed=listed,
        profile=profile,
        headings=[field.title for field in listed.table(_id_of(profile)).fields],
        most_rows=MOST_IMPORTED,
        refusal=refusal,
        faults=refusal.faults if isinstance(refusal, FaultySheet) else [],
    )


@page()
def export(request: Request, name: str) -> HttpResponseBase:
    listed = _list_named(name)
    profile = _chosen_profile(request, listed)
    if listed.is_per_profile and profile is None:
        return _ask_for_profile(request, listed)
    with transaction.atomic():
        record(request.user, "exported", f"Exported the {listed.noun} list.", profile_id=_id_of(profile))
    return download(f"{listed.name}.xlsx", listed.export(_id_of(profile)))


def _add(request: Request, listed: Listed) -> HttpResponse:
    require_proposer(request, listed)
    profile = _chosen_profile(request, listed)
    if listed.is_per_profile and profile is None:
        return _ask_for_profile(request, listed)
    return _edit(request, listed, listed.model(), profile, _titled(f"New {listed.noun}", profile))


def _edit(
    request: Request, listed: Listed, current: Any, profile: BankProfile | None, title: str
) -> HttpResponse:
    profile_id = _id_of(profile)
    table = listed.table(profile_id)
    form = DeclaredForm(table.fields, form_data(request), initial=listed.texts(current) if current.pk else {})
    values = None
    if request.POST:
        row = Row(form.texts(), None, table.origin)
        form.report(listed.check(row, profile_id))
        values = None if form.errors else listed.values(row, profile_id)
    if response := ask_second_person(request, listed, current, values, profile_id):
        return response
    return show(request, "listed/form.html", title, form=form, revision=revision_seen(request, current))


def _list_named(name: str) -> Listed:
    listed = action_named(name)
    if not isinstance(listed, Listed):
        raise Http404
    return listed


def _profiles_with(request: Request, listed: Listed) -> list[BankProfile]:
    own = BankProfile.objects.filter(pk__in=request.user.profile_ids())
    return [profile for profile in own if listed.suits(profile)]


def _chosen_profile(request: Request, listed: Listed) -> BankProfile | None:
    """The one that the address names, or else the person's only one."""
    if not listed.is_per_profile:
        return None
    by_id = {str(profile.pk): profile for profile in _profiles_with(request, listed)}
    if len(by_id) == 1 and not asked(request, "profile"):
        return next(iter(by_id.values()))
    return by_id.get(asked(request, "profile"))


def _ask_for_profile(request: Request, listed: Listed) -> HttpResponse:
    profiles = _profiles_with(request, listed)
    return show(
        request, "listed/choose_profile.html", "Which bank profile?", profiles=profiles, listed=listed
    )


def _id_of(profile: BankProfile | None) -> int | None:
    return profile.pk if profile else None


def _titled(title: str, profile: BankProfile | None) -> str:
    return f"{title}, for {profile}" if profile else title
