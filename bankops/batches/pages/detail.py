"""A batch's own page, at whatever step it is."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.http.response import HttpResponseBase

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Proposal
from bankops.approvals.policy import in_words as needs_in_words
from bankops.approvals.signing import maker_ids
from bankops.audit.models import Entry
from bankops.batches import deadlines, policies
from bankops.batches.answers.receiving import answers_of
from bankops.batches.archive import archive
from bankops.batches.attachments import takes_attachments
from bankops.batches.cancelling import CANCELLABLE, may_be_at_bank
from bankops.batches.drafting import why_not_replaceable
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.models import BankFile, Batch, ReturnedFile, State
from bankops.batches.pages.common import find_batch, show_batch
from bankops.batches.pages.facts import facts_of, outcomes_of
from bankops.batches.pages.findings import finding_groups
from bankops.batches.pages.listing import listed_rows
from bankops.batches.pages.steps import marked_to_leave_out
from bankops.batches.retries import RETRYABLE, retryable
from bankops.batches.sending import why_at_risk
from bankops.batches.states import AT_BANK, UNSENT
from bankops.pages import Request, download, page
from bankops.records.findings import Severity
from bankops.records.rows import Settings

_ENTRIES_SHOWN = 100
Context = dict[str, Any]


@page()
def batch_page(request: Request, batch_id: int) -> HttpResponse:
    batch, user = find_batch(request, batch_id), request.user
    terms = terms_of(batch)
    groups = finding_groups(batch)
    approval = _about_approval(request, batch)
    entries = Entry.objects.filter(batch_id=batch.pk).exclude(action="refused")
    return show_batch(
        request,
        batch,
        "batches/batch.html",
        str(batch),
        noun=terms.noun,
        steps=_steps(batch, terms),
        facts=list(facts_of(terms)),
        outcomes=list(outcomes_of(batch, terms)),
        flags=[group for group in groups if group.is_flag],
        groups=[group for group in groups if not group.is_flag],
        notices=list(deadlines.notices(terms)) if batch.state in UNSENT else [],
        timeline=Paginator(entries, _ENTRIES_SHOWN).get_page(request.GET.get("earlier")),
        held_answers=_held_answers(batch, user) if batch.state in AT_BANK else [],
        **approval,
        **_what_may_be_done(batch, terms, user),
        **_about_file(batch, terms),
        **_about_answers(batch),
        **terms.kind.panel_context(terms, batch),
        **listed_rows(request, batch, terms, dict(approval.get("marks", ()))),
    )


@page(Role.AUDITOR, post_only=True)
def audit_archive(request: Request, batch_id: int) -> HttpResponseBase:
    return download(f"batch-{batch_id}-audit.zip", archive(find_batch(request, batch_id), request.user))


def _steps(batch: Batch, terms: Terms) -> list[tuple[str, str]]:
    """Each step's name, and whether it is "done", "now" or still to come."""
    if batch.state == State.CANCELLED:
        return []
    states = [State.DRAFT, State.AWAITING, State.APPROVED]
    if terms.kind.writes_file:
        states += (State.FILE_READY, State.SENT)
    states.append(State.REFUSED if batch.state == State.REFUSED else State.SETTLED)
    reached = states.index(State(batch.state))
    places = ["done"] * reached + ["now"] + [""] * len(states)
    return [(state.label, place) for state, place in zip(states, places, strict=False)]


def _about_approval(request: Request, batch: Batch) -> Context:
    if batch.state != State.AWAITING:
        return {}
    user = request.user
    why_not = policies.why_not(batch, user)
    marks = {} if why_not else marked_to_leave_out(request, batch)
    may_wonder = user.has_role(Role.CHECKER) or user.pk in maker_ids(batch.pk)
    return {
        "can_approve": not why_not,
        "why_not": why_not if may_wonder else "",
        "needed": needs_in_words(policies.still_needed(batch)),
        "approvals": batch.approvals.filter(voided_at=None).select_related("checker"),
        "marks": sorted(marks.items()),
        "to_approve": {"count": batch.row_count - len(marks), "totals": _totals_without(batch, marks)},
    }


def _totals_without(batch: Batch, numbers: Collection[int]) -> Mapping[str, str]:
    totals = {currency: Decimal(total) for currency, total in batch.totals.items()}
    left_out = batch.rows.filter(number__in=numbers).exclude(amount="")
    for currency, amount in left_out.values_list("currency", "amount"):
        totals[currency] -= Decimal(amount)
    return {currency: f"{total:f}" for currency, total in totals.items() if total}


def _what_may_be_done(batch: Batch, terms: Terms, user: User) -> Context:
    is_maker, is_operator = user.has_role(Role.MAKER), user.has_role(*OPERATORS)
    is_auditor, is_released = user.has_role(Role.AUDITOR), may_be_at_bank(batch)
    may_see_file = user.may_reveal or not terms.holds_secrets
    has_use_for_copy = batch.state in AT_BANK if is_operator else is_auditor
    return {
        "is_auditor": is_auditor,
        "is_demo": settings.DEMO,
        "may_be_at_bank": is_released,
        "can_make": is_maker,
        "can_operate": is_operator,
        "can_edit": is_maker and batch.state == State.DRAFT,
        "can_cancel": is_operator and batch.state in CANCELLABLE and not batch.has_outcomes,
        "can_download_copy": is_released and may_see_file and has_use_for_copy,
        "takes_sheets": not why_not_replaceable(batch),
        "takes_attachments": takes_attachments(terms),
    }


def _about_file(batch: Batch, terms: Terms) -> Context:
    written = BankFile.objects.filter(batch=batch).select_related("stored").first()
    if batch.state != State.FILE_READY:
        return {"bank_file": written}
    as_of_today = Settings(terms.settings, today=batch.profile.today())
    findings = batch.profile.bank_format.check_settings(as_of_today)
    stale = [each.message for each in findings if each.severity is Severity.ERROR]
    return {"bank_file": written, "stale": stale, "risk": why_at_risk(batch)}


def _about_answers(batch: Batch) -> Context:
    present = [status for status in RETRYABLE if status in batch.tally or status == batch.state]
    counted = [(status, retryable(batch, status).count()) for status in present]
    doubts = batch.rows.exclude(doubt="").values_list("doubt", flat=True).distinct()
    return {
        "answers": batch.applied_answers.select_related("answer__stored"),
        "proposals": batch.proposals.filter(state=Proposal.State.WAITING),
        "retries": [(status, count) for status, count in counted if count],
        "doubts": doubts if batch.tally.get("doubted") else [],
    }


def _held_answers(batch: Batch, user: User) -> list[ReturnedFile]:
    """Those that wait for a person, and may be this batch's or were uploaded from its page."""
    held = answers_of(user).filter(state=ReturnedFile.State.HELD).select_related("stored")
    return [
        each
        for each in held
        if batch.pk in (*each.question.get("batches", ()), each.choices.get("sheet_batch"))
    ]
