"""What an approval covers, and the one way in which it is undone."""

from collections.abc import Iterator, Sequence

from bankops.access.models import User
from bankops.approvals.signing import void_approvals
from bankops.batches import attachments, claims
from bankops.batches.importing import check_again
from bankops.batches.kinds import Terms, announce
from bankops.batches.models import Batch, State
from bankops.batches.states import log, move
from bankops.records.rows import Row


def approved_content(batch: Batch, terms: Terms, rows: Sequence[Row]) -> Iterator[object]:
    profile = batch.profile
    yield [
        profile.pk,
        profile.format,
        profile.time_zone,
        profile.settings,
        batch.kind,
        batch.settings,
        batch.policy,
    ]
    for row in rows:
        yield [row.number, row, dict(row.children)]
    yield {name: each.stored.sha256 for name, each in attachments.named_by(terms, rows).items()}


def return_to_draft(batch: Batch, user: User | None, action: str, comment: str) -> None:
    """Rows that a checker left out stay out: they may be in another batch by now."""
    move(batch, State.DRAFT)
    void_approvals(batch.pk)
    claims.release(batch.pk)
    announce(batch)
    batch.comment = comment
    log(batch, user, action, comment)
    check_again(batch, user)
