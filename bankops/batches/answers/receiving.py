"""A returned file's way: stored, read, matched, perhaps held or confirmed by people, and applied."""

import json
import uuid
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from bankops.access.models import OPERATORS, User
from bankops.approvals.models import Proposal
from bankops.approvals.proposals import Action, propose
from bankops.audit.trail import record
from bankops.batches import row_store
from bankops.batches.answers import matching, status_sheets
from bankops.batches.answers.applying import apply
from bankops.batches.answers.evidence import results_for_review
from bankops.batches.answers.precedence import FAILED
from bankops.batches.answers.results import Results, Stop
from bankops.batches.attachments import ending_by_content
from bankops.batches.cancelling import may_be_at_bank
from bankops.batches.kinds import kind_named
from bankops.batches.models import AppliedAnswer, BankProfile, Batch, ReturnedFile, RowStatus
from bankops.batches.states import locked, require
from bankops.encryption import files
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.records.answers import Outcome
from bankops.records.collector import collector_paused
from bankops.records.documents import Document
from bankops.records.files import recognise
from bankops.records.format import Kind
from bankops.records.registry import all_formats
from bankops.records.rows import Settings
from bankops.records.settings import clean_settings
from bankops.refusal import Refused

_State = ReturnedFile.State
_QUICK_BYTES = 1 << 20


def answers_of(user: User) -> QuerySet[ReturnedFile]:
    shared = ReturnedFile.profiles.through.objects.filter(bankprofile__in=user.profile_ids()).values(
        "returnedfile"
    )
    return ReturnedFile.objects.filter(Q(uploaded_by=user) | Q(pk__in=shared))


def receive(
    user: User, name: str, content: bytes, *, from_batch: Batch | None = None, is_simulated: bool = False
) -> ReturnedFile:
    """`from_batch` is for a status sheet. A bank's own file always finds its own batch."""
    if not user.has_role(*OPERATORS):
        raise Refused("This is for a maker or a checker to do.")
    if from_batch:
        require(user, from_batch.profile_id, OPERATORS)
    stored = files.store_upload(name, content)
    with transaction.atomic():
        stored.save()
        choices = {"profile": from_batch.profile_id, "sheet_batch": from_batch.pk} if from_batch else {}
        returned = ReturnedFile.objects.create(
            stored=stored, uploaded_by=user, is_simulated=is_simulated, choices=choices
        )
        log_answer(returned, user, "answer-uploaded", f"Uploaded it, with SHA-256 {stored.sha256}.")
        _read_later(returned, user)
    return returned


def record_by_hand(batch_id: int, user: User, number: int, outcome: Outcome) -> ReturnedFile:
    batch = Batch.objects.get(pk=batch_id)
    require(user, batch.profile_id, OPERATORS)
    results = Results("Typed result", {batch.pk: {number: outcome}}, by_hand=f"{user} typed it.")
    content = json.dumps(
        {"batch": batch.pk, "row": number, **outcome._asdict(), "id": uuid.uuid4().hex}
    ).encode()
    stored = files.store(f"Result of row {number} in batch {batch.pk}", content)
    with transaction.atomic():
        with locked(batch_id):  # held until the transaction ends
            row = row_store.live_rows(batch.pk).filter(number=number).first()
        if row is None or not may_be_at_bank(batch):
            raise Refused("This row has not gone to the bank, so it has no result.")
        stored.save()
        returned = ReturnedFile.objects.create(
            stored=stored, uploaded_by=user, is_typed=True, choices={"row": row.pk, "status_seen": row.status}
        )
        overrules = row.status not in (RowStatus.OPEN, RowStatus.PENDING)
        _conclude(returned, results, user, target=f"row {row.pk}", takes_two=overrules)
    return returned


@transaction.atomic
def answer_question(returned_id: int, user: User, choices: Mapping[str, Any]) -> None:
    """Take what a person says about a held file, and try it again."""
    returned = _open_for(returned_id, user, _State.HELD)
    if choices.get("batch"):
        require(user, Batch.objects.get(pk=choices["batch"]).profile_id, OPERATORS)
    if "profile" in choices:
        require(user, choices["profile"], OPERATORS)
    words = returned.choices.get("words", {}) | choices.get("words", {})
    people = [*returned.choices.get("people", []), user.pk]
    returned.choices |= {**choices, "words": words, "people": people}
    log_answer(
        returned, user, "answer-matched", f"Said how to read it: {json.dumps(choices, ensure_ascii=False)}"
    )
    _read_later(returned, user)


