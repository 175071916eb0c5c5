"""One row: as it will be sent, as a form, and its result typed in."""

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from bankops.access.models import OPERATORS, Role
from bankops.batches import row_edits, row_store
from bankops.batches.answers.receiving import record_by_hand
from bankops.batches.attempts import attempts_at
from bankops.batches.cancelling import may_be_at_bank
from bankops.batches.forms.answers import ResultForm
from bankops.batches.forms.declared import facts_of
from bankops.batches.forms.rows import RowForm
from bankops.batches.kinds import kind_named, terms_of
from bankops.batches.models import Batch, BatchRow, RowStatus, State
from bankops.batches.pages.attached import with_uploads
from bankops.batches.pages.common import find_batch, find_draft, show_batch
from bankops.batches.pages.listing import beside_rows
from bankops.pages import Request, form_data, page, posted_number
from bankops.records.answers import Outcome, Status
from bankops.records.findings import Severity

_FORM = "batches/row_form.html"


@page()
def row_page(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    stored = get_object_or_404(batch.rows, pk=row_id)
    terms = terms_of(batch)
    (row,) = row_store.load(batch, terms.table, batch.rows.filter(pk=row_id), masked=True)
    is_live = stored.status != RowStatus.LEFT_OUT
    return show_batch(
        request,
        batch,
        "batches/row.html",
        str(stored),
        stored=stored,
        outcome=terms.kind.outcome_in_words(stored),
        values=facts_of(terms.table.fields, row),
        lines=[
            (child.title, [facts_of(child.fields, line) for line in row.children[child.key]])
            for child in terms.table.children
            if child.key in row.children
        ],
        findings=batch.findings.filter(owner=stored.number),
        previous=batch.rows.filter(number__lt=stored.number).order_by("number").last(),
        following=batch.rows.filter(number__gt=stored.number).order_by("number").first(),
        attempts=[(each, terms.kind.outcome_in_words(each)) for each in _other_attempts(stored)],
        may_be_sent=is_live and hasattr(batch, "bank_file"),
        can_edit=is_live and batch.state == State.DRAFT and request.user.has_role(Role.MAKER),
        can_record=is_live and request.user.has_role(*OPERATORS) and may_be_at_bank(batch),
        **beside_rows(batch, terms, [stored]).get(stored.number, {}),
    )


@page(Role.MAKER)
def add_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    terms = terms_of(batch)
    started = terms.kind.starting_row(terms, request.GET.dict())
    form = RowForm(terms, started, with_uploads(request, terms))
    if "as_you_go" in request.POST:
        return _said_so_far(form)
    if request.method == "POST" and form.is_valid():
        row_edits.add_row(batch.pk, request.user, form.row(), form.token)
        return _saved(request, batch, form)
    is_from_record = bool(started and request.GET)
    title = "Complete this request, for" if is_from_record else f"Add a {terms.noun} to"
    return show_batch(
        request, batch, _FORM, f"{title} batch {batch.pk}", form=form, offers_another=not is_from_record
    )


@page(Role.MAKER)
def edit_page(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    stored = get_object_or_404(batch.rows, pk=row_id)
    terms = terms_of(batch)
    (current,) = row_store.load(batch, terms.table, batch.rows.filter(pk=row_id), as_entered=True)
    for key in current.given:  # a reference that we made stays ours, and is made again
        del current[key]
    form = RowForm(terms, current, with_uploads(request, terms))
    if "as_you_go" in request.POST:
        return _said_so_far(form)
    findings = batch.findings.filter(owner=stored.number).exclude(severity=Severity.NOTE)
    if request.method == "POST":
        revision = posted_number(request, "revision")
        if form.is_valid():
            row_edits.change_row(batch.pk, request.user, stored.pk, revision, form.row())
            return _saved(request, batch, form)
    else:
        revision = stored.revision
        form.main.mark_faulty(each.key for each in findings if each.severity == Severity.ERROR)
    title = f"Edit row {stored.number} of batch {batch.pk}"
    return show_batch(
        request, batch, _FORM, title, form=form, stored=stored, revision=revision, findings=findings
    )


@page(Role.MAKER, post_only=True)
def remove(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    row_edits.remove_row(batch.pk, request.user, row_id, posted_number(request, "revision"))
    messages.success(request, "The row is removed.")
    return redirect(batch)


@page(*OPERATORS)
def record_result(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    stored = get_object_or_404(batch.rows, pk=row_id)
    form = ResultForm(form_data(request))
    if form.is_valid():
        said = form.cleaned_data
        outcome = Outcome(
            Status(said["status"]), reason=said["reason"], bank_reference=said["bank_reference"]
        )
        doubts = list(kind_named(batch.kind).doubts_about(batch, {stored.number: outcome}))
        if not doubts or "is_sure" in request.POST:
            messages.success(request, record_by_hand(batch.pk, request.user, stored.number, outcome).message)
            return redirect(batch)
        form.add_error("bank_reference", " ".join(doubts))
        form.fields["is_sure"] = forms.BooleanField(label="This is what the bank said", required=False)
    title = f"Record the result of row {stored.number}"
    return show_batch(request, batch, "batches/result.html", title, form=form, stored=stored)


def _other_attempts(stored: BatchRow) -> QuerySet[BatchRow]:
    return attempts_at([stored.first_attempt_id or stored.pk]).exclude(pk=stored.pk).order_by("pk")


def _said_so_far(form: RowForm) -> JsonResponse:
    """For forms.js, which asks each time that a field is left. Nothing is saved."""
    form.is_valid()
    return JsonResponse({"messages": form.messages(), "amounts": form.amounts_as_read()})


def _saved(request: Request, batch: Batch, form: RowForm) -> HttpResponse:
    name = form.terms.summarise(form.row()).name
    whose = f" of {name}" if name else ""
    messages.success(request, f"Saved the {form.terms.noun}{whose}.")
    for each in form.findings:
        if each.severity is Severity.WARNING:
            messages.warning(request, f"{each.column}: {each.message}" if each.column else each.message)
    return redirect("row-add" if "another" in request.POST else "batch", batch.pk)
