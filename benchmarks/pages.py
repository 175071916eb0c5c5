"""The pages that people open most, with ten copies of a large batch stored."""

import math
import time
from datetime import timedelta
from urllib.parse import urlencode

from django.db import connection, transaction
from django.test import Client
from django.urls import reverse

from bankops.batches.models import Batch, BatchRow

_COPIES = 9
_REQUESTS = 20
_MOST_MILLISECONDS = 300


def fill_with_copies(batch: Batch) -> None:
    """Monthly runs to the same people, each with references of its own. The last was a month ago."""
    kept = [field for field in BatchRow._meta.fields if field.name not in ("id", "batch", "reference")]
    table, columns = BatchRow._meta.db_table, ", ".join(f'"{field.column}"' for field in kept)
    for _ in range(_COPIES):
        with transaction.atomic(), connection.cursor() as cursor:
            copy = Batch.objects.get(pk=batch.pk)
            copy.pk, copy._state.adding = None, True
            copy.save()
            cursor.execute(
                f"INSERT INTO {table} (batch_id, reference, {columns}) "
                f"SELECT %s, %s || reference, {columns} FROM {table} WHERE batch_id = %s",
                [copy.pk, f"{copy.pk}-", batch.pk],
            )
    for months, pk in enumerate(Batch.objects.order_by("-pk").values_list("pk", flat=True), 1):
        Batch.objects.filter(pk=pk).update(created_at=batch.created_at - timedelta(31 * months))


def addresses(batch: Batch) -> dict[str, str]:
    batches, payments = (
        reverse(f"admin:{name}_changelist") for name in ("batches_batch", "payments_payment")
    )
    own, row = batch.get_absolute_url(), batch.rows.order_by("number")[batch.row_count // 2]
    searches = {"name": row.name, "account": row.account, "reference": row.reference, "amount": row.amount}
    searches |= {"common name": row.name.split()[-1], "no match": "Zyzzyva"}
    return {
        "Home": "/",
        "Batches": batches,
        "Batches: search": f"{batches}?q=payroll",
        "Payments": payments,
        "Payments: page 10": f"{payments}?p=10",
        "Payments: rejected": f"{payments}?status__exact=rejected",
        "Payments: of a profile": f"{payments}?profile={batch.profile_id}",
        "Payments: settled": f"{payments}?state=settled",
        **{f"Payments: {what}": f"{payments}?{urlencode({'q': text})}" for what, text in searches.items()},
        "Batch": own,
        "Batch: last page": f"{own}?page={batch.row_count}",
        "Batch: rejected": f"{own}?show=rejected",
        "Batch: search": f"{own}?{urlencode({'q': row.name})}",
    }


def run(batch: Batch, requests: int = _REQUESTS) -> None:
    client = Client(headers={"host": "localhost"})
    client.force_login(batch.created_by)
    print(f"p95 of {requests} requests, with {BatchRow.objects.count():,} payments stored:")
    for title, address in addresses(batch).items():
        _milliseconds(client, address)  # the first loads its templates
        times = sorted(_milliseconds(client, address) for _ in range(requests))
        p95 = times[math.ceil(requests * 0.95) - 1]
        verdict = "within" if p95 <= _MOST_MILLISECONDS else "OVER"
        print(f"{title:<30}{p95:7.0f} ms, {verdict} {_MOST_MILLISECONDS}", flush=True)


def _milliseconds(client: Client, address: str) -> float:
    start = time.perf_counter()
    if (status := client.get(address).status_code) != 200:
        raise RuntimeError(f"{address} gave {status}.")
    return (time.perf_counter() - start) * 1000
