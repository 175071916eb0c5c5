"""Reconciliation: uploading a list, and what differs."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms
from django.core.paginator import Page, Paginator
from django.db.models import Max, OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from aadhaar_mapper import reconciling
from aadhaar_mapper.differences import GROUPS, LIST, Group
from aadhaar_mapper.models import Comparison, Mapping
from aadhaar_mapper.register import mapper_profiles
from bankops.access.models import OPERATORS, Role
from bankops.batches.forms.batches import SheetForm
from bankops.batches.forms.reading import ColumnsForm
from bankops.batches.models import Batch, State
from bankops.pages import Request, asked, form_data, page, posted, show

_SHOWN_IN_A_GROUP = 10
_DIFFERENCES_A_PAGE = 200
_COMPARISONS_A_PAGE = 20


class _ShownGroup(NamedTuple):
    key: str
    about: Group
    listed: "Page[Any]"  # of differences, each with its `record_id`
    batch: Batch | None  # in which it has been drafted


class ListForm(SheetForm):
    source = forms.ChoiceField(label="What it is", choices=Comparison.Source.choices)
    field_order = ("profile", "source")

    def __init__(self, request: Request) -> None:
        super().__init__(form_data(request), request.FILES or None)
        self.profiles = {profile.pk: profile for profile in mapper_profiles(request.user)}
        choices = [(pk, profile.name) for pk, profile in self.profiles.items()]
        self.fields["profile"] = forms.TypedChoiceField(label="Bank profile", choices=choices, coerce=int)
        self.order_fields(self.field_order)


def _comparisons(request: Request) -> QuerySet[Comparison]:
    own = Comparison.objects.filter(profile__in=request.user.profile_ids())
    return own.select_related("sheet", "made_by", "job")


@page()
def upload_page(request: Request) -> HttpResponse:
    form = ListForm(request)
    can_upload = request.user.has_role(*OPERATORS) and bool(form.profiles)
    if can_upload and form.is_valid() and (sheet := form.store()):
        profile = form.profiles[form.cleaned_data["profile"]]
        return redirect(reconciling.start(request.user, profile, form.cleaned_data["source"], sheet))
    return show(
        request,
        "aadhaar_mapper/comparisons.html",
        "Reconcile the Aadhaar register",
        form=form if can_upload else None,
        has_profiles=bool(form.profiles),
        listed=Paginator(_comparisons(request), _COMPARISONS_A_PAGE).get_page(request.GET.get("page")),
    )


@page()
def comparison_page(request: Request, comparison_id: int) -> HttpResponse:
    comparison = get_object_or_404(_comparisons(request), pk=comparison_id)
    form = ColumnsForm(LIST, comparison.columns, form_data(request))
    if comparison.columns and form.is_valid():
        reconciling.map_columns(comparison, request.user, form.mapping())
        return redirect(comparison)
    only = asked(request, "group")
    return show(
        request,
        "aadhaar_mapper/comparison.html",
        str(comparison),
        comparison=comparison,
        form=form,
        groups=list(_groups(comparison, only, request.GET.get("page"))),
        only=only,
        can_make=request.user.has_role(Role.MAKER),
    )


def _groups(comparison: Comparison, only: str, page_number: str | None) -> Iterator[_ShownGroup]:
    """The first few differences of each group, or a whole page of the `only` one."""
    latest_batches = dict(comparison.differences.order_by().values_list("group").annotate(Max("batch")))
    live_batches = Batch.objects.exclude(state=State.CANCELLED)
    records = Mapping.objects.filter(iin=comparison.profile.settings["iin"], number=OuterRef("number"))
    differences = comparison.differences.annotate(record_id=Subquery(records.values("pk")))
    size = _DIFFERENCES_A_PAGE if only else _SHOWN_IN_A_GROUP
    for key, about in GROUPS.items():
        if key in latest_batches and only in ("", key):
            listed = Paginator(differences.filter(group=key), size).get_page(page_number)
            yield _ShownGroup(key, about, listed, live_batches.filter(pk=latest_batches[key] or 0).first())


@page(Role.MAKER, post_only=True)
def draft(request: Request, comparison_id: int) -> HttpResponse:
    comparison = get_object_or_404(_comparisons(request), pk=comparison_id)
    return redirect(reconciling.draft(comparison.pk, request.user, posted(request, "group")))
