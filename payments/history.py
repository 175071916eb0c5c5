"""Keeps what each profile's past payments say of its payees, so that a check never reads them all."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields
from decimal import Decimal
from operator import attrgetter

from django.db.models import Q

from bankops import bulk
from bankops.batches.models import FAILURES, Batch, RowStatus
from bankops.records.characters import simplify
from bankops.records.collector import collector_paused
from payments.models import Payee

Key = tuple[str, str, str]  # name, account and bank
_CLOSED = re.compile(r"\bclosed\b", re.IGNORECASE)


@dataclass(slots=True)
class Past:
    highest: str = ""
    only_batch_id: int | None = None
    is_known: bool = False
    closed_in_id: int | None = None
    registered_name: str = ""
    registered_name_seen: str = ""

    def highest_in(self, currency: str) -> Decimal | None:
        held = dict(each.split(" ") for each in self.highest.split(",") if each)
        return Decimal(held[currency]) if currency in held else None


_COLUMNS = tuple(field.name for field in fields(Past))
_values_of = attrgetter(*_COLUMNS)


def key_of(name: str, account: str, bank: str) -> Key:
    words = name.lower().split()
    if not (name.isascii() and "".join(words).isalnum()):  # most names have nothing more to simplify
        words = list(filter(None, map(simplify, name.split())))
    return " ".join(sorted(words)), account, bank


def pasts(profile_id: int, column: str, wanted: Collection[str]) -> Iterator[tuple[Key, Past, int]]:
    held = Payee.objects.filter(profile_id=profile_id).values_list("name", "account", "bank", "pk", *_COLUMNS)
    for record in bulk.among(held, column, wanted):
        yield record[:3], Past(*record[4:]), record[3]


@collector_paused()
def note(batch: Batch, numbers: Collection[int] | None) -> None:
    """The batch has been sent, or these rows have been answered."""
    columns = (
        "number",
        "name",
        "account",
        "bank",
        "amount",
        "currency",
        "status",
        "reason",
        "registered_name",
    )
    sent = batch.rows.exclude(status=RowStatus.LEFT_OUT).exclude(amount="")
    lots = (
        [sent]
        if numbers is None
        else [sent.filter(account__in=lot) for lot in bulk.in_lots(_with_news(batch))]
    )
    rows = [
        (key_of(*row[1:4]), row[4:])
        for lot in lots
        for row in lot.order_by("number").values_list(*columns)
        if numbers is None or row[0] in numbers
    ]
    held = {key: (past, pk) for key, past, pk in pasts(batch.profile_id, "name", {row[0][0] for row in rows})}
    before = {pk: _values_of(past) for past, pk in held.values()}
    changed: dict[Key, Past] = {}
    for key, (amount, currency, status, reason, registered_name) in rows:
        past = changed.setdefault(key, held[key][0] if key in held else Past())
        if status in FAILURES:
            _failed(past, batch.pk, reason)
        else:
            _went(past, batch.pk, Decimal(amount), currency, status)
        if numbers is None and past.registered_name:  # its checker was shown that flag
            past.registered_name, past.registered_name_seen = "", past.registered_name
        if (
            registered_name not in ("", past.registered_name_seen)
            and key_of(registered_name, "", "")[0] != key[0]
        ):
            past.registered_name = registered_name
    after = ((_values_of(past), pk) for past, pk in held.values())
    bulk.update(Payee, _COLUMNS, ((*values, pk) for values, pk in after if values != before[pk]))
    new = ((batch.profile_id, *key, *_values_of(past)) for key, past in changed.items() if key not in held)
    bulk.insert(Payee, ("profile_id", "name", "account", "bank", *_COLUMNS), new, unless_there=True)


def _with_news(batch: Batch) -> set[str]:
    """The accounts of which an answer can say more than was noted when the batch was sent."""
    unusual = batch.rows.filter(Q(status__in=FAILURES) | ~Q(registered_name=""))
    in_question = Payee.objects.filter(
        Q(is_known=False) | Q(closed_in_id__isnull=False), profile=batch.profile_id
    )
    return {*unusual.values_list("account", flat=True), *in_question.values_list("account", flat=True)}


def _went(past: Past, batch_id: int, amount: Decimal, currency: str, status: str) -> None:
    past.only_batch_id = batch_id if not past.is_known or past.only_batch_id == batch_id else None
    past.is_known = True
    if amount > (past.highest_in(currency) or 0):
        others = [each for each in past.highest.split(",") if each and each.split(" ")[0] != currency]
        past.highest = ",".join([*others, f"{currency} {amount:f}"])
    if status == RowStatus.ACCEPTED:
        past.closed_in_id = None


def _failed(past: Past, batch_id: int, reason: str) -> None:
    if past.only_batch_id == batch_id:
        past.is_known, past.highest = False, ""
    if _CLOSED.search(reason):
        past.closed_in_id = batch_id
