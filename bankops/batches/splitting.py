"""Rows too many for one file become several batches, each with its own approval."""

import copy
from collections.abc import Sequence

from bankops.approvals.signing import add_makers, maker_ids
from bankops.batches import attachments, row_store
from bankops.batches.kinds import Terms
from bankops.batches.models import Batch, BatchFinding
from bankops.batches.states import log
from bankops.batches.tallies import refresh_tally
from bankops.records.findings import Severity
from bankops.records.rows import Row


def split_if_too_large(batch: Batch, terms: Terms, rows: Sequence[Row]) -> None:
    """Only once it has no errors and no unread upload: until then a sheet may still replace all of it."""
    if batch.tally.get("errors") or batch.upload or not terms.kind.writes_file:
        return
    parts = batch.profile.bank_format.split(terms.settings, rows)
    if len(parts) < 2:
        return
    ids = [batch.pk]
    for place, part in enumerate(parts[1:], 2):
        ids.append(_split_off(batch, terms, part, f"part {place} of {len(parts)}").pk)
    _call_it_a_part(batch, f"part 1 of {len(parts)}")
    listed = ", ".join(map(str, ids))
    batch.comment = f"The rows are too many for one file, so they are now in batches {listed}."
    refresh_tally(batch)
    log(batch, None, "split", batch.comment)


def _split_off(batch: Batch, terms: Terms, rows: Sequence[Row], part: str) -> Batch:
    sibling = copy.copy(batch)  # not from the database, which does not have the sheet just read
    sibling.pk, sibling._state.adding, sibling.job = None, True, None  # so that saving adds it
    _call_it_a_part(sibling, part)
    sibling.save()
    span = (rows[0].number, rows[-1].number)
    row_store.live_rows(batch.pk).filter(number__range=span).update(batch=sibling)
    batch.findings.filter(owner__range=span).update(batch=sibling)
    _copy_general_warnings(batch, sibling)
    attachments.copy(sibling, attachments.named_by(terms, rows).values())
    add_makers(sibling.pk, maker_ids(batch.pk))
    refresh_tally(sibling)
    sibling.save()
    log(sibling, None, "split", f"Split off from batch {batch.pk}, which was too large for one file.")
    return sibling


def _copy_general_warnings(batch: Batch, sibling: Batch) -> None:
    """One on a whole column, say, is for the checker of every part."""
    warnings = list(batch.findings.filter(owner=None, severity=Severity.WARNING))
    for warning in warnings:
        warning.pk, warning.batch = None, sibling
    BatchFinding.objects.bulk_create(warnings)


def _call_it_a_part(batch: Batch, part: str) -> None:
    batch.part, batch.title = part, f"{batch.title[:170]}, {part}"
