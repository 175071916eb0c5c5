"""A batch's counts and totals, stored so that no page has to add up rows."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import Any

from django.db.models import Count

from bankops.batches.models import FLAG, Batch, RowStatus


def refresh_tally(batch: Batch) -> None:
    amounts: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    doubted = 0
    for status, currency, amount, doubt in batch.rows.values_list("status", "currency", "amount", "doubt"):
        amounts[status, currency].append(amount)
        doubted += bool(doubt)
    batch.tally = _groups(amounts)
    for severity, count in batch.findings.values_list("severity").annotate(Count("pk")):
        batch.tally[f"{severity}s"] = count
    batch.tally["doubted"] = doubted
    batch.tally["flags"] = batch.findings.filter(code__startswith=FLAG).count()


def _groups(amounts: dict[tuple[str, str], list[str]]) -> dict[str, Any]:
    """From the amounts of each status and currency. An empty one is of a row that moves no money."""
    counts: Counter[str] = Counter()
    totals: defaultdict[str, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for (status, currency), alike in amounts.items():
        total = sum(map(Decimal, filter(None, alike)))
        groups = [status] if status == RowStatus.LEFT_OUT else [status or "open", "all"]
        for group in groups:
            counts[group] += len(alike)
            if any(alike):
                totals[group][currency] += total
    return {
        group: {"count": count, "totals": {currency: f"{sum_:f}" for currency, sum_ in totals[group].items()}}
        for group, count in counts.items()
    }
