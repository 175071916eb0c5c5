"""The table of rows on a batch's page."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Expression, Q, QuerySet
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import redirect

from bankops.batches import attachments, row_store
from bankops.batches.kinds import Remark, Terms
from bankops.batches.models import Batch, BatchRow
from bankops.batches.pages.common import find_batch
from bankops.batches.row_search import AMOUNT_AS_NUMBER, stored_forms_of
from bankops.pages import Request, asked, page, posted
from bankops.records.findings import Severity
from bankops.records.masking import mask_numbers

_ROWS_A_PAGE = 50
_OPTIONAL_COLUMNS = ("method", "name", "bank", "account", "reference", "amount", "status")
_ORDERS: Mapping[str, Sequence[Expression]] = {
    "name": [Lower("name")],
    "-name": [Lower("name").desc()],
    "amount": [AMOUNT_AS_NUMBER.asc(nulls_last=True)],
    "-amount": [AMOUNT_AS_NUMBER.desc(nulls_last=True)],
}


@page(post_only=True)
def search(request: Request, batch_id: int) -> HttpResponse:
    """Where rows hold secret numbers, only the last digits of what was typed reach the address."""
    words = mask_numbers(posted(request, "q")).replace("•", "").strip()
    return redirect(f"{find_batch(request, batch_id).get_absolute_url()}?{urlencode({'q': words})}#rows")


def beside_rows(batch: Batch, terms: Terms, shown: Sequence[BatchRow]) -> dict[int, dict[str, Any]]:
    """By row number: what the registers remark on each, and its attachments."""
    rows = row_store.load(batch, terms.table, batch.rows.filter(pk__in=[row.pk for row in shown]))
    remarks: dict[int | None, Remark] = {}
    for hooks in terms.hooks:
        remarks.update(hooks.remarks(terms, rows))
    held = attachments.named_by(terms, rows)
    return {
        row.number or 0: {
            "remark": remarks.get(row.number),
            "attached": [held[row[key]] for key in terms.kind.attachment_keys if row[key] in held],
        }
        for row in rows
    }


def listed_rows(request: Request, batch: Batch, terms: Terms, marks: Mapping[int, str]) -> Mapping[str, Any]:
    """`marks` has the reason for each row that the checker means to leave out."""
    show, words, sort = asked(request, "show"), asked(request, "q"), asked(request, "sort")
    rows = _filtered(batch, show, words).order_by(*_ORDERS.get(sort, ()), "number")
    rows = rows.select_related("retry_of").defer("content", "retry_of__content")
    listed = Paginator(rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    shown = list(listed)
    worst, retried_in = _worst_findings(batch, shown), _batches_of_retries(shown)
    beside = beside_rows(batch, terms, shown)
    lines = [
        {
            "row": row,
            "worst": worst.get(row.number),
            "mark": marks.get(row.number),
            "retried_in": retried_in.get(row.pk),
            "outcome": terms.kind.outcome_in_words(row) if row.status else "",
            **beside.get(row.number, {}),  # a job may have just replaced the rows
        }
        for row in shown
    ]
    return {
        "listed": listed,
        "rows": lines,
        "has": {name: any(getattr(row, name) for row in shown) for name in _OPTIONAL_COLUMNS},
        "holds_secrets": terms.holds_secrets,
        "show": show,
        "q": words,
        "sort": sort,
    }


def _worst_findings(batch: Batch, rows: Sequence[BatchRow]) -> Mapping[int | None, str]:
    on_rows = batch.findings.filter(owner__in=[row.number for row in rows]).exclude(severity=Severity.NOTE)
    return dict(on_rows.order_by("-severity").values_list("owner", "severity"))  # errors come last, and win


def _batches_of_retries(rows: Sequence[BatchRow]) -> Mapping[int | None, int]:
    retries = BatchRow.objects.filter(retry_of__in=rows, is_withdrawn=False)
    return dict(retries.values_list("retry_of", "batch_id"))


def _filtered(batch: Batch, show: str, words: str) -> QuerySet[BatchRow]:
    rows = batch.rows.all()
    if show in list(Severity):
        rows = rows.filter(number__in=batch.findings.filter(severity=show).values("owner"))
    elif show:
        rows = rows.filter(status="" if show == "open" else show)
    if words:
        has_words = Q(name__icontains=words) | Q(account__contains=words) | Q(reference__icontains=words)
        rows = rows.filter(has_words | Q(amount__in=stored_forms_of(words)))
    return rows
