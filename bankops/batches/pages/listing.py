"""The table of rows on a batch's page."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect

from bankops.batches import attachments, row_store
from bankops.batches.kinds import Terms
from bankops.batches.models import Batch, BatchRow
from bankops.batches.pages.common import find_batch
from bankops.pages import Request, asked, page, posted
from bankops.records.findings import Severity
from bankops.records.rows import mask_numbers

_ROWS_A_PAGE = 50


@page(post_only=True)
def search(request: Request, batch_id: int) -> HttpResponse:
    """Where rows hold secret numbers, only the last digits of what was typed reach the address."""
    words = mask_numbers(posted(request, "q")).replace("•", "").strip()
    return redirect(f"{find_batch(request, batch_id).get_absolute_url()}?{urlencode({'q': words})}#rows")


def beside_rows(batch: Batch, terms: Terms, shown: Sequence[BatchRow]) -> dict[int, dict[str, Any]]:
    """By row number: what the registers remark on each, and its attachments."""
    rows = row_store.load(batch, terms.table, batch.rows.filter(pk__in=[row.pk for row in shown]))
    remarks = {
        number: remark for hooks in terms.hooks for number, remark in hooks.remarks(terms, rows).items()
    }
    held = attachments.named_by(terms, rows)
    return {
        row.number or 0: {
            "remark": remarks.get(row.number),
            "attached": [held[row[key]] for key in terms.kind.attachment_keys if row[key] in held],
        }
        for row in rows
    }


def listed_rows(request: Request, batch: Batch, terms: Terms, marks: Mapping[int, str]) -> Mapping[str, Any]:
    show, words = asked(request, "show"), asked(request, "q")
    rows = (
        _filtered(batch, show, words)
        .order_by("number")
        .select_related("retry_of")
        .defer("content", "retry_of__content")
    )
    listed = Paginator(rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    shown = list(listed)
    on_rows = batch.findings.filter(owner__in=[row.number for row in shown]).exclude(severity=Severity.NOTE)
    worst = dict(on_rows.order_by("-severity").values_list("owner", "severity"))
    retries = BatchRow.objects.filter(retry_of__in=shown, is_withdrawn=False)
    retried_in = dict(retries.values_list("retry_of", "batch_id"))
    beside = beside_rows(batch, terms, shown)
    return {
        "listed": listed,
        "rows": [
            {
                "row": row,
                "worst": worst.get(row.number),
                "mark": marks.get(row.number),
                "retried_in": retried_in.get(row.pk),
            }
            | beside[row.number]
            | {"outcome": terms.kind.outcome_in_words(row) if row.status else ""}
            for row in shown
        ],
        "has": {
            name: any(getattr(row, name) for row in shown) for name in (*row_store.COLUMNS[1:], "status")
        },
        "holds_secrets": terms.holds_secrets,
        "show": show,
        "q": words,
    }


def _filtered(batch: Batch, show: str, words: str) -> QuerySet[BatchRow]:
    rows = batch.rows.all()
    if show in list(Severity):
        rows = rows.filter(number__in=batch.findings.filter(severity=show).values("owner"))
    elif show:
        rows = rows.filter(status="" if show == "open" else show)
    if words:
        rows = rows.filter(
            Q(name__icontains=words)
            | Q(account__contains=words)
            | Q(reference__icontains=words)
            | Q(amount=words.replace(",", ""))
        )
    return rows
