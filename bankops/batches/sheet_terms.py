"""A sheet is read under the batch's settings. These are the ways in which later settings can outdate that."""

from collections.abc import Iterator, Mapping
from typing import Any

from bankops.batches.kinds import Terms
from bankops.batches.models import Batch
from bankops.records.fields import Amount
from bankops.records.findings import Finding, Severity, fault


def read_under(terms: Terms) -> dict[str, Any]:
    tables = (terms.table, *terms.table.children)
    return {
        "fields": sorted(f"{field.key} {field.name} {field.must_be_given}" for field in terms.table.fields),
        "currencies": sorted(
            {field.currency for table in tables for field in table.fields if isinstance(field, Amount)} - {""}
        ),
    }


def outdated(batch: Batch, terms: Terms) -> Iterator[Finding]:
    before: Mapping[str, Any] | None = batch.sheet_reading.get("under")
    if before is None:
        return
    now = read_under(terms)
    has_new_fields = not set(now["fields"]) <= set(before["fields"])
    has_unused_columns = not all(column["key"] for column in batch.sheet_reading["columns"])
    if before["currencies"] != now["currencies"]:
        yield fault(
            "sheet-outdated",
            f"The sheet's amounts were read as {' and '.join(before['currencies']) or 'having no currency'}, "
            "and the settings now say otherwise. Upload it again, or change the currency back.",
        )
    elif has_new_fields and has_unused_columns:
        message = (
            "The settings changed after the sheet was read. If they need its unused columns, upload it again."
        )
        yield Finding(Severity.WARNING, "sheet-outdated", message)
