"""A batch on paper, and its results in Excel."""

from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone

from bankops.batches import row_store
from bankops.batches.kinds import terms_of
from bankops.batches.models import BankFile
from bankops.batches.pages.common import find_batch, show_batch
from bankops.batches.pages.detail import facts_of, outcomes_of
from bankops.batches.states import log
from bankops.pages import Request, download, page
from bankops.sheets.writing import table_as_xlsx, typed_values


@page()
def summary_page(request: Request, batch_id: int) -> HttpResponse:
    batch = find_batch(request, batch_id)
    terms = terms_of(batch)
    return show_batch(
        request,
        batch,
        "overview/summary.html",
        f"Summary of batch {batch.pk}",
        noun=terms.noun,
        facts=list(facts_of(terms)),
        outcomes=list(outcomes_of(batch, terms)),
        approvals=batch.approvals.filter(voided_at=None).select_related("checker"),
        bank_file=BankFile.objects.filter(batch=batch).first(),
        now=timezone.now(),
    )


@page()
def results_workbook(request: Request, batch_id: int) -> HttpResponseBase:
    """Every row, left out or not, under the headings and in the order that the operator gave them."""
    batch = find_batch(request, batch_id)
    terms, stored = terms_of(batch), batch.rows.order_by("number")
    rows = row_store.load(batch, terms.table, stored, as_entered=True, masked=True)
    results = {each.number: each for each in stored.defer("content")}
    headings = {
        each["key"]: each["heading"]
        for each in batch.sheet_reading.get("columns", ())
        if each["key"] in terms.table.by_key
    }
    filled = {key for row in rows for key in row}
    headings |= {
        field.key: field.title for field in terms.table.fields if field.key in filled - headings.keys()
    }
    fields = [terms.table.by_key[key] for key in headings]
    lines = (
        [
            row.number,
            *typed_values(fields, row),
            terms.kind.outcome_in_words(result := results[row.number or 0]),
            *(result.reason, result.code, result.reference, result.bank_reference),
        ]
        for row in rows
    )
    beside = ("Outcome", "Reason", "The bank's code", "Reference sent", "The bank's reference")
    content = table_as_xlsx("Results", ["Row", *headings.values(), *beside], lines)
    with transaction.atomic():
        log(batch, request.user, "exported", "Exported the results.")
    return download(f"batch-{batch.pk}-results.xlsx", content)
