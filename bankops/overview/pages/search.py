"""One search across the lists, and the rows behind each figure of the home page."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpResponse

from bankops.batches.kinds import kind_named
from bankops.batches.models import BatchRow, RowStatus
from bankops.lists import ListAdmin
from bankops.overview import activity
from bankops.pages import Request, asked, page, show

_MOST_FOUND, _ROWS_A_PAGE, _LONGEST_SEARCH = 25, 50, 200


class Found(NamedTuple):
    title: str
    headings: list[str]
    lines: list[tuple[str, list[Any]]]  # each an address and its cells
    has_more: bool


@page()
def search_page(request: Request) -> HttpResponse:
    """By POST, so that no name or number reaches an address or a proxy's log."""
    words = request.POST.get("q", "").replace("\0", "").strip()[:_LONGEST_SEARCH]
    return show(
        request,
        "overview/search.html",
        "Search",
        q=words,
        groups=list(_search(request, words)) if words else [],
    )


def _search(request: Request, words: str) -> Iterator[Found]:
    listings = [
        each for each in admin.site._registry.values() if isinstance(each, ListAdmin) and each.search_rank
    ]
    for listing in sorted(listings, key=lambda each: each.search_rank):
        matches, _ = listing.get_search_results(request, listing.get_queryset(request), words)
        if records := listing.newest(matches, _MOST_FOUND + 1):
            lines = [(record.get_absolute_url(), listing.cells(record)) for record in records[:_MOST_FOUND]]
            yield Found(
                str(listing.opts.verbose_name_plural), listing.headings(), lines, len(records) > _MOST_FOUND
            )


@page()
def sent_page(request: Request) -> HttpResponse:
    day, currency, reason = (asked(request, name) for name in ("day", "currency", "reason"))
    batches = [
        each
        for each in activity.sent_lately(request.user)
        if day in ("", activity.day_sent(each).isoformat())
    ]
    if currency:
        batches = activity.with_money(batches)
    if only_failed := "failed" in request.GET:
        rows = activity.failed_rows(batches)
    else:
        rows = BatchRow.objects.filter(batch__in=batches).exclude(status=RowStatus.LEFT_OUT)
    rows = rows.filter(
        **{name: asked(request, name) for name in ("currency", "reason") if name in request.GET}
    )
    listed = Paginator(
        rows.select_related("batch").defer("content").order_by("-batch", "number"), _ROWS_A_PAGE
    ).get_page(request.GET.get("page"))
    when = f"on {day}" if day else f"in the last {activity.DAYS} days"
    return show(
        request,
        "overview/sent.html",
        f"Sent {when}{', and failed' if only_failed else ''}",
        listed=listed,
        reason=reason,
        rows=[(row, kind_named(row.batch.kind).outcome_in_words(row)) for row in listed],
    )
