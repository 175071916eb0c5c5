"""What a mandate allows a collection row to do."""

from collections.abc import Iterator
from datetime import date

from bankops.records.fields import Date
from bankops.records.findings import Finding
from bankops.records.money import display
from bankops.records.rows import Row, error, warning
from mandates import schedule
from mandates.collected import Collected, Debit
from mandates.formats.scb_mandate.codes import FIXED
from mandates.models import Mandate
from mandates.schedule import Period
from mandates.working_days import WorkingDays

INSTALMENT = Date(
    "instalment",
    "Instalment due date",
    8,
    help="Not sent. Give it where the value date was moved away from the day that the instalment fell due.",
)
ALREADY_COLLECTED = "{holder} already collects this mandate's instalment for this period."
REMOVE_IT = " Remove this row."


def within_mandate(
    debit: Debit, mandate: Mandate, value_date: date | None, working_days: WorkingDays
) -> Iterator[Finding]:
    row = debit.row
    if not mandate.is_active:
        yield error(row, "mandate_id", "not-active", f"{mandate} is {mandate.state}.{REMOVE_IT}")
        return
    if mandate.flag:
        message = f"The bank is likely to return this. {mandate.flag}"
        yield warning(row, "mandate_id", "mandate-flagged", message)
    if value_date:
        yield from _within_dates(debit, mandate, value_date, working_days)
    held = Row(mandate.values)
    yield from _same_account(row, held)
    yield from _within_amount(row, held)


def once_a_period(debit: Debit, mandate: Mandate, collected: Collected) -> Iterator[Finding]:
    row, timing, period = debit.row, debit.timing, debit.period
    if not (timing and period):
        return
    if holder := collected.holder(mandate, period):
        yield error(row, "mandate_id", "taken", ALREADY_COLLECTED.format(holder=holder))
    elif holder := collected.just_before(mandate, period):
        message = (
            f"{holder} collects just before this instalment is due, and does not say for which. "
            "Make sure that it was not for this one."
        )
        yield warning(row, "mandate_id", "may-be-collected", message)
    if not timing.is_due_date and (coming := schedule.due_soon_after(mandate.values, timing.day)):
        message = (
            f"The value date is just before the due date of {coming:%d %b %Y}. This counts as the instalment "
            f"of {period.due:%d %b %Y}. If it is for another, fill in {INSTALMENT.title}."
        )
        yield warning(row, "mandate_id", "which-instalment", message)


def still_for(debit: Debit, submitted: Period | None) -> Iterator[Finding]:
    """Other rows are checked against the period that this one was submitted for, so it must keep to that."""
    if submitted and debit.period and not submitted.overlaps(debit.period):
        message = (
            f"This was submitted for the instalment of {submitted.due:%d %b %Y}. The holidays or the mandate "
            f"have changed since, and it would now count as that of {debit.period.due:%d %b %Y}."
        )
        yield error(debit.row, "instalment", "other-instalment", message)


def _same_account(row: Row, held: Row) -> Iterator[Finding]:
    if "account" in row and "bank" in row and any(row[key] != held[key] for key in ("bank", "account")):
        message = f"The mandate is on account {held['account']} at {held['bank']}."
        yield error(row, "account", "other-account", message)


def _within_amount(row: Row, held: Row) -> Iterator[Finding]:
    if "amount" not in row or "amount" not in held:
        return
    amount, allowed = row.decimal("amount"), held.decimal("amount")
    if held["mandate_type"] == FIXED and amount != allowed:
        message = f"The mandate is for exactly {display(allowed, 'SGD')}."
        yield error(row, "amount", "not-the-fixed-amount", message)
    elif amount > allowed:
        message = f"The mandate allows {display(allowed, 'SGD')} at most."
        yield error(row, "amount", "over-the-maximum", message)


def _within_dates(
    debit: Debit, mandate: Mandate, value_date: date, working_days: WorkingDays
) -> Iterator[Finding]:
    row, period = debit.row, debit.period
    start, end = date.fromisoformat(mandate.values["start_date"]), mandate.end_date or date.max
    due_given = row.day("instalment")
    # A last instalment that falls due on a closed day can only be collected after it.
    is_put_off = period and period.due < value_date <= working_days.first_from(period.due)
    if value_date < start or (value_date > end and not is_put_off):
        message = f"The value date is outside the mandate, which {_runs(start, mandate.end_date)}."
        yield error(row, "mandate_id", "outside-mandate", message)
    elif (due_given and due_given > end) or (period and period.due > end):
        message = f"The instalment falls due outside the mandate, which {_runs(start, mandate.end_date)}."
        yield error(row, "instalment", "outside-mandate", message)
    elif due_given and due_given > value_date + schedule.MOST_EARLY:
        message = f"This is over {schedule.MOST_EARLY.days} days after the value date."
        yield error(row, "instalment", "not-due-yet", message)
    elif period is None and schedule.has_periods(mandate.values):
        message = f"The first instalment is due on {schedule.first_due(mandate.values):%d %b %Y}."
        yield error(row, "mandate_id", "not-due-yet", message)


def _runs(start: date, end: date | None) -> str:
    return f"runs from {start:%d %b %Y} to {end:%d %b %Y}" if end else f"starts on {start:%d %b %Y}"
