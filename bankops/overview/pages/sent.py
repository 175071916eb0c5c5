"""The rows behind each figure of the home page."""

from datetime import date
from decimal import Decimal

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http.response import HttpResponseBase

from bankops.batches.kinds import kind_named
from bankops.batches.models import BatchRow, RowStatus
from bankops.list_cells import exported_list
from bankops.overview import activity
from bankops.pages import Request, asked, page, show
from bankops.sheets.writing import Value

_ROWS_A_PAGE = 50
_HEADINGS = ("Name", "Account", "Reference", "Currency", "Amount", "Outcome", "Reason", "Sent", "Batch")


@page()
def sent_page(request: Request) -> HttpResponseBase:
    rows = _rows(request).select_related("batch__profile").defer("content").order_by("-batch_id", "number")
    if "export" in request.POST:
        return exported_list(request.user, "sent rows", _HEADINGS, rows, _cells)
    listed = Paginator(rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    day = _day(request)
    title = f"Sent on {day:%d %b %Y}" if day else f"Sent in the last {activity.DAYS} days"
    return show(
        request,
        "overview/sent.html",
        f"{title}, and failed" if "failed" in request.GET else title,
        listed=listed,
        reason=asked(request, "reason"),
        rows=[(row, _outcome(row)) for row in listed],
    )


def _day(request: Request) -> date | None:
    try:
        return date.fromisoformat(asked(request, "day"))
    except ValueError:
        return None


def _rows(request: Request) -> QuerySet[BatchRow]:
    batches = activity.sent_lately(request.user)
    if day := _day(request):
        batches = [batch for batch in batches if batch.sent_on == day]
    if currency := asked(request, "currency"):
        batches = activity.with_money(batches)
    if "failed" in request.GET:
        rows = activity.failed_rows(batches)
    else:
        rows = BatchRow.objects.filter(batch__in=batches).exclude(status=RowStatus.LEFT_OUT)
    if currency:
        rows = rows.filter(currency=currency)
    if "reason" in request.GET:  # an empty one stands for "no reason given"
        rows = rows.filter(reason=asked(request, "reason"))
    return rows


def _outcome(row: BatchRow) -> str:
    return kind_named(row.batch.kind).outcome_in_words(row)


def _cells(row: BatchRow) -> list[Value]:
    amount = Decimal(row.amount) if row.amount else None
    sent = [row.name, row.account, row.reference, row.currency, amount]
    return [*sent, _outcome(row), row.reason, row.batch.sent_on, row.batch_id]
