"""One row: as it will be sent, as a form, and its result typed in."""

from collections.abc import Sequence

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from bankops.access.models import OPERATORS, Role
from bankops.batches import drafting, row_store
from bankops.batches.answers.receiving import record_by_hand
from bankops.batches.cancelling import may_be_at_bank
from bankops.batches.forms.answers import ResultForm
from bankops.batches.forms.declared import in_words
from bankops.batches.forms.rows import RowForm
from bankops.batches.kinds import terms_of
from bankops.batches.models import Batch, BatchRow, RowStatus, State
from bankops.batches.pages.attached import with_uploads
from bankops.batches.pages.common import find_batch, find_draft, show_batch
from bankops.batches.pages.listing import beside_rows
from bankops.pages import Request, form_data, page, posted_number
from bankops.records.answers import Outcome, Status
from bankops.records.findings import Severity
from bankops.records.rows import Row
from bankops.records.table import Table


@page()
def row_page(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    stored = get_object_or_404(batch.rows, pk=row_id)
    terms, query = terms_of(batch), batch.rows.filter(pk=row_id)
    (row,) = row_store.load(batch, terms.table, query, masked=True)
    first = stored.first_attempt_id or stored.pk
    attempts = BatchRow.objects.filter(Q(pk=first) | Q(first_attempt_id=first)).exclude(pk=stored.pk)
    is_live = stored.status != RowStatus.LEFT_OUT
    return show_batch(
        request,
        batch,
        "batches/row.html",
        str(stored),
        stored=stored,
        outcome=terms.kind.outcome_in_words(stored),
        values=_values(terms.table, row),
        lines=[
            (child.title, [_values(child, line) for line in row.children[child.key]])
            for child in terms.table.children
            if child.key in row.children
        ],
        findings=batch.findings.filter(owner=stored.number),
        previous=batch.rows.filter(number__lt=stored.number).order_by("number").last(),
        following=batch.rows.filter(number__gt=stored.number).order_by("number").first(),
        **beside_rows(batch, terms, [stored])[stored.number],
        attempts=[(each, terms.kind.outcome_in_words(each)) for each in attempts.order_by("pk")],
        may_be_sent=is_live and hasattr(batch, "bank_file"),
        can_edit=is_live and batch.state == State.DRAFT and request.user.has_role(Role.MAKER),
        can_record=is_live and request.user.has_role(*OPERATORS) and may_be_at_bank(batch),
    )


@page(Role.MAKER)
def add_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    terms = terms_of(batch)
    started = terms.kind.starting_row(terms, request.GET.dict())
    form = RowForm(terms, started, with_uploads(request, terms))
    if "as_you_go" in request.POST:
        return _findings_so_far(form)
    if request.method == "POST" and form.is_valid():
        drafting.add_row(batch.pk, request.user, form.row(), form.token)
        return _saved(request, batch, form)
    return show_batch(
        request,
        batch,
        "batches/row_form.html",
        f"Complete this request, for batch {batch.pk}"
        if started and request.GET
        else f"Add a {terms.noun} to batch {batch.pk}",
        form=form,
    )


@page(Role.MAKER)
def edit_page(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_draft(request, batch_id)
    stored, terms = get_object_or_404(batch.rows, pk=row_id), terms_of(batch)
    (current,) = row_store.load(batch, terms.table, batch.rows.filter(pk=row_id), as_entered=True)
    for key in current.given:  # a reference that we made stays ours, and is made again
        del current[key]
    form = RowForm(terms, current, with_uploads(request, terms))
    if "as_you_go" in request.POST:
        return _findings_so_far(form)
    if request.method == "POST" and form.is_valid():
        drafting.change_row(batch.pk, request.user, stored.pk, posted_number(request, "revision"), form.row())
        return _saved(request, batch, form)
    findings = batch.findings.filter(owner=stored.number).exclude(severity=Severity.NOTE)
    form.main.faulty_keys = {
        each.key for each in findings if each.severity == Severity.ERROR and not request.POST
    }
    return show_batch(
        request,
        batch,
        "batches/row_form.html",
        f"Edit row {stored.number} of batch {batch.pk}",
        form=form,
        stored=stored,
        revision=posted_number(request, "revision") if request.POST else stored.revision,
        findings=findings,
    )


@page(Role.MAKER, post_only=True)
def remove(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    drafting.remove_row(batch.pk, request.user, row_id, posted_number(request, "revision"))
    messages.success(request, "The row is removed.")
    return redirect(batch)


@page(*OPERATORS)
def record_result(request: Request, batch_id: int, row_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    stored, form = get_object_or_404(batch.rows, pk=row_id), ResultForm(form_data(request))
    if form.is_valid():
        said = form.cleaned_data
        outcome = Outcome(
            Status(said["status"]), reason=said["reason"], bank_reference=said["bank_reference"]
        )
        messages.success(request, record_by_hand(batch.pk, request.user, stored.number, outcome).message)
        return redirect(batch)
    title = f"Record the result of row {stored.number}"
    return show_batch(request, batch, "batches/result.html", title, form=form, stored=stored)


def _values(table: Table, row: Row) -> Sequence[tuple[str, str]]:
    return [(field.title, in_words(field, row[field.key])) for field in table.fields if field.key in row]


def _findings_so_far(form: RowForm) -> JsonResponse:
    form.is_valid()
    said = {
        form.main.add_prefix(each.key): [each.severity, each.message]
        for each in form.findings
        if each.parent_row is None
    }
    for each in form.all_forms():
        said |= {
            each.add_prefix(name): ["error", " ".join(map(str, errors))]
            for name, errors in each.errors.items()
        }
    return JsonResponse(said)


def _saved(request: Request, batch: Batch, form: RowForm) -> HttpResponse:
    name = form.terms.summarise(form.row()).name
    messages.success(request, f"Saved the {form.terms.noun}{f' of {name}' if name else ''}.")
    for each in form.findings:
        if each.severity is Severity.WARNING:
            messages.warning(request, f"{each.column}: {each.message}" if each.column else each.message)
    return redirect("row-add" if "another" in request.POST else "batch", batch.pk)
