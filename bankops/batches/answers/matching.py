"""Finds the batch that a bank's own file answers."""

from collections.abc import Sequence
from datetime import timedelta

from django.utils import timezone

from bankops.batches import row_store
from bankops.batches.answers.results import Results, Stop, as_notes
from bankops.batches.kinds import terms_of
from bankops.batches.models import AppliedAnswer, BankFile, ReturnedFile
from bankops.records.answers import Answer, Reconciliation
from bankops.records.documents import Document
from bankops.records.findings import has_errors
from bankops.records.format import Format

# Some answers name only a day and month, so the search stops well short of a year. A person can go further.
SEARCHED = timedelta(days=180)


def match(returned: ReturnedFile, bank_format: Format, document: Document) -> Results:
    answer = bank_format.read_answer(document)
    if has_errors(document.findings):
        message = "The file is damaged or incomplete, so none of it was applied. Get it from the bank again."
        raise Stop(message, answer.title, notes=as_notes(document.findings))

    chosen, by_order = returned.choices.get("batch"), returned.choices.get("by_order", False)
    written = BankFile.objects.filter(batch__profile__format=bank_format.name).select_related(
        "stored", "number"
    )
    recent = written.filter(written_at__gte=timezone.now() - SEARCHED)
    candidates = (
        list(written.filter(batch_id=chosen))
        if chosen
        else [each for each in recent if bank_format.may_answer(answer, each.as_sent)]
    )
    tried = {each: _try(answer, each, by_order) for each in candidates if each.released_at}
    fitting = [each for each, (_, result) in tried.items() if not has_errors(result.findings)]
    had_it = AppliedAnswer.objects.filter(answer__stored__sha256=returned.stored.sha256).values_list(
        "batch_id", flat=True
    )
    if not fitting or (len(fitting) > 1 and not {each.batch_id for each in fitting} <= set(had_it)):
        raise _held(answer, candidates, fitting, {each: result for each, (_, result) in tried.items()})

    numbers, result = tried[fitting[0]]
    outcomes = {
        # The second person is about to confirm the very doubt that matching by order raised.
        number: outcome._replace(doubt="") if by_order else outcome
        for number, outcome in zip(numbers, result.outcomes, strict=True)
        if outcome
    }
    return Results(
        answer.title,
        {fitting[0].batch_id: outcomes},
        answer.verdict or "",
        answer.reason,
        answer.advice,
        answer.is_acknowledgement,
        by_hand="Its lines were matched by their order."
        if by_order
        else "Its batch was chosen by hand."
        if chosen
        else "",
        notes=as_notes([*document.findings, *result.findings]),
    )


def _try(answer: Answer, written: BankFile, by_order: bool) -> tuple[list[int], Reconciliation]:
    terms = terms_of(written.batch)
    rows = terms.kind.for_file(terms, row_store.load(written.batch, terms.table))
    result = terms.profile.bank_format.reconcile(answer, written.as_sent, rows, by_order=by_order)
    return [row.number or 0 for row in rows], result


def _held(
    answer: Answer,
    candidates: Sequence[BankFile],
    fitting: Sequence[BankFile],
    tried: dict[BankFile, Reconciliation],
) -> Stop:
    by_order = [each for each, result in tried.items() if result.fits_by_order]
    notes = []
    if fitting:
        message = f"It fits {len(fitting)} batches equally well. Say which one it answers."
    elif by_order:
        message = (
            "Its references are not ours. It can be matched only by the order of its lines, if you say so."
        )
    elif tried:
        message = "It looks like the answer to a file that we sent, but its content does not match that file."
        notes = as_notes(tried[max(tried, key=lambda each: each.pk)].findings) if len(tried) == 1 else []
    elif candidates:
        message = "It fits only a file that no one has downloaded, so the bank is answering some other file."
    else:
        message = f"It fits no file that was written in the last {SEARCHED.days} days."
    likely = fitting or by_order
    question = {
        "ask": "batch",
        "batches": [each.batch_id for each in likely],
        "by_order": bool(by_order and not fitting),
    }
    return Stop(message, answer.title, question, notes, [each.batch.profile_id for each in likely])
