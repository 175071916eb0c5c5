"""What a checker should look at first. Flags stop nothing, and must be quiet on an ordinary payroll."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from bankops import bulk
from bankops.access.models import User
from bankops.batches.checks import RECENT, within
from bankops.batches.kinds import Extension, Terms
from bankops.batches.models import FAILURES, BankProfile, Batch, BatchRow, RowStatus, State
from bankops.records.findings import Finding, Severity
from bankops.records.money import display
from bankops.records.rows import Row, mask, warning
from payments import history
from payments.history import Key, Past
from payments.kinds import Payments
from payments.models import Payee

TIMES_THE_HIGHEST = 3
SAME_REFERENCE_WITHIN = timedelta(120)


class _Payment(NamedTuple):
    row: Row
    key: Key
    amount: str
    currency: str
    reference: str


class Flags(Extension):
    def suits(self, profile: BankProfile) -> bool:
        return profile.bank_format.subject == Payments.subject

    def applies(self, terms: Terms) -> bool:
        return isinstance(terms.kind, Payments)

    def flags(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        payments = [
            _Payment(
                row,
                history.key_of(summary.name, summary.account, summary.bank),
                summary.amount,
                summary.currency,
                summary.reference,
            )
            for row in rows
            if (summary := terms.summarise(row)).amount and not row.refused
        ]
        if _pays_out(terms):
            yield from _against_history(terms, payments)
        yield from _repeated(payments)
        yield from _in_recent_batches(terms, payments)

    def changed(self, batch: Batch, numbers: Collection[int] | None) -> None:
        if (
            batch.sent_at
            and batch.state != State.CANCELLED
            and batch.settings.get("payment_type") != "collection"
        ):
            history.note(batch, numbers)


def _pays_out(terms: Terms) -> bool:
    return terms.settings["payment_type"] != "collection"


def _flag(payment: _Payment, key: str, code: str, message: str) -> Finding:
    return warning(payment.row, key if key in payment.row else "", f"flag-{code}", message)


def _against_history(terms: Terms, payments: Sequence[_Payment]) -> Iterator[Finding]:
    profile_id, keys = terms.profile.pk, {each.key for each in payments}
    payees = Payee.objects.filter(profile_id=profile_id)
    if not payees.exists():
        past, strangers = {}, keys
    else:
        past = {key: each for key, each, _ in history.pasts(profile_id, "name", {key[0] for key in keys})}
        strangers = {key for key in keys if not (key in past and past[key].is_known)}
        accounts = {key[1] for key in strangers} - {""}
        past |= {key: each for key, each, _ in history.pasts(profile_id, "account", accounts)}
    accounts_of: defaultdict[str, set[Key]] = defaultdict(set)
    names_on: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    closed = {key[1:]: each.closed_in_id for key, each in past.items() if each.closed_in_id}
    for key in (*keys, *(key for key, each in past.items() if each.is_known)):
        names_on[key[1:]].add(key[0])
        if key not in strangers:
            accounts_of[key[0]].add(key)
    has_history = payees.filter(is_known=True).exists()
    if payments and not has_history:
        yield Finding(Severity.NOTE, "no-history", "This profile has paid no one yet, so every payee is new.")
    for payment in payments:
        if payment.key in strangers:
            earlier = accounts_of.get(payment.key[0], ())
            yield from _stranger(payment, earlier, names_on[payment.key[1:]], has_history)
        yield from _known(payment, past.get(payment.key), closed.get(payment.key[1:]))


def _stranger(
    payment: _Payment, earlier: Collection[Key], names: Collection[str], has_history: bool
) -> Iterator[Finding]:
    name, account, _ = payment.key
    if account and len(names) > 1:
        yield _flag(payment, "account", "shared-account", "This account is also paid under another name.")
    if name and earlier:
        before = ", ".join(
            sorted(f"{mask(account)} {bank}".strip() or "no account" for _, account, bank in earlier)[:3]
        )
        yield _flag(
            payment,
            "account",
            "changed-account",
            f"This name was paid to another account before ({before}). Confirm the change with them, "
            "on a number that you already had.",
        )
    elif has_history and "beneficiary" not in payment.row:
        yield _flag(payment, "name", "new-payee", "This profile has not paid this payee before.")


def _known(payment: _Payment, past: Past | None, closed_in: int | None) -> Iterator[Finding]:
    if closed_in and payment.key[1]:
        yield _flag(
            payment, "account", "closed-account", f"Batch {closed_in} came back with this account as closed."
        )
    if past is None:
        return
    if (highest := past.highest_in(payment.currency)) and Decimal(
        payment.amount
    ) > highest * TIMES_THE_HIGHEST:
        yield _flag(
            payment,
            "amount",
            "large-amount",
            f"The most that this payee has had is {display(highest, payment.currency)}.",
        )
    if past.registered_name:
        yield _flag(
            payment,
            "name",
            "registered-name",
            f"Last time the bank gave this payee's name as “{past.registered_name}”.",
        )


def _sameness(payment: _Payment) -> tuple[str, ...]:
    name, account, _ = payment.key
    return account or name, payment.amount, payment.currency


def _repeated(payments: Sequence[_Payment]) -> Iterator[Finding]:
    firsts: dict[tuple[str, ...], _Payment] = {}
    for payment in payments:
        if (
            first := firsts.setdefault((*_sameness(payment), payment.row["instalment"]), payment)
        ) is not payment:
            yield _flag(
                payment, "amount", "repeated", f"Row {first.row.number} has the same account and amount."
            )


def _in_recent_batches(terms: Terms, payments: Sequence[_Payment]) -> Iterator[Finding]:
    lately, by_reference = _earlier(terms, {each.key[1] for each in payments})
    if not (lately or by_reference):
        return
    again = [(each, lately[_sameness(each)]) for each in payments if _sameness(each) in lately]
    batches = Counter(batch_id for _, batch_id in again)
    if len(again) == len(payments) > 1 and len(batches) == 1:
        message = (
            f"Every row has the account and amount of a row in batch {again[0][1]}. "
            "Make sure that this is not it again."
        )
        yield Finding(Severity.WARNING, "flag-same-batch", message)
        return
    for payment, batch_id in again:
        yield _flag(
            payment,
            "amount",
            "recent",
            f"Batch {batch_id}, which is open or of the last {RECENT.days} days, "
            "has this account and amount.",
        )
    quoted = [
        (each, by_reference[*_sameness(each), each.reference])
        for each in payments
        if (*_sameness(each), each.reference) in by_reference and _sameness(each) not in lately
    ]
    # Where most rows recur with their references, those are staff numbers or the like, not invoices.
    if len(quoted) * 2 <= len(payments) or len(payments) == 1:
        for payment, batch_id in quoted:
            yield _flag(
                payment,
                "amount",
                "same-reference",
                f"Batch {batch_id} has this account, amount and reference.",
            )


def _earlier(
    terms: Terms, accounts: Collection[str]
) -> tuple[dict[tuple[str, ...], int], dict[tuple[str, ...], int]]:
    """Other batches' rows that went through or still may: lately, and by reference."""
    # Not in profiles that its maker cannot see, whose amounts could otherwise be found by trying.
    creator = User.objects.filter(
        pk__in=Batch.objects.filter(pk=terms.batch_id or 0).values("created_by")
    ).first()
    profiles = {terms.profile.pk, *(creator.profile_ids() if creator else ())}
    others = Batch.objects.filter(within(SAME_REFERENCE_WITHIN), kind=Payments.key, profile__in=profiles)
    others = others.exclude(state=State.DRAFT).exclude(pk=terms.batch_id or 0)
    is_recent = dict.fromkeys(others.values_list("pk", flat=True), False)
    is_recent |= dict.fromkeys(others.filter(within(RECENT)).values_list("pk", flat=True), True)
    counted = ~Q(status__in=(*FAILURES, RowStatus.LEFT_OUT), doubt="") & ~Q(is_withdrawn=True, status="")
    lately: dict[tuple[str, ...], int] = {}
    by_reference: dict[tuple[str, ...], int] = {}
    if not is_recent:
        return lately, by_reference
    rows = BatchRow.objects.filter(counted, batch_id__gte=min(is_recent)).values_list(
        "batch_id", "name", "account", "amount", "currency", "reference"
    )
    for batch_id, name, account, amount, currency, reference in bulk.among(rows, "account", accounts):
        if batch_id in is_recent:
            same = (account or history.key_of(name, "", "")[0], amount, currency)
            if is_recent[batch_id]:
                lately[same] = batch_id
            elif reference:
                by_reference[*same, reference] = batch_id
    return lately, by_reference
