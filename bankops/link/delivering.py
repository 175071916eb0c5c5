"""Sends a written file, at most once. The rename is the one step that the bank can see."""

import hashlib
import posixpath
import uuid
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q
from django.dispatch import receiver

from bankops.access.models import User
from bankops.backups.restoring import restored
from bankops.batches import sending
from bankops.batches.cancelling import waiting_cancellations
from bankops.batches.models import BankFile, Batch, Hold, State
from bankops.batches.states import locked, log, moved
from bankops.encryption import files
from bankops.encryption.models import StoredFile
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt, TryLaterError
from bankops.link import pgp
from bankops.link.models import Delivery, Link
from bankops.link.places import Place, doing, in_words, reach
from bankops.refusal import Refused

_State = Delivery.State
_ARRIVED_LATE = (
    "The file reached the bank after the batch was cancelled. "
    "Ask the bank to stop it, and make sure that its rows were not sent again."
)


class _Parcel(NamedTuple):
    name: str
    content: bytes
    temporary: str  # its path until the rename


def deliver_later(batch: Batch, user: User | None, cleared_at: datetime) -> None:
    job = enqueue(deliver_job, batch.pk, f"Send batch {batch.pk} to the bank", user, batch.profile_id)
    Delivery.objects.update_or_create(
        batch=batch, defaults={"job": job, "state": _State.WAITING, "cleared_at": cleared_at, "problem": ""}
    )


@receiver(moved)
def _follow_batch(batch: Batch, before: State, **_: Any) -> None:
    if batch.state == State.FILE_READY:
        if Link.of(batch.profile).is_on:
            deliver_later(batch, None, batch.bank_file.number.approval.at)
    elif before == State.FILE_READY and (delivery := _open_delivery(batch)):
        if batch.state == State.CANCELLED and delivery.state == _State.RENAMING and not delivery.is_in_doubt:
            raise Refused("The file is being handed to the bank at this moment. Look at the batch again.")
        _set_state(delivery, _State.DROPPED if batch.state == State.CANCELLED else _State.DELIVERED)


@receiver(sending.taking_by_hand)
def _keep_to_one_way(batch: Batch, **_: Any) -> None:
    if _open_delivery(batch):
        raise Refused("This file goes by the bank link. Sending it by hand as well could pay it twice.")


def _open_delivery(batch: Batch) -> Delivery | None:
    delivery = Delivery.objects.filter(batch=batch).first()
    return delivery if delivery and delivery.is_open else None


def _set_state(delivery: Delivery, state: Delivery.State, problem: str = "") -> None:
    delivery.state, delivery.problem = state, problem
    delivery.save()


@task("link-deliver")
def deliver_job(attempt: Attempt) -> None:
    with locked(attempt.job.target_id) as batch:
        link = Link.of(batch.profile)
        if not _may_go(attempt, batch, link):
            return
    written = batch.bank_file
    prefix = f".bankops-{written.stored.sha256[:16]}-"
    in_order = filter(None, (written.companion, written.stored))  # the bank acts on the last
    parcels = [_parcel(link, stored, prefix) for stored in in_order]
    try:
        with reach(link) as place:
            try:
                _upload(place, link, parcels, prefix)
                if _commit_to_rename(attempt, link):
                    _rename(attempt, place, link, parcels)
            finally:
                for parcel in parcels:
                    with suppress(OSError):
                        place.remove(parcel.temporary)
    except OSError as fault:
        raise TryLaterError(in_words(fault)) from fault


def _parcel(link: Link, stored: StoredFile, prefix: str) -> _Parcel:
    name, content = pgp.seal(link, stored.name, files.read(stored))
    temporary = posixpath.join(link.upload_folder, f"{prefix}{uuid.uuid4().hex[:12]}.part")
    return _Parcel(name, content, temporary)


def _may_go(attempt: Attempt, batch: Batch, link: Link) -> bool:
    """If the file may not go because of a doubt or a closed link, this also records why."""
    delivery = _open_delivery(batch)
    if delivery is None or delivery.job_id != attempt.job.pk or delivery.state == _State.UNKNOWN:
        return False
    if delivery.state == _State.RENAMING:
        _put_in_doubt(batch, delivery, "bankops was stopped while it gave the file its name at the bank.")
    elif _was_restored_since(delivery.cleared_at, batch):
        _doubt_after_restore(batch, delivery)
    elif not link.is_on:
        _set_state(delivery, _State.DROPPED)
        log(batch, None, "link-dropped", "The bank link was turned off, so the file goes by hand.")
    else:
        sending.refuse_if_at_risk(batch)
        _refuse_if_being_cancelled(batch)
        return True
    return False


