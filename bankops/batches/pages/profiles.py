"""Bank profiles."""

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from bankops.access.models import Role, User
from bankops.approvals.editing import ask_second_person, revision_seen
from bankops.batches.forms.profiles import ProfileForm
from bankops.batches.models import BankProfile
from bankops.batches.policies import POLICIES, policy_of
from bankops.batches.profiles import PROFILES
from bankops.pages import Request, form_data, page, show
from bankops.records.registry import all_formats, format_names


def profiles_of(user: User) -> QuerySet[BankProfile]:
    """An administrator manages every profile, without thereby seeing its batches."""
    profiles = BankProfile.objects.all()
    return profiles if user.has_role(Role.ADMINISTRATOR) else profiles.filter(pk__in=user.profile_ids())


@page(Role.ADMINISTRATOR)
def choose_format(request: Request) -> HttpResponse:
    return show(request, "profiles/choose_format.html", "New bank profile", formats=all_formats())


@page(Role.ADMINISTRATOR)
def new_page(request: Request, format_name: str) -> HttpResponse:
    if format_name not in format_names():
        raise Http404
    profile = BankProfile(format=format_name)
    return _edit(request, profile, f"New bank profile: {profile.bank_format.title}")


@page(Role.ADMINISTRATOR)
def edit_page(request: Request, profile_id: int) -> HttpResponse:
    profile = get_object_or_404(BankProfile, pk=profile_id)
    return _edit(request, profile, f"Edit {profile}")


@page()
def profile_page(request: Request, profile_id: int) -> HttpResponse:
    profile = get_object_or_404(profiles_of(request.user), pk=profile_id)
    return show(
        request,
        "profiles/profile.html",
        profile.name,
        profile=profile,
        facts=PROFILES.in_words(profile).items(),
        policy=POLICIES.in_words(policy_of(profile)).items(),
        can_edit=request.user.has_role(Role.ADMINISTRATOR),
    )


def _edit(request: Request, profile: BankProfile, title: str) -> HttpResponse:
    form = ProfileForm(profile, form_data(request))
    if request.POST and (response := ask_second_person(request, PROFILES, profile, form.values())):
        return response
    return show(request, "profiles/form.html", title, form=form, revision=revision_seen(request, profile))
