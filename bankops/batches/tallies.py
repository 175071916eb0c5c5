"""A batch's counts and totals."""

from collections import defaultdict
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
    counts: defaultdict[str, int] = defaultdict(int)
    totals: defaultdict[str, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for (status, currency), alike in amounts.items():
        total = sum(map(Decimal, filter(None, alike)))
        for group in (status,) if status == RowStatus.LEFT_OUT else (status or "open", "all"):
            counts[group] += len(alike)
            if any(alike):
                totals[group][currency] += total
    tally: dict[str, Any] = {
        group: {
            "count": count,
            "totals": {currency: f"{total:f}" for currency, total in totals[group].items()},
        }
        for group, count in counts.items()
    }
    severities = batch.findings.values_list("severity").annotate(Count("pk"))
    batch.tally = (
        tally
        | {f"{severity}s": count for severity, count in severities}
        | {"doubted": doubted, "flags": batch.findings.filter(code__startswith=FLAG).count()}
    )
