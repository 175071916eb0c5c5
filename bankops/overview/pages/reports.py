"""A batch on paper, and in Excel."""

from django.db import transaction
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.utils import timezone

from bankops.batches import row_store
from bankops.batches.kinds import terms_of
from bankops.batches.models import BankFile, Batch
from bankops.batches.pages.common import find_batch, show_batch
from bankops.batches.pages.facts import facts_of, outcomes_of
from bankops.batches.states import log
from bankops.overview.results import results_as_xlsx
from bankops.pages import Request, download, page
from bankops.sheets.writing import rows_as_xlsx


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
def rows_workbook(request: Request, batch_id: int) -> HttpResponseBase:
    batch = find_batch(request, batch_id)
    table = terms_of(batch).table
    return _exported(request, batch, "rows", rows_as_xlsx(table, row_store.load(batch, table, masked=True)))


@page()
def results_workbook(request: Request, batch_id: int) -> HttpResponseBase:
    batch = find_batch(request, batch_id)
    return _exported(request, batch, "results", results_as_xlsx(batch))


def _exported(request: Request, batch: Batch, what: str, content: bytes) -> HttpResponseBase:
    with transaction.atomic():
        log(batch, request.user, "exported", f"Exported the {what}.")
    return download(f"batch-{batch.pk}-{what}.xlsx", content)