@transaction.atomic
def dismiss(returned_id: int, user: User, reason: str) -> None:
    if not reason:
        raise Refused("Say why the file is set aside.")
    returned = _open_for(returned_id, user, _State.HELD, _State.UNREADABLE)
    returned.state, returned.message = _State.DISMISSED, f"{returned.message} Set aside by {user}: {reason}"
    returned.save()
    log_answer(returned, user, "answer-dismissed", f"Set it aside: {reason}")


def log_answer(returned: ReturnedFile, user: User, action: str, text: str) -> None:
    """By number, not name: until its profile is known, every auditor sees the entry."""
    profile_id = returned.profiles.values_list("pk", flat=True).first()
    record(user, action, f"Answer {returned.pk}. {text}", profile_id=profile_id)


def _open_for(returned_id: int, user: User, *states: ReturnedFile.State) -> ReturnedFile:
    if not (user.has_role(*OPERATORS) and answers_of(user).filter(pk=returned_id).exists()):
        raise Refused("This is for a maker or a checker of its bank profile to do.")
    returned = ReturnedFile.objects.select_for_update().get(pk=returned_id)
    if returned.state not in states:
        raise Refused(f"This file is now “{returned.get_state_display()}”, so nothing was done.")
    return returned


def _read_later(returned: ReturnedFile, user: User) -> None:
    returned.state = _State.READING
    is_quick = returned.stored.size < _QUICK_BYTES
    returned.job = enqueue(read_job, returned.pk, f"Read {returned}", user, None, is_quick=is_quick)
    returned.save()


@task("read-answer")
@collector_paused()
def read_job(attempt: Attempt) -> None:
    returned = ReturnedFile.objects.get(pk=attempt.job.target_id)
    user = attempt.job.started_by or returned.uploaded_by
    if returned.job_id != attempt.job.pk or returned.state != _State.READING:
        return
    attempt.step("Reading the answer and finding its batch", 10, 70)
    try:
        results = Results.loads(files.read(returned.results)) if returned.results else _match(returned, user)
    except Stop as stop:
        with attempt.finishing():
            returned.state = _State.HELD if stop.question else _State.UNREADABLE
            returned.title, returned.message = stop.title, stop.message
            returned.question, returned.notes = dict(stop.question), stop.notes
            returned.save()
            returned.profiles.add(*stop.profile_ids or returned.choices.get("link", ()))
        return
    attempt.step("Recording the outcomes", 70, 100)
    with attempt.finishing():
        _conclude(returned, results, user, target=returned.stored.sha256)


def _match(returned: ReturnedFile, user: User) -> Results:
    content = files.read(returned.stored)
    if not content.strip():
        raise Stop("The file is empty. Get it from the bank again.")
    document = Document.of(returned.stored.name, content, Settings(today=date.today()))
    found = recognise(document, all_formats())
    if found is None:
        return _match_status_sheet(returned, content)
    bank_format, kind = found
    document.settings, _ = clean_settings(bank_format.settings, {}, date.today(), complete=False)
    if kind is Kind.BANK_FILE and not bank_format.echoes_files:
        raise Stop(f"This is a {bank_format.title} file for the bank, not the bank's answer to one.")
    results = matching.match(returned, bank_format, document)
    owner = Batch.objects.get(pk=next(iter(results.outcomes))).profile_id
    if owner not in (*user.profile_ids(), *returned.choices.get("link", ())):  # or whose link collected it
        message = (
            "It answers a batch of a bank profile that its uploader may not use. "
            "Someone who may can try it again."
        )
        raise Stop(message, results.title, {"ask": "batch", "batches": []}, profile_ids=[owner])
    return results


