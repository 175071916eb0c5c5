"""A batch's own page, at whatever step it is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Min
from django.http import HttpResponse
from django.http.response import HttpResponseBase

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals.models import Proposal
from bankops.approvals.policy import in_words as needs_in_words
from bankops.approvals.signing import maker_ids
from bankops.audit.models import Entry
from bankops.batches import deadlines, policies, row_store
from bankops.batches.archive import archive
from bankops.batches.attachments import takes_attachments
from bankops.batches.attempts import retries_at_risk
from bankops.batches.cancelling import CANCELLABLE, may_be_at_bank
from bankops.batches.drafting import why_not_replaceable
from bankops.batches.forms.declared import in_words
from bankops.batches.kinds import Terms, terms_of
from bankops.batches.models import FLAG, BankFile, Batch, BatchFinding, RowStatus, State
from bankops.batches.pages.common import find_batch, show_batch
from bankops.batches.pages.listing import listed_rows
from bankops.batches.pages.steps import marked_to_leave_out
from bankops.batches.retries import RETRYABLE, retryable
from bankops.batches.states import UNSENT, log
from bankops.pages import Request, asked, download, page
from bankops.records.findings import Severity
from bankops.records.settings import Scope
from bankops.sheets.writing import rows_as_xlsx

_STEPS = (*UNSENT, State.SENT, State.SETTLED)
_FINDINGS_SHOWN = 10
_ENTRIES_SHOWN = 100


@dataclass
class FindingGroup:
    severity: str
    code: str
    column: str
    count: int
    first: Sequence[BatchFinding]


@page()
def batch_page(request: Request, batch_id: int) -> HttpResponse:
    batch, user = find_batch(request, batch_id), request.user
    terms = terms_of(batch)
    is_awaiting = batch.state == State.AWAITING
    why_not = policies.why_not(batch, user) if is_awaiting else ""
    can_approve = is_awaiting and not why_not
    groups = _finding_groups(batch)
    marks = marked_to_leave_out(request, batch) if can_approve else {}
    entries = Entry.objects.filter(batch_id=batch.pk).exclude(action="refused")
    return show_batch(
        request,
        batch,
        "batches/batch.html",
        str(batch),
        steps=_steps(batch, terms),
        facts=list(facts_of(terms)),
        outcomes=list(outcomes_of(batch, terms)),
        flags=[group for group in groups if group.code.startswith(FLAG)],
        groups=[group for group in groups if not group.code.startswith(FLAG)],
        timeline=Paginator(entries, _ENTRIES_SHOWN).get_page(request.GET.get("earlier")),
        to_approve=_without(batch, marks),
        can_download_copy=_can_download_copy(batch, terms, user),
        proposals=batch.proposals.filter(state=Proposal.State.WAITING),
        answers=batch.applied_answers.select_related("answer__stored"),
        marks=sorted(marks.items()),
        noun=terms.noun,
        why_not=why_not if user.has_role(Role.CHECKER) or user.pk in maker_ids(batch.pk) else "",
        needed=needs_in_words(policies.still_needed(batch)) if is_awaiting else "",
        approvals=batch.approvals.filter(voided_at=None).select_related("checker"),
        notices=list(deadlines.notices(terms)) if batch.state in UNSENT else [],
        is_auditor=user.has_role(Role.AUDITOR),
        can_approve=can_approve,
        can_make=user.has_role(Role.MAKER),
        can_edit=user.has_role(Role.MAKER) and batch.state == State.DRAFT,
        can_operate=user.has_role(*OPERATORS),
        can_cancel=user.has_role(*OPERATORS)
        and batch.state in CANCELLABLE
        and batch.row_count == batch.tally.get("open", {}).get("count", 0),
        may_be_at_bank=may_be_at_bank(batch),
        takes_sheets=not why_not_replaceable(batch),
        retries=[
            (status, count)
            for status in RETRYABLE
            if status in (*batch.tally, batch.state) and (count := retryable(batch, status).count())
        ],
        doubts=batch.rows.exclude(doubt="").values_list("doubt", flat=True).distinct()
        if batch.tally.get("doubted")
        else [],
        takes_attachments=takes_attachments(terms),
        is_demo=settings.DEMO,
        **terms.kind.panel_context(terms, batch),
        **_about_file(batch, terms),
        **listed_rows(request, batch, terms, marks),
    )


@page()
def findings_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    alike = batch.findings.filter(**{name: asked(request, name) for name in ("severity", "code", "column")})
    listed = Paginator(alike.order_by("pk"), 200).get_page(request.GET.get("page"))
    findings = _with_row_ids(batch, list(listed))
    return show_batch(
        request,
        batch,
        "batches/findings.html",
        f"Findings in batch {batch.pk}",
        listed=listed,
        findings=findings,
        can_edit=batch.state == State.DRAFT and request.user.has_role(Role.MAKER),
    )


@page()
def rows_workbook(request: Request, batch_id: int) -> HttpResponseBase:
    batch = find_batch(request, batch_id)
    table = terms_of(batch).table
    with transaction.atomic():
        log(batch, request.user, "exported", "Exported the rows.")
    return download(
        f"batch-{batch.pk}-rows.xlsx", rows_as_xlsx(table, row_store.load(batch, table, masked=True))
    )


@page(Role.AUDITOR, post_only=True)
def audit_archive(request: Request, batch_id: int) -> HttpResponseBase:
    return download(f"batch-{batch_id}-audit.zip", archive(find_batch(request, batch_id), request.user))


def _without(batch: Batch, marks: Mapping[int, str]) -> Mapping[str, Any]:
    """What the checker is about to approve."""
    totals = {
        currency: Decimal(total) for currency, total in batch.tally.get("all", {}).get("totals", {}).items()
    }
    for currency, amount in (
        batch.rows.filter(number__in=marks).exclude(amount="").values_list("currency", "amount")
    ):
        totals[currency] -= Decimal(amount)
    return {
        "count": batch.row_count - len(marks),
        "totals": {key: f"{each:f}" for key, each in totals.items() if each},
    }


def _can_download_copy(batch: Batch, terms: Terms, user: User) -> bool:
    if terms.holds_secrets and not user.may_reveal:
        return False
    if user.has_role(*OPERATORS) and batch.state in (State.SENT, State.SETTLED, State.REFUSED):
        return may_be_at_bank(batch)
    return user.has_role(Role.AUDITOR) and not user.has_role(*OPERATORS) and may_be_at_bank(batch)


def _steps(batch: Batch, terms: Terms) -> list[tuple[str, str]]:
    if batch.state == State.CANCELLED:
        return []
    states = [
        *_STEPS[: -1 if terms.kind.writes_file else 3],
        State.REFUSED if batch.state == State.REFUSED else State.SETTLED,
    ]
    now = states.index(State(batch.state))
    return [
        (state.label, "done" if place < now else "now" if place == now else "")
        for place, state in enumerate(states)
    ]


def facts_of(terms: Terms) -> Iterator[tuple[str, str]]:
    own = [
        each
        for each in terms.profile.bank_format.settings
        if each.scope is Scope.PROFILE and each.field.required
    ]
    for setting in (*own, *terms.kind.batch_settings(terms.profile)):
        if (value := terms.settings[setting.field.key]) and (
            value != "false" or setting not in terms.kind.own_settings
        ):
            yield setting.field.title, in_words(setting.field, value)


def outcomes_of(batch: Batch, terms: Terms) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    is_answered = batch.tally.get("open", {}).get("count", 0) != batch.row_count
    for status in RowStatus:
        if (group := batch.tally.get(status or "open")) and (status or is_answered):
            yield (
                status or "open",
                terms.kind.accepted_word if status == RowStatus.ACCEPTED else status.label,
                group,
            )


def _finding_groups(batch: Batch) -> list[FindingGroup]:
    kinds = batch.findings.values_list("severity", "code", "column").annotate(Count("pk"), Min("pk"))
    groups = []
    for severity, code, column, count, first_id in sorted(
        kinds, key=lambda each: (list(Severity).index(each[0]), each[4])
    ):
        alike = batch.findings.filter(pk__gte=first_id, severity=severity, code=code, column=column)
        groups.append(
            FindingGroup(
                severity, code, column, count, list(alike.order_by("pk")[: min(count, _FINDINGS_SHOWN)])
            )
        )
    _with_row_ids(batch, [finding for group in groups for finding in group.first])
    return groups


def _with_row_ids(batch: Batch, findings: Sequence[BatchFinding]) -> Sequence[BatchFinding]:
    ids = dict(batch.rows.filter(number__in={each.owner for each in findings}).values_list("number", "pk"))
    for finding in findings:
        finding.row_id = ids.get(finding.owner or 0)  # type: ignore[attr-defined]
    return findings


def _about_file(batch: Batch, terms: Terms) -> Mapping[str, Any]:
    written = BankFile.objects.filter(batch=batch).select_related("stored").first()
    if batch.state != State.FILE_READY:
        return {"bank_file": written}
    today = terms.settings.but()
    today.today = batch.profile.today()
    stale = [
        each.message
        for each in batch.profile.bank_format.check_settings(today)
        if each.severity is Severity.ERROR
    ]
    return {"bank_file": written, "stale": stale, "risk": retries_at_risk(batch)}
