"""People and what they may do, under two administrators.

No administrator ever knows another person's password. A new or reset login is opened with a code
in two halves: the administrator who proposed it is shown one, and the one who approved it the other.
"""

import hmac
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from axes.utils import reset
from django.apps import apps
from django.db import transaction
from django.db.models import F
from django.dispatch import Signal
from django.utils import timezone

from bankops.access.first_setup import ADMINISTRATORS_NEEDED, administrators, is_set_up
from bankops.access.models import SecondFactor, User
from bankops.approvals.master_data import MasterData
from bankops.approvals.models import Proposal
from bankops.audit.trail import record as audit
from bankops.encryption.keys import current_key
from bankops.refusal import Refused

CODE_LASTS = timedelta(7)
_HALF = 8
login_reset = Signal()  # or closed; in the transaction, with the `person` and the approver, `by`


@transaction.atomic
def make_first_administrator(user: User) -> None:
    if is_set_up():
        raise Refused("This installation has been set up already.")
    user.is_administrator = True
    user.save()
    audit(user, "set-up", f"Made {user} an administrator, in the first set-up.")


class People(MasterData):
    name = "person"
    noun = "person"
    model = User
    caution = (
        "Make sure that this is a real person, and not someone who already has a login under another name."
    )
    template = "access/halves.html"

    def in_words(self, record: Any) -> Mapping[str, str]:
        return {
            "User name": record.username,
            "Name": record.get_full_name(),
            "E-mail": record.email,
            "Can log in": "Yes" if record.is_active else "No",
            "Password": "their own"
            if record.has_usable_password()
            else f"to be chosen with code {record.revision}",
            "Second factor": "on" if SecondFactor.objects.filter(user=record).exists() else "off",
            "Roles": ", ".join(record.roles),
            "May see whole numbers": "Yes" if record.may_reveal else "No",
            "Bank profiles": ", ".join(map(str, record.profiles.all())),
        }

    def put(self, record: Any, values: Mapping[str, Any]) -> None:
        before, had = (
            set(record.profiles.values_list("pk", flat=True)) if record.pk else set(),
            administrators().count(),
        )
        if record.pk is None or values.get("reset_password"):
            record.set_unusable_password()
        super().put(record, {name: value for name, value in values.items() if not name.startswith("reset_")})
        if values.get("reset_second_factor"):
            SecondFactor.objects.filter(user=record).delete()
        if administrators().count() < min(had, ADMINISTRATORS_NEEDED):
            raise Refused(
                "That would leave fewer than two administrators, and no change could be approved again."
            )
        # A waiting change to one of these profiles would otherwise undo this one.
        profiles = apps.get_model("batches.BankProfile").objects.filter(
            pk__in=before ^ set(values["profiles"])
        )
        profiles.update(revision=F("revision") + 1)

    def after(self, record: Any, before: Mapping[str, str], proposal: Proposal) -> None:
        values = proposal.payload["edits"][0]["values"]
        if values.get("reset_password") or values.get("reset_second_factor") or not record.is_active:
            login_reset.send(User, person=record, by=proposal.decided_by)
        if not before or values.get("reset_password"):
            User.objects.filter(pk=record.pk).update(opened_by=proposal.pk)
            reset(username=record.username)

    def evidence(self, proposal: Proposal, viewer: User) -> Mapping[str, Any]:
        person = User.objects.filter(opened_by=proposal.pk).first()
        if (
            person is None
            or not _is_fresh(proposal)
            or viewer not in (proposal.proposed_by, proposal.decided_by)
        ):
            return {}
        is_first = viewer == proposal.proposed_by
        return {
            "person": person,
            "half": _code(proposal)[:_HALF] if is_first else _code(proposal)[_HALF:],
            "is_first": is_first,
        }


def waiting_to_open(username: str, code: str) -> User | None:
    """The person whose login this code opens."""
    person = User.objects.filter(username=username, is_active=True, opened_by__isnull=False).first()
    proposal = Proposal.objects.filter(pk=person.opened_by or 0).first() if person else None
    typed = "".join(code.lower().split()).encode()
    return (
        person
        if proposal and _is_fresh(proposal) and hmac.compare_digest(typed, _code(proposal).encode())
        else None
    )


@transaction.atomic
def open_login(person: User, password: str) -> None:
    person.set_password(password)
    if not User.objects.filter(pk=person.pk, opened_by=person.opened_by).update(
        password=person.password, opened_by=None
    ):
        raise Refused("That code has been used already.")
    audit(person, "password-chosen", f"{person} chose a password.")


def _code(proposal: Proposal) -> str:
    return current_key().sign("opening a login", str(proposal.pk))[: 2 * _HALF]


def _is_fresh(proposal: Proposal) -> bool:
    return bool(proposal.decided_at and timezone.now() < proposal.decided_at + CODE_LASTS)


PEOPLE = People()
