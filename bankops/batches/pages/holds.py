"""The review that follows a restore."""

from collections.abc import Iterator

from django import forms
from django.contrib import messages
from django.db.models import Max
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from bankops.access.models import Role, User
from bankops.batches import holds
from bankops.batches.models import FileNumber, Hold
from bankops.forms import PlainForm
from bankops.navigation import Notice, on_home_page
from bankops.pages import Request, form_data, page, show


class ReviewForm(PlainForm):
    last_number = forms.IntegerField(
        label="The highest sequence number that the bank has from today",
        min_value=0,
        max_value=10**9,
        help_text="0 if it has no file from today.",
    )


@on_home_page
def _on_hold(user: User) -> Iterator[Notice]:
    for hold in Hold.in_force().filter(profile__in=user.profile_ids()).select_related("profile"):
        yield Notice(
            "bad", f"{hold}.", reverse("hold", args=[hold.profile_id]) if user.has_role(Role.CHECKER) else ""
        )


@page(Role.CHECKER)
def review_page(request: Request, profile_id: int) -> HttpResponse:
    hold = Hold.in_force().filter(profile=profile_id, profile__in=request.user.profile_ids()).first()
    if hold is None:
        raise Http404
    profile, form = hold.profile, ReviewForm(form_data(request))
    batches = holds.to_review(profile)
    if form.is_valid():
        checked = [batch.pk for batch in batches if str(batch.pk) in request.POST.getlist("checked")]
        holds.release(profile, request.user, checked, form.cleaned_data["last_number"])
        messages.success(request, f"Files of {profile} can go to the bank again.")
        return redirect("home")
    ours = FileNumber.objects.filter(approval__batch__profile=profile, day=profile.today()).aggregate(
        last=Max("number")
    )
    return show(
        request,
        "batches/hold.html",
        f"Review {profile} after a restore",
        hold=hold,
        batches=batches,
        form=form,
        ours=ours["last"],
    )