def _refuse_if_being_cancelled(batch: Batch) -> None:
    """The request rests on the bank not having the file, which a new try would make untrue."""
    if waiting_cancellations().filter(batch=batch).exists():
        raise Refused(
            "A request to cancel this batch is waiting for a second person, so the file was not sent. "
            "If that is declined or withdrawn, start this again."
        )


@receiver(restored)
def _doubt_waiting_files(**_: Any) -> None:
    """A job that had stopped would not come to say so, though it may have been started again since."""
    for delivery in Delivery.objects.filter(state=_State.WAITING):
        with locked(delivery.batch_id) as batch:
            _doubt_after_restore(batch, delivery)


def _doubt_after_restore(batch: Batch, delivery: Delivery) -> None:
    # As early as it can have left, so that its failures are doubted like those of any file of the backup.
    BankFile.objects.filter(batch=batch, released_at=None).update(released_at=delivery.cleared_at)
    _put_in_doubt(batch, delivery, "bankops was restored from a backup, and may have sent this batch before.")


def _was_restored_since(moment: datetime, batch: Batch) -> bool:
    """A restore puts each profile on hold until people have reviewed it."""
    holds = Hold.objects.filter(profile=batch.profile_id)
    return holds.filter(Q(released_at=None) | Q(released_at__gt=moment)).exists()


def _upload(place: Place, link: Link, parcels: Sequence[_Parcel], prefix: str) -> None:
    folder = link.upload_folder
    with suppress(OSError):  # what an earlier try left. A bank need not let us list or remove
        for listed in place.files(folder):
            if listed.name.startswith(prefix):
                place.remove(posixpath.join(folder, listed.name))
    with doing(f"write to {folder}"):
        for parcel in parcels:
            place.write(parcel.temporary, parcel.content)
        for parcel in parcels:
            if place.has(posixpath.join(link.outbox, parcel.name)):
                raise Refused(
                    f"The bank's folder already has a file named {parcel.name}, which was left as it is. "
                    "Ask the bank what it is."
                )


def _commit_to_rename(attempt: Attempt, link: Link) -> bool:
    """Commits before the rename is tried, so that a worker that dies in it leaves a doubt and not a retry."""
    with locked(attempt.job.target_id) as batch:
        if not (attempt.is_current and _may_go(attempt, batch, link)):
            return False
        if Link.of(batch.profile).revision != link.revision:
            raise TryLaterError("The link was changed while the file was on its way.")
        sending.release(batch)
        _set_state(Delivery.objects.get(batch=batch), _State.RENAMING)
        log(batch, None, "link-sending", f"Began to hand {batch.bank_file} to the bank, over the link.")
    return True


def _rename(attempt: Attempt, place: Place, link: Link, parcels: Sequence[_Parcel]) -> None:
    problem = ""
    try:
        for parcel in parcels:
            place.rename(parcel.temporary, posixpath.join(link.outbox, parcel.name))
    except OSError as fault:
        problem = f"The file was uploaded, but its renaming was not confirmed: {in_words(fault)}"
    # Not `finishing`: what happened at the bank must be recorded even by an attempt that was overtaken.
    with locked(attempt.job.target_id) as batch:
        delivery = Delivery.objects.get(batch=batch)
        if not problem:
            for parcel in parcels:
                digest = hashlib.sha256(parcel.content).hexdigest()
                log(batch, None, "sent", f"Sent {parcel.name} over the bank link, with SHA-256 {digest}.")
            if batch.state == State.FILE_READY:
                sending.set_sent(batch)
            elif batch.state == State.CANCELLED:
                batch.alarm, batch.is_put_away = _ARRIVED_LATE, False
                log(batch, None, "alarm", batch.alarm)
        elif delivery.state == _State.RENAMING:
            _put_in_doubt(batch, delivery, problem)


def _put_in_doubt(batch: Batch, delivery: Delivery, problem: str) -> None:
    _set_state(delivery, _State.UNKNOWN, problem)
    log(batch, None, "link-unknown", f"It is not known whether the bank has the file. {problem}")
