"""Approval policies, and groups of approvers."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from bankops.access.models import OVERSEERS, Role
from bankops.approvals.editing import ask_second_person, require_proposer, revision_seen
from bankops.batches.forms.policies import GroupForm, PolicyForm
from bankops.batches.models import ApproverGroup, BankProfile
from bankops.batches.policies import APPROVER_GROUPS, POLICIES, policy_of
from bankops.pages import Request, form_data, page, show


@page(Role.ADMINISTRATOR)
def policy_page(request: Request, profile_id: int) -> HttpResponse:
    profile = get_object_or_404(BankProfile, pk=profile_id)
    policy = policy_of(profile)
    form = PolicyForm(policy, form_data(request))
    if request.POST and (response := ask_second_person(request, POLICIES, policy, form.values())):
        return response
    title = f"Approval policy of {profile}"
    return show(request, "profiles/policy.html", title, form=form, revision=revision_seen(request, policy))


@page(*OVERSEERS)
def group_page(request: Request, group_id: int | None = None) -> HttpResponse:
    group = ApproverGroup() if group_id is None else get_object_or_404(ApproverGroup, pk=group_id)
    if group.pk and not request.user.has_role(Role.ADMINISTRATOR):
        return show(request, "listed/facts.html", group.name, facts=APPROVER_GROUPS.in_words(group).items())
    require_proposer(request, APPROVER_GROUPS)
    form = GroupForm(group, form_data(request))
    if form.is_valid() and (
        response := ask_second_person(request, APPROVER_GROUPS, group, form.cleaned_data)
    ):
        return response
    title = group.name or "New approver group"
    return show(request, "listed/form.html", title, form=form, revision=revision_seen(request, group))
