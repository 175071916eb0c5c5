"""Which of two answers about one row stands. Answers carry no time, so their content must decide."""

from typing import NamedTuple

from bankops.records.answers import Outcome, Status

CONTRADICTED = "One answer says that it failed and another that it went through. Ask the bank which holds."
FAILED = (Status.REJECTED, Status.STOPPED)


class Standing(NamedTuple):
    """The columns of a row that answers write."""

    status: str = ""
    code: str = ""
    reason: str = ""
    bank_reference: str = ""
    registered_name: str = ""
    doubt: str = ""
    failed_with_file: bool = False
    is_returned: bool = False


def taken(old: Standing, outcome: Outcome, *, whole_file: bool = False) -> Standing:
    return Standing(
        outcome.status.value,
        outcome.code,
        outcome.reason,
        outcome.bank_reference or old.bank_reference,
        outcome.registered_name or old.registered_name,
        outcome.doubt,
        whole_file,
        is_returned=old.status == Status.ACCEPTED and outcome.status in FAILED,
    )


def after_refusal_of_file(old: Standing, outcome: Outcome) -> Standing:
    """A row that the bank has dealt with was in another copy of the file."""
    if not old.status:
        return taken(old, outcome, whole_file=True)
    return old._replace(doubt=old.doubt or outcome.doubt) if old.failed_with_file else old


def after_answer(old: Standing, outcome: Outcome) -> Standing:
    if old.status in ("", Status.PENDING) or old.failed_with_file:
        return taken(old, outcome)
    if old.status == Status.ACCEPTED:
        if outcome.status in FAILED and not outcome.doubt:
            return taken(old, outcome)
        return old._replace(bank_reference=old.bank_reference or outcome.bank_reference)
    if outcome.status is Status.ACCEPTED and not old.is_returned:
        # Most likely the older of the two. But if it is not, a retry would pay twice.
        return old._replace(doubt=CONTRADICTED)
    return old
