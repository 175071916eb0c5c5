"""Reconciliation: uploading a list, and what differs."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, Max, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from aadhaar_mapper import reconciling
from aadhaar_mapper.differences import GROUPS, LIST
from aadhaar_mapper.models import Comparison
from aadhaar_mapper.register import mapper_profiles
from bankops.access.models import OPERATORS, Role
from bankops.batches.forms.batches import SheetForm
from bankops.batches.forms.reading import ColumnsForm
from bankops.batches.models import Batch, State
from bankops.pages import Request, asked, form_data, page, posted, show

_SHOWN_IN_A_GROUP = 10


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
    return Comparison.objects.filter(profile__in=request.user.profile_ids()).select_related(
        "sheet", "made_by", "job"
    )


@page()
def upload_page(request: Request) -> HttpResponse:
    form, can_upload = ListForm(request), request.user.has_role(*OPERATORS)
    if can_upload and form.is_valid() and (sheet := form.store()):
        return redirect(
            reconciling.start(
                request.user, form.profiles[form.cleaned_data["profile"]], form.cleaned_data["source"], sheet
            )
        )
    listed = Paginator(_comparisons(request), 20).get_page(request.GET.get("page"))
    return show(
        request,
        "aadhaar_mapper/comparisons.html",
        "Reconcile the Aadhaar register",
        form=form if can_upload else None,
        listed=listed,
    )


@page()
def comparison_page(request: Request, comparison_id: int) -> HttpResponse:
    comparison = get_object_or_404(_comparisons(request), pk=comparison_id)
    form = ColumnsForm(LIST, comparison.columns, form_data(request))
    if comparison.columns and form.is_valid():
        reconciling.map_columns(comparison, request.user, form.mapping())
        return redirect(comparison)
    only, groups = asked(request, "group"), []
    for key, count, batch_id in (
        comparison.differences.order_by("group").values_list("group").annotate(Count("pk"), Max("batch"))
    ):
        if only in ("", key):
            listed = Paginator(
                comparison.differences.filter(group=key), 200 if only else _SHOWN_IN_A_GROUP
            ).get_page(request.GET.get("page"))
            batch = Batch.objects.filter(pk=batch_id or 0).exclude(state=State.CANCELLED).first()
            groups.append(
                {"key": key, "about": GROUPS[key], "count": count, "listed": listed, "batch": batch}
            )
    return show(
        request,
        "aadhaar_mapper/comparison.html",
        str(comparison),
        comparison=comparison,
        form=form,
        groups=sorted(groups, key=lambda group: list(GROUPS).index(group["key"])),
        only=only,
        can_make=request.user.has_role(Role.MAKER),
    )


@page(Role.MAKER, post_only=True)
def draft(request: Request, comparison_id: int) -> HttpResponse:
    comparison = get_object_or_404(_comparisons(request), pk=comparison_id)
    return redirect(reconciling.draft(comparison.pk, request.user, posted(request, "group")))
