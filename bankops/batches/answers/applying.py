"""Puts matched results on their rows. The caller holds the transaction, so it is all of them or none."""

from collections import Counter
from collections.abc import Mapping

from django.utils import timezone

from bankops import bulk
from bankops.batches import claims, row_store
from bankops.batches.answers import precedence
from bankops.batches.answers.precedence import FAILED, Standing
from bankops.batches.answers.results import Results, shortened
from bankops.batches.checks import storable
from bankops.batches.kinds import announce, kind_named
from bankops.batches.models import AppliedAnswer, Batch, BatchRow, ReturnedFile, RowStatus, State
from bankops.batches.states import locked, log, move
from bankops.batches.tallies import refresh_tally
from bankops.records.answers import Outcome, Status, Verdict

_ANOTHER_COPY = "The bank has also accepted a copy of this file, so this refusal may be of a second copy."


def apply(returned: ReturnedFile, results: Results) -> None:
    summaries, notes = [], list(results.notes)
    for batch_id, outcomes in sorted(results.outcomes.items()):
        with locked(batch_id) as batch:
            _, is_new = AppliedAnswer.objects.get_or_create(
                batch=batch, sha256=results.identity(returned.stored.sha256), defaults={"answer": returned}
            )
            if is_new:
                summary = _apply_to(batch, returned, results, outcomes, notes)
                summaries.append(f"Batch {batch.pk}: {summary}")
                source = "a typed result" if returned.is_typed else f"{returned} ({results.title.lower()})"
                log(batch, returned.uploaded_by, "answered", f"Applied {source}. {summary}")
    returned.state = ReturnedFile.State.APPLIED if summaries else ReturnedFile.State.REPEATED
    batches = ", ".join(map(str, results.outcomes))
    returned.message = (
        " ".join(summaries) or f"The same answer was applied to batch {batches} before. Nothing changed."
    )
    returned.title, returned.notes, returned.question = results.title, shortened(notes), {}
    returned.save()


def _apply_to(
    batch: Batch, returned: ReturnedFile, results: Results, outcomes: Mapping[int, Outcome], notes: list[str]
) -> str:
    stored = {
        number: (pk, Standing(*rest))
        for number, pk, *rest in row_store.live_rows(batch.pk).values_list("number", "pk", *Standing._fields)
    }
    old = {number: standing for number, (_, standing) in stored.items()}
    new = _new_standings(batch, old, results, outcomes, is_typed=returned.is_typed)
    changed = {number: standing for number, standing in new.items() if standing != old[number]}
    columns = {
        each: tuple(storable(value) if isinstance(value, str) else value for value in each)
        for each in set(changed.values())
    }
    updates = ((*columns[standing], None, stored[number][0]) for number, standing in changed.items())
    bulk.update(BatchRow, (*Standing._fields, "confirmation_id"), updates)
    final = [
        number
        for number, standing in changed.items()
        if standing.status != Status.PENDING and not standing.doubt
    ]
    claims.release(batch.pk, final, bank_may_have_seen=True)
    if alarms := _alarms(batch, old, changed):
        notes += alarms
        batch.alarm, batch.is_put_away = " ".join(shortened(alarms)), False
        log(batch, None, "alarm", batch.alarm)
    if outcomes and not returned.is_typed and (missing := len(old) - len(outcomes)):
        notes.append(f"Batch {batch.pk}: this answer does not speak of {missing:,} of its rows.")
    if kept := sum(new[number].status != outcome.status for number, outcome in outcomes.items()):
        notes.append(
            f"Batch {batch.pk}: {kept:,} of its rows keep an earlier outcome, which this answer cannot undo."
        )
    if any(standing.status in FAILED for standing in changed.values()):
        batch.is_put_away = False
    refresh_tally(batch)
    was_sent = batch.sent_at
    _move_on(batch, results, old | new)
    announce(batch, changed.keys() if was_sent else None)
    accepted_word = kind_named(batch.kind).accepted_word.lower()
    counts = Counter(
        standing.status for number, standing in changed.items() if standing.status != old[number].status
    )
    parts = [
        f"{count:,} {accepted_word if status == Status.ACCEPTED else status}"
        for status, count in counts.items()
    ]
    return (
        " ".join(filter(None, [results.reason, f"{', '.join(parts)}." if parts else ""]))
        or "No outcome changed."
    )


