"""Submitting a batch, and what its checker decides."""

from collections.abc import Mapping, Sequence

from django.db.models import Count

from bankops.access.models import OPERATORS, Role, User
from bankops.approvals import signing
from bankops.batches import checks, claims, policies, row_store
from bankops.batches.approved import approved_content, return_to_draft
from bankops.batches.importing import check_again
from bankops.batches.kinds import Terms, announce, terms_of
from bankops.batches.models import Batch, RowStatus, State
from bankops.batches.notifying import tell_checkers
from bankops.batches.states import changing, log, move
from bankops.batches.tallies import refresh_tally
from bankops.batches.writing import write_later
from bankops.filters import totals
from bankops.records.collector import collector_paused
from bankops.records.rows import Row
from bankops.records.wording import count_of
from bankops.refusal import Refused


@collector_paused()
def submit(batch_id: int, user: User, version: int) -> None:
    with changing(batch_id, user, [Role.MAKER], [State.DRAFT], "submitted", version) as batch:
        _refuse_unless_ready(batch)
        terms = terms_of(batch)
        rows = row_store.load(batch, terms.table)
        if stale := checks.verify(batch, terms, rows):
            check_again(batch, user)
        else:
            _hand_in(batch, user, terms, rows)
    if stale:  # outside the transaction, so that the fresh findings are kept
        raise Refused(f"It was not submitted. {checks.in_words(stale)}")


def _refuse_unless_ready(batch: Batch) -> None:
    if batch.unfinished_job:
        raise Refused("The batch has not been checked to the end yet. Submit it once that is done.")
    if batch.upload:
        raise Refused(f"No rows were taken from {batch.upload}. Upload another sheet, or discard that one.")
    if errors := batch.findings.filter(severity="error").count():
        raise Refused(f"The batch has {count_of(errors, 'error')}. Correct them, then submit it.")


def _hand_in(batch: Batch, user: User, terms: Terms, rows: Sequence[Row]) -> None:
    claims.take(terms, rows)
    signing.add_makers(batch.pk, [user.pk])
    checks.renew_flags(batch, terms, rows)
    policies.freeze(batch)
    batch.submitted_by, batch.comment = user, ""
    move(batch, State.AWAITING)
    ids: dict[int | None, int] = dict(batch.rows.values_list("number", "pk"))
    for hooks in terms.hooks:
        hooks.submitted(terms, rows, ids)
    log(batch, user, "submitted", f"Submitted {_size(batch)} for approval.")
    tell_checkers(batch, user)


@collector_paused()
def approve(batch_id: int, user: User, version: int, leave_out: Mapping[int, str] | None = None) -> None:
    """`leave_out` gives a reason by row number. The version proves that the page showed every flag."""
    leave_out = leave_out or {}
    with changing(batch_id, user, [Role.CHECKER], [State.AWAITING], "approved", version) as batch:
        if reason := policies.why_not(batch, user):
            raise Refused(reason)
        terms = terms_of(batch)
        rows = row_store.load(batch, terms.table)
        has_new_flags = checks.renew_flags(batch, terms, rows)
        kept = [row for row in rows if row.number not in leave_out]
        if not kept:
            raise Refused("That leaves no rows. Send the batch back instead.")
        if stale := checks.verify(batch, terms, kept):
            why = checks.in_words(stale)
            raise Refused(f"It cannot be approved as it stands. {why} Send it back to the maker.")
        if not has_new_flags:
            _sign(batch, user, terms, kept, leave_out)
    if has_new_flags:  # outside the transaction, so that they are kept
        raise Refused("It was not approved: there are new flags since you opened it. Look at them first.")


def _sign(batch: Batch, user: User, terms: Terms, rows: Sequence[Row], leave_out: Mapping[int, str]) -> None:
    seen = dict(batch.findings.filter(severity="warning").values_list("code").annotate(Count("pk")))
    shown = ""
    if seen:
        warnings = count_of(sum(seen.values()), "warning")
        shown = f", having been shown {warnings}, {batch.tally['flags']:,} of them flags"
    _leave_out(batch, user, leave_out)
    signing.sign(batch.pk, user, approved_content(batch, terms, rows), seen)
    log(batch, user, "approved", f"Approved {_size(batch)}{shown}.")
    if policies.still_needed(batch):
        tell_checkers(batch, user)
    else:
        move(batch, State.APPROVED)
        write_later(batch, user)


def send_back(batch_id: int, user: User, comment: str) -> None:
    if not comment:
        raise Refused("Say what the maker should change.")
    with changing(batch_id, user, [Role.CHECKER], [State.AWAITING], "sent back") as batch:
        return_to_draft(batch, user, "sent-back", f"Sent back by {user}: {comment}")


def take_back(batch_id: int, user: User) -> None:
    with changing(batch_id, user, OPERATORS, [State.AWAITING, State.APPROVED], "taken back") as batch:
        return_to_draft(batch, user, "taken-back", f"Taken back for changes by {user}.")


def _leave_out(batch: Batch, user: User, reasons: Mapping[int, str]) -> None:
    for number, reason in sorted(reasons.items()):
        if not reason.strip():
            raise Refused(f"Give a reason for leaving out row {number}.")
        row = row_store.live_rows(batch.pk).filter(number=number)
        if not row.update(status=RowStatus.LEFT_OUT, reason=reason):
            raise Refused(f"The batch has no row {number} to leave out.")
        batch.findings.filter(owner=number).delete()
        log(batch, user, "row-left-out", f"Left out row {number}: {reason}")
    if reasons:
        if policies.approver_ids(batch):
            signing.void_approvals(batch.pk)
            log(batch, None, "voided", "Earlier approvals were for other rows, and must be given again.")
        claims.release(batch.pk, reasons.keys())
        refresh_tally(batch)
        announce(batch, reasons.keys())


def _size(batch: Batch) -> str:
    total = totals(batch.totals)
    return count_of(batch.row_count, "row") + (f" ({total})" if total else "")
