"""A restore loses the retries made since its backup, so an earlier file's failure may have been made good."""

from bankops.batches.answers.precedence import Standing, Standings
from bankops.batches.kinds import kind_named
from bankops.batches.models import Batch, Hold, State

DOUBT = (
    "bankops was restored from a backup, and this row may have been sent again after that was made. "
    "Make sure that no later file paid it."
)


def with_doubts(batch: Batch, old: Standings, new: Standings) -> Standings:
    """`new`, with a doubt on each new failure if the file left before a backup that was restored."""
    if batch.state == State.CANCELLED or not kind_named(batch.kind).moves_money:
        return new
    released_at = batch.bank_file.released_at
    if not Hold.objects.filter(profile=batch.profile_id, backup_made_at__gte=released_at).exists():
        return new
    return {number: _with_doubt(old[number], standing) for number, standing in new.items()}


def _with_doubt(old: Standing, new: Standing) -> Standing:
    is_unconfirmed = not old.has_failed or DOUBT in old.doubt
    if new.has_failed and is_unconfirmed and DOUBT not in new.doubt:
        return new._replace(doubt=f"{new.doubt} {DOUBT}".strip())
    return new