def _new_standings(
    batch: Batch,
    old: Mapping[int, Standing],
    results: Results,
    outcomes: Mapping[int, Outcome],
    *,
    is_typed: bool,
) -> dict[int, Standing]:
    if is_typed:  # two people have looked into it, so it may correct anything
        return {number: precedence.taken(old[number], outcome) for number, outcome in outcomes.items()}
    if results.verdict == Verdict.REFUSED:
        was_taken = (results.is_acknowledgement and batch.receipt == Verdict.ACCEPTED) or any(
            standing.status and not standing.failed_with_file for standing in old.values()
        )
        return {
            number: precedence.after_refusal_of_file(
                old[number], outcome._replace(doubt=outcome.doubt or _ANOTHER_COPY) if was_taken else outcome
            )
            for number, outcome in outcomes.items()
        }
    if results.verdict == Verdict.ACCEPTED and batch.receipt == Verdict.REFUSED:
        refused = {number: standing for number, standing in old.items() if standing.failed_with_file}
        return {
            number: standing._replace(doubt=standing.doubt or _ANOTHER_COPY)
            for number, standing in refused.items()
        }
    new = {number: precedence.after_answer(old[number], outcome) for number, outcome in outcomes.items()}
    returned = [
        number for number, standing in new.items() if standing.is_returned and not old[number].is_returned
    ]
    fails_all = (
        not results.by_hand
        and len(outcomes) == len(old)
        and all(each.status in FAILED for each in outcomes.values())
    )
    if fails_all and len(returned) > 1 and len({each.reason for each in outcomes.values()}) == 1:
        return {
            number: old[number] for number in outcomes
        }  # the refusal of a second copy, though it does not say so
    # It may be older than one before it, or list rows that are alike in another order.
    contradicts = any(
        old[n].status in FAILED and new[n].status in FAILED and each.status is Status.ACCEPTED
        for n, each in outcomes.items()
    )
    if fails_all or contradicts:
        new |= {number: new[number]._replace(doubt=precedence.CONTRADICTED) for number in returned}
    return new


def _alarms(batch: Batch, old: Mapping[int, Standing], changed: Mapping[int, Standing]) -> list[str]:
    """Where something may now go through twice."""
    if batch.state == State.CANCELLED and any(standing.status not in FAILED for standing in changed.values()):
        return [
            f"Batch {batch.pk} was cancelled, yet the bank processed it. "
            "Make sure that its rows were not sent again."
        ]
    revived = [
        number
        for number, standing in changed.items()
        if old[number].status in FAILED and (standing.doubt or standing.status not in FAILED)
    ]
    firsts = {
        first or pk: number
        for lot in bulk.in_lots(revived)
        for number, pk, first in batch.rows.filter(number__in=lot).values_list(
            "number", "pk", "first_attempt_id"
        )
    }
    others = BatchRow.objects.filter(
        is_withdrawn=False, status__in=("", RowStatus.ACCEPTED, RowStatus.PENDING)
    ).exclude(batch=batch)
    return [
        f"Row {firsts[first or 0]} of batch {batch.pk} may have gone through after all, "
        f"and batch {other} sends it again. "
        "Stop that one, or recover the second."
        for lot in bulk.in_lots(firsts)
        for first, other in others.filter(first_attempt_id__in=lot).values_list(
            "first_attempt_id", "batch_id"
        )
    ]


def _move_on(batch: Batch, results: Results, standings: Mapping[int, Standing]) -> None:
    if results.is_acknowledgement and batch.receipt != Verdict.ACCEPTED:
        is_news = results.verdict != Verdict.RECEIVED or not batch.receipt
        batch.receipt = results.verdict if is_news else batch.receipt
    if batch.state == State.CANCELLED:
        return
    batch.sent_at = batch.sent_at or timezone.now()
    if all(standing.failed_with_file for standing in standings.values()):
        move(batch, State.REFUSED)
        if results.verdict == Verdict.REFUSED:
            batch.comment, batch.advice = results.reason, results.advice
        return
    is_open = any(standing.status in ("", Status.PENDING) for standing in standings.values())
    move(batch, State.SENT if is_open else State.SETTLED)
    batch.comment = batch.advice = ""
