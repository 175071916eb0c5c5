"""What people decide about a delivery. Whatever could send a file twice takes two of them."""

from django.utils import timezone

from bankops.access.models import OPERATORS, User
from bankops.approvals.models import Proposal
from bankops.approvals.proposals import Action, propose
from bankops.batches import sending
from bankops.batches.holds import refuse_if_restored_since
from bankops.batches.models import Batch, State
from bankops.batches.states import changing, log
from bankops.link.delivering import deliver_later
from bankops.link.models import Delivery
from bankops.refusal import Refused


def send_by_hand(batch_id: int, user: User) -> None:
    with changing(batch_id, user, OPERATORS, [State.FILE_READY], "sent by hand") as batch:
        waiting = Delivery.objects.filter(batch=batch, state=Delivery.State.WAITING)
        if not waiting.update(state=Delivery.State.DROPPED):
            raise Refused("The file is no longer waiting for the link, so nothing was done.")
        log(batch, user, "link-dropped", "Took the file off the bank link, to send it by hand.")


def say_arrived(batch_id: int, user: User, reason: str) -> None:
    with changing(batch_id, user, OPERATORS, [State.FILE_READY], "marked as sent") as batch:
        _in_doubt(batch, reason)
        sending.set_sent(batch)
        log(batch, user, "sent", f"Said that the bank has {batch.bank_file}: {reason}")


def ask_to_send_again(batch_id: int, user: User, reason: str) -> Proposal:
    with changing(batch_id, user, OPERATORS, [State.FILE_READY], "sent again") as batch:
        return propose(
            SendAgain,
            user,
            batch.pk,
            f"Send batch {batch.pk} again, since the bank does not have it",
            reason=reason,
            payload={"job": _in_doubt(batch, reason).job_id},
            batch_id=batch.pk,
            profile_id=batch.profile_id,
        )


class SendAgain(Action):
    name = "link-send-again"
    caution = (
        "Agree only once the bank itself has said that it does not have this file. An empty folder proves "
        "nothing, since the bank moves what it takes. If it has the file, every row may go through twice."
    )

    def carry_out(self, proposal: Proposal, approver: User) -> None:
        with changing(int(proposal.target), approver, [self.role], [State.FILE_READY], "sent again") as batch:
            if _in_doubt(batch, proposal.reason).job_id != proposal.payload["job"]:
                raise Refused("The file has been tried again since this was asked. Decline it.")
            refuse_if_restored_since(proposal)
            sending.refuse_if_held(batch)
            deliver_later(batch, approver, timezone.now())


def _in_doubt(batch: Batch, reason: str) -> Delivery:
    if not reason:
        raise Refused("Say what the bank told you.")
    delivery = Delivery.objects.filter(batch=batch).first()
    if delivery is None or not delivery.is_in_doubt:
        raise Refused("There is no doubt about this file's delivery, so nothing was done.")
    return delivery