def _match_status_sheet(returned: ReturnedFile, content: bytes) -> Results:
    if content.startswith((b"-----BEGIN PGP", b"\x84", b"\x85", b"\xc1")):
        raise Stop("This file is encrypted with PGP. Decrypt it, and upload what comes out.")
    if ending_by_content(content):
        raise Stop(
            "This is a picture or a PDF, not an answer in any bank's format. "
            "Ask the bank for the file itself."
        )
    if (profile := BankProfile.objects.filter(pk=returned.choices.get("profile")).first()) is None:
        message = "This is not an answer in any bank's own format. If it is a status sheet, say whose it is."
        raise Stop(message, question={"ask": "profile"})
    return status_sheets.match(returned, profile, content)


def _conclude(
    returned: ReturnedFile, results: Results, user: User, *, target: str, takes_two: bool = False
) -> None:
    batches = list(Batch.objects.filter(pk__in=results.outcomes))
    returned.profiles.add(*{batch.profile_id for batch in batches})
    fails = any(each.status in FAILED for outcomes in results.outcomes.values() for each in outcomes.values())
    takes_two = takes_two or fails or any(kind_named(batch.kind).every_result_takes_two for batch in batches)
    sha256 = returned.stored.sha256
    applied = AppliedAnswer.objects.filter(sha256=results.identity(sha256), batch__in=batches).count()
    elsewhere = AppliedAnswer.objects.filter(answer__stored__sha256=sha256).exclude(batch__in=batches)
    if (
        results.by_hand
        and not returned.results
        and (other := elsewhere.values_list("batch_id", flat=True).first())
    ):
        results.notes.insert(
            0, f"This very file was applied to batch {other} before. Make sure that it answers this one too."
        )
        takes_two = True
    if returned.results or not (results.by_hand and takes_two) or applied == len(batches):
        apply(returned, results)
        status_sheets.remember_choices(returned)
        return
    waiting = Proposal.objects.filter(action=ConfirmResults.name, target=target, state=Proposal.State.WAITING)
    if waiting.exists() and not returned.is_typed:
        returned.state, returned.message = (
            _State.REPEATED,
            "The same file is already waiting for a second person.",
        )
        returned.save()
        return
    proposed = files.store("results.json", results.dumps())
    proposed.save()
    returned.results, returned.title, returned.notes = proposed, results.title, results.notes
    returned.state, returned.message = (
        _State.PROPOSED,
        f"{results.by_hand} It counts once a checker confirms it.",
    )
    returned.save()
    propose(
        ConfirmResults,
        user,
        target,
        f"Confirm: {returned}",
        reason=results.by_hand,
        payload={
            "answer": returned.pk,
            "people": [returned.uploaded_by_id, *returned.choices.get("people", [])],
        },
        batch_id=batches[0].pk if len(batches) == 1 else None,
        profile_id=batches[0].profile_id,
    )


class ConfirmResults(Action):
    name = "confirm-results"
    caution = (
        "A row that counts as failed can be sent again. Compare each with the bank's own report or statement."
    )
    template = "answers/evidence.html"

    def why_not(self, proposal: Proposal, user: User) -> str:
        if user.pk in proposal.payload["people"]:
            return "You uploaded, typed or matched this, so someone else must confirm it."
        return super().why_not(proposal, user)

    def evidence(self, proposal: Proposal, viewer: User) -> Mapping[str, Any]:
        return results_for_review(ReturnedFile.objects.get(pk=proposal.payload["answer"]))

    def carry_out(self, proposal: Proposal, approver: User) -> None:
        returned = ReturnedFile.objects.get(pk=proposal.payload["answer"])
        if not (returned.is_typed and returned.results):
            _read_later(returned, approver)
            return
        # A typed result overrules anything, so it must not land on an outcome that no one had seen.
        with locked(proposal.batch_id or 0) as batch:
            if batch.rows.get(pk=returned.choices["row"]).status != returned.choices["status_seen"]:
                raise Refused(
                    "The row's outcome has changed since this was typed. Decline it, and look again."
                )
        apply(returned, Results.loads(files.read(returned.results)))

    def drop(self, proposal: Proposal) -> None:
        message = f"{proposal.get_state_display()} by {proposal.decided_by}. {proposal.comment}"
        ReturnedFile.objects.filter(pk=proposal.payload["answer"]).update(
            state=_State.DISMISSED, message=message
        )
