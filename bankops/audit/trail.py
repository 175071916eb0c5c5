"""Writes to the audit trail."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import connection, transaction

from bankops.access.models import User
from bankops.audit.chain import append
from bankops.audit.models import Entry

Change = tuple[str, str, str]  # what changed, its old value and its new
_is_holding_entries = ContextVar("is holding entries", default=False)


class _HeldEntry:
    """It waits among the `on_commit` callbacks, so that Django drops it if its savepoint is undone."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry

    def __call__(self) -> None:
        """By the commit, it has been appended."""


@contextmanager
def audited_transaction() -> Iterator[None]:
    """`atomic`, for work that locks rows after it has recorded something: its entries are appended last.

    Every writer needs the head of the chain. One that held it while waiting for a row would deadlock on
    PostgreSQL with the row's holder, and would hold up every login meanwhile.
    """
    with transaction.atomic():
        if _is_holding_entries.get():  # an outer one will append them
            yield
            return
        token = _is_holding_entries.set(True)
        try:
            yield
        finally:
            _is_holding_entries.reset(token)
        for _, callback, *_ in connection.run_on_commit:
            if isinstance(callback, _HeldEntry) and callback.entry.pk is None:
                append(callback.entry)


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
        changes=[list(change) for change in changes],
        batch_id=batch_id,
        profile_id=profile_id,
    )
    if _is_holding_entries.get():
        transaction.on_commit(_HeldEntry(entry))
    else:
        append(entry)


def differences(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    return [
        (name, old.get(name, ""), new.get(name, ""))
        for name in {**old, **new}
        if old.get(name, "") != new.get(name, "")
    ]
