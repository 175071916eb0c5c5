"""Puts matched results on their rows. The caller holds the transaction, so it is all of them or none."""

from collections import Counter
from collections.abc import Iterator, Mapping

from django.utils import timezone

from bankops import bulk
from bankops.batches import claims, lost_retries, row_store
from bankops.batches.answers import precedence
from bankops.batches.answers.alarms import alarms_for
from bankops.batches.answers.precedence import Outcomes, Standing, Standings
from bankops.batches.answers.results import Results, shortened
from bankops.batches.kinds import announce, kind_named
from bankops.batches.models import AppliedAnswer, Batch, BatchRow, ReturnedFile, State
from bankops.batches.states import locked, log, move
from bankops.batches.tallies import refresh_tally
from bankops.records.answers import Status, Verdict


def apply(returned: ReturnedFile, results: Results) -> None:
    summaries, notes = [], list(results.notes)
    source = "a typed result" if returned.is_typed else f"{returned} ({results.title.lower()})"
    for batch_id in sorted(results.outcomes):  # always locked in one order
        with locked(batch_id) as batch:
            _, is_new = AppliedAnswer.objects.get_or_create(
                batch=batch, sha256=results.identity(returned.stored.sha256), defaults={"answer": returned}
            )
            if is_new:
                summary = _apply_to(batch, results, notes, is_typed=returned.is_typed)
                summaries.append(f"Batch {batch.pk}: {summary}")
                log(batch, returned.uploaded_by, "answered", f"Applied {source}. {summary}")
    if summaries:
        returned.state, returned.message = ReturnedFile.State.APPLIED, " ".join(summaries)
    else:
        batches = ", ".join(map(str, results.outcomes))
        returned.state = ReturnedFile.State.REPEATED
        returned.message = f"The same answer was applied to batch {batches} before. Nothing changed."
    returned.title, returned.notes, returned.question = results.title, shortened(notes), {}
    returned.save()


def _apply_to(batch: Batch, results: Results, notes: list[str], *, is_typed: bool) -> str:
    """Gives a summary, and adds to the notes."""
    row_ids, old = _load(batch)
    outcomes = precedence.doubting_overtaken(
        old, results.outcomes[batch.pk], results.unpaid.get(batch.pk, ())
    )
    if is_typed:
        new = precedence.after_typed_results(old, outcomes)
    else:
        new = precedence.after_answer(old, outcomes, results, batch.receipt)
    new = lost_retries.with_doubts(batch, old, new)
    changed = {number: standing for number, standing in new.items() if standing != old[number]}
    still_in_doubt = {number: standing for number, standing in new.items() if standing.doubt}
    _store(changed | still_in_doubt, row_ids)
    final = [number for number, standing in changed.items() if standing.is_final]
    claims.release(batch.pk, final, bank_may_have_seen=True)

    if alarms := alarms_for(batch, old, changed):
        notes += alarms
        batch.alarm = " ".join(shortened(alarms))
        log(batch, None, "alarm", batch.alarm)
    if alarms or any(standing.has_failed for standing in changed.values()):
        batch.is_put_away = False
    if not is_typed:
        notes += (f"Batch {batch.pk}: {note}" for note in _left_as_they_were(old, new, outcomes))

    refresh_tally(batch)
    was_marked_sent = batch.sent_at is not None
    _note_receipt(batch, results)
    _move_on(batch, results, {**old, **new})
    announce(batch, changed.keys() if was_marked_sent else None)
    return _summary(batch, results, old, changed)


def _load(batch: Batch) -> tuple[Mapping[int, int], Standings]:
    row_ids, standings = {}, {}
    for number, pk, *columns in row_store.live_rows(batch.pk).values_list("number", "pk", *Standing._fields):
        row_ids[number], standings[number] = pk, Standing(*columns)
    return row_ids, standings


def _store(standings: Standings, row_ids: Mapping[int, int]) -> None:
    """A request to confirm a row's failure no longer covers it, once the bank has said more."""
    storable = {  # most rows share one of a few standings
        standing: [bulk.storable(value) if isinstance(value, str) else value for value in standing]
        for standing in set(standings.values())
    }
    updates = ((*storable[standing], None, row_ids[number]) for number, standing in standings.items())
    bulk.update(BatchRow, (*Standing._fields, "confirmation_id"), updates)


def _left_as_they_were(old: Standings, new: Standings, outcomes: Outcomes) -> Iterator[str]:
    if outcomes and (missing := len(old) - len(outcomes)):
        yield f"this answer does not speak of {missing:,} of its rows."
    if kept := sum(new[number].status != outcome.status for number, outcome in outcomes.items()):
        yield f"{kept:,} of its rows keep an earlier outcome, which this answer cannot undo."


def _note_receipt(batch: Batch, results: Results) -> None:
    """Acknowledgements may come in any order: "accepted" outranks "refused", and that "received"."""
    if not results.is_acknowledgement or batch.receipt == Verdict.ACCEPTED:
        return
    if not batch.receipt or results.verdict != Verdict.RECEIVED:
        batch.receipt = results.verdict


def _move_on(batch: Batch, results: Results, standings: Standings) -> None:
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


def _summary(batch: Batch, results: Results, old: Standings, changed: Standings) -> str:
    """Such as "3 paid, 1 rejected.", after the bank's word on the whole file."""
    counts = Counter(each.status for number, each in changed.items() if each.status != old[number].status)
    words = {Status.ACCEPTED.value: kind_named(batch.kind).accepted_word.lower()}
    counted = ", ".join(f"{count:,} {words.get(status, status)}" for status, count in counts.items())
    sentences = [results.reason] if results.reason else []
    if counted:
        sentences.append(f"{counted}.")
    return " ".join(sentences) or "No outcome changed."
