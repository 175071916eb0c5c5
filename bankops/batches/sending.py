"""A written file's way out: downloaded, and marked as sent."""

from django.dispatch import Signal
from django.utils import timezone

from bankops.access.models import OPERATORS, Role, User
from bankops.batches.attempts import retries_at_risk
from bankops.batches.cancelling import waiting_cancellations
from bankops.batches.kinds import announce, terms_of
from bankops.batches.models import BankFile, Batch, Hold, State
from bankops.batches.states import changing, locked, log, move, require
from bankops.encryption import files
from bankops.records.findings import Severity
from bankops.refusal import Refused

taking_by_hand = Signal()  # under the lock of a `batch` that is yet to be sent. A receiver may refuse


def refuse_if_held(batch: Batch) -> None:
    if hold := Hold.in_force().filter(profile=batch.profile_id).first():
        raise Refused(f"{hold}, from the home page.")


def download(batch_id: int, user: User, *, companion: bool = False) -> tuple[str, bytes]:
    written = BankFile.objects.filter(batch_id=batch_id).first()
    if written is None or (stored := written.companion if companion else written.stored) is None:
        raise Refused("This batch has no such file yet.")
    content = files.read(stored)
    with locked(batch_id) as batch:
        written.refresh_from_db()
        is_first = written.released_at is None
        _refuse_unless_may_have(batch, user, is_first=is_first)
        if batch.state == State.FILE_READY:
            taking_by_hand.send(Batch, batch=batch)
        written.released_at = written.released_at or timezone.now()
        written.is_companion_downloaded |= companion
        written.save()
        log(batch, user, "downloaded", f"Downloaded {stored}{'' if is_first or companion else ' again'}.")
    return stored.name, content


def _refuse_unless_may_have(batch: Batch, user: User, *, is_first: bool) -> None:
    """An operator takes the file to send it. After that, an auditor may have a copy too."""
    require(user, batch.profile_id, OPERATORS if is_first else (*OPERATORS, Role.AUDITOR))
    refuse_if_held(batch)
    if batch.state == State.CANCELLED and (is_first or not user.has_role(Role.AUDITOR)):
        raise Refused("This batch was cancelled, so its file must not go to the bank.")
    if batch.state == State.FILE_READY:
        refuse_if_at_risk(batch)
    is_to_send = batch.state == State.FILE_READY and user.has_role(*OPERATORS)
    if is_to_send and waiting_cancellations().filter(batch=batch).exists():
        raise Refused(
            "A request to cancel this batch is waiting for a second person, so its file must not go to the "
            "bank. Have that declined or withdrawn first."
        )
    if terms_of(batch).holds_secrets and not (is_to_send or user.may_reveal):
        raise Refused("The file holds secret numbers in full. A copy is for those who may see whole numbers.")


def release(batch: Batch) -> None:
    """From now on the file may be at the bank."""
    BankFile.objects.filter(batch=batch, released_at=None).update(released_at=timezone.now())


def refuse_if_at_risk(batch: Batch) -> None:
    if reason := why_at_risk(batch):
        raise Refused(f"This file must not be sent: cancel the batch. {reason}")


def why_at_risk(batch: Batch) -> str:
    """A file is written only without errors, so any that it has now come from a register that has changed."""
    if error := batch.findings.filter(severity=Severity.ERROR).order_by("row").first():
        return f"Row {error.row}: {error.message}"
    return retries_at_risk(batch)


def set_sent(batch: Batch) -> None:
    batch.sent_at = timezone.now()
    move(batch, State.SENT)
    announce(batch)


def mark_sent(batch_id: int, user: User) -> None:
    with changing(batch_id, user, OPERATORS, [State.FILE_READY], "marked as sent") as batch:
        if batch.bank_file.released_at is None:
            raise Refused("No one has downloaded the file yet, so it cannot be at the bank.")
        if batch.bank_file.companion and not batch.bank_file.is_companion_downloaded:
            raise Refused(f"The bank needs {batch.bank_file.companion} too. Download it first.")
        taking_by_hand.send(Batch, batch=batch)
        set_sent(batch)
        log(batch, user, "sent", f"Marked {batch.bank_file} as sent to the bank.")
