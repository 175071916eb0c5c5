"""Writes to the audit trail."""

from collections.abc import Mapping, Sequence

from django.db import connection, transaction

from bankops.access.models import User
from bankops.audit.chain import append
from bankops.audit.models import Entry

Change = tuple[str, str, str]


def record(
    actor: User | None,
    action: str,
    text: str,
    *,
    changes: Sequence[Change] = (),
    batch_id: int | None = None,
    profile_id: int | None = None,
) -> None:
    """With no actor, it was bankops itself."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("An audit entry must commit with what it records.")
    entry = Entry(
        actor=actor,
        actor_name=str(actor or "bankops"),
        action=action,
        text=text,
        batch_id=batch_id,
        profile_id=profile_id,
    )
    entry.changes = [list(change) for change in changes]
    append(entry)


def differences(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    return [
        (name, old.get(name, ""), new.get(name, ""))
        for name in {**old, **new}
        if old.get(name, "") != new.get(name, "")
    ]
