"""Approval policies, and groups of approvers."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from bankops.access.models import OVERSEERS, Role
from bankops.approvals.master_data import one
from bankops.batches.forms.policies import GroupForm, PolicyForm
from bankops.batches.models import ApproverGroup, BankProfile
from bankops.batches.policies import APPROVER_GROUPS, POLICIES, policy_of
from bankops.pages import Request, form_data, page, posted_number, proposed, show


@page(Role.ADMINISTRATOR)
def policy_page(request: Request, profile_id: int) -> HttpResponse:
    policy = policy_of(get_object_or_404(BankProfile, pk=profile_id))
    form = PolicyForm(policy, form_data(request))
    revision = posted_number(request, "revision") if request.POST else policy.revision
    if request.POST and (values := form.values()):
        return proposed(request, POLICIES.request(request.user, one(policy, revision, values)))
    return show(request, "profiles/policy.html", f"Approval policy {policy}", form=form, revision=revision)


@page(*OVERSEERS)
def group_page(request: Request, group_id: int | None = None) -> HttpResponse:
    group = get_object_or_404(ApproverGroup, pk=group_id) if group_id else ApproverGroup()
    form = GroupForm(group, form_data(request))
    revision = posted_number(request, "revision") if request.POST else group.revision
    if form.is_valid():
        return proposed(
            request, APPROVER_GROUPS.request(request.user, one(group, revision, form.cleaned_data))
        )
    return show(
        request,
        "listed/form.html",
        group.name or "New approver group",
        form=form if request.user.has_role(Role.ADMINISTRATOR) else None,
        facts=APPROVER_GROUPS.in_words(group).items() if group.pk else (),
        revision=revision,
    )
