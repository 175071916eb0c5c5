"""The form, import and export of any plain list of master data."""

from typing import Any

from django import forms
from django.db import transaction
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404

from bankops.approvals.listed import Listed
from bankops.approvals.proposals import action_named
from bankops.audit.trail import record
from bankops.batches.forms.batches import SheetForm
from bankops.batches.forms.declared import DeclaredForm
from bankops.batches.models import BankProfile
from bankops.pages import Request, asked, download, form_data, page, posted_number, proposed, show
from bankops.records.rows import Row
from bankops.refusal import Refused


def _find(request: Request, name: str) -> tuple[Listed, list[BankProfile], int | None]:
    """The list, the profiles that this person may choose among for it, and the one chosen."""
    if not isinstance(listed := action_named(name), Listed):
        raise Http404
    if not listed.is_per_profile:
        return listed, [], None
    profiles = [
        each for each in BankProfile.objects.filter(pk__in=request.user.profile_ids()) if listed.suits(each)
    ]
    chosen = [each for each in profiles if len(profiles) == 1 or str(each.pk) == asked(request, "profile")]
    return listed, profiles, chosen[0].pk if chosen else None


def _choose(request: Request, profiles: list[BankProfile]) -> HttpResponse:
    return show(request, "listed/choose_profile.html", "Which bank profile?", profiles=profiles)


@page()
def edit_page(request: Request, name: str, record_id: int | None = None) -> HttpResponse:
    listed, profiles, profile_id = _find(request, name)
    current: Any = get_object_or_404(listed.model, pk=record_id) if record_id else listed.model()
    profile_id = getattr(current, "profile_id", None) or profile_id
    if record_id and not listed.may_see(request.user, profile_id):
        raise Http404
    if listed.is_per_profile and not profile_id:
        return _choose(request, profiles)
    table = listed.table(profile_id)
    form = DeclaredForm(table.fields, form_data(request), initial=listed.texts(current) if record_id else {})
    revision = posted_number(request, "revision") if request.POST else current.revision
    if request.POST:
        form.report(listed.check(row := Row(form.texts(), None, table.origin), profile_id))
        if not form.errors:
            return proposed(
                request,
                listed.request(request.user, [listed.edit(current, revision, row, profile_id)], profile_id),
            )
    return show(
        request,
        "listed/form.html",
        f"{listed.noun.capitalize()} {current}" if record_id else f"New {listed.noun}",
        form=form if request.user.has_role(listed.proposer) else None,
        facts=listed.in_words(current).items() if record_id else (),
        revision=revision,
    )


@page()
def import_page(request: Request, name: str) -> HttpResponse:
    listed, profiles, profile_id = _find(request, name)
    if not request.user.has_role(listed.proposer):
        raise Refused(f"This is for {listed.proposer.with_article} to do.")
    if listed.is_per_profile and not profile_id:
        return _choose(request, profiles)
    form = SheetForm(form_data(request), request.FILES or None)
    if form.is_valid():
        try:
            return proposed(
                request,
                listed.request(request.user, listed.import_edits(form.content, profile_id), profile_id),
            )
        except Refused as refusal:
            form.add_error(None, forms.ValidationError(str(refusal)))
    headings = ", ".join(field.title for field in listed.table(profile_id).fields)
    return show(request, "listed/import.html", f"Import the {listed.noun} list", form=form, headings=headings)


@page()
def export(request: Request, name: str) -> HttpResponseBase:
    listed, profiles, profile_id = _find(request, name)
    if listed.is_per_profile and not profile_id:
        return _choose(request, profiles)
    with transaction.atomic():
        record(request.user, "exported", f"Exported the {listed.noun} list.", profile_id=profile_id)
    return download(f"{listed.name}.xlsx", listed.export(profile_id))
