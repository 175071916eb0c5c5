from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from bankops.access.models import OPERATORS, Role
from bankops.approvals import proposals
from bankops.pages import Request, page, posted, show


@page()
def proposal_page(request: Request, proposal_id: int) -> HttpResponse:
    proposal = get_object_or_404(proposals.proposals_of(request.user), pk=proposal_id)
    action = proposals.action_of(proposal)
    return show(
        request,
        "approvals/proposal.html",
        proposal.title,
        proposal=proposal,
        action=action,
        why_not=action.why_not(proposal, request.user),
        **action.evidence(proposal, request.user),
    )


@page(*OPERATORS, Role.ADMINISTRATOR, post_only=True)
def decide(request: Request, proposal_id: int) -> HttpResponse:
    get_object_or_404(proposals.proposals_of(request.user), pk=proposal_id)
    decision = posted(request, "decision")
    if decision == "withdraw":
        proposal = proposals.withdraw(proposal_id, request.user)
    else:
        comment = posted(request, "comment")
        proposal = proposals.decide(proposal_id, request.user, approve=decision == "approve", comment=comment)
    messages.success(request, f"{proposal.get_state_display()}: {proposal.title}.")
    return redirect(proposal.batch or proposal)


urlpatterns = [
    path("requests/<int:proposal_id>/", proposal_page, name="proposal"),
    path("requests/<int:proposal_id>/decide/", decide, name="proposal-decide"),
]
