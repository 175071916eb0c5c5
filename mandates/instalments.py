"""Drafts the collection batch for the fixed mandates that are due on a day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from django.db import transaction

from bankops import bulk
from bankops.access.models import Role, User
from bankops.batches import drafting
from bankops.batches.kinds import kind_named
from bankops.batches.models import BankProfile, Batch, BatchRow
from bankops.batches.states import require
from bankops.filters import count_of
from bankops.records.rows import Row
from bankops.refusal import Refused
from mandates import schedule
from mandates.collected import Collected, in_force
from mandates.models import Mandate
from mandates.register import profiles_sharing
from mandates.schedule import Period
from payments.formats.uob.settings import MOST_DAYS_AHEAD, next_working_day
from payments.kinds import Payments


@transaction.atomic
def draft_collections(user: User, profile: BankProfile, day: date) -> tuple[Batch, list[str]]:
    """Also says what was left out. What falls due on a closed day is collected on the next working day."""
    require(user, profile.pk, [Role.MAKER])
    list(
        BankProfile.objects.select_for_update().filter(format=profile.format).order_by("pk")
    )  # one at a time
    value_date = _value_date(day, profile.today())
    due = {
        _reference(mandate, period.due): (mandate, period) for mandate, period in _due(profile, value_date)
    }
    drafted = {
        reference
        for lot in bulk.in_lots(due)
        for reference in BatchRow.objects.filter(reference__in=lot, is_withdrawn=False).values_list(
            "reference", flat=True
        )
    }
    collected = Collected(profile, {mandate.reference.upper() for mandate, _ in due.values()})
    fresh = {
        reference: each
        for reference, each in due.items()
        if reference not in drafted and not collected.holder(*each)
    }
    rows = [_row(reference, *each) for reference, each in fresh.items() if not each[0].flag]
    left_out = [
        f"Left out {count_of(count, 'instalment')} {why}."
        for count, why in (
            (len(due) - len(fresh), "already in another batch"),
            (len(fresh) - len(rows), "under mandates that the bank has returned as gone"),
        )
        if count
    ]
    if not rows:
        raise Refused(" ".join([f"Nothing is left to collect on {value_date:%a %d %b %Y}.", *left_out]))
    kind = kind_named(Payments.key)
    settings = drafting.starting_settings(profile, kind)
    service = settings["service"].removeprefix("paynow-")
    settings |= {
        "payment_type": "collection",
        "service": service,
        "advice": "false",
        "value_date": value_date.isoformat(),
    }
    title = f"Collections of {value_date:%d %b %Y}"
    return drafting.draft_rows(
        user, profile, kind, title, settings, rows, "the mandates that are due"
    ), left_out


def _value_date(day: date, today: date) -> date:
    last = today + timedelta(MOST_DAYS_AHEAD)
    if day > last or (day >= today and schedule.first_working_day(day) > last):
        raise Refused(
            f"The bank takes a collection {MOST_DAYS_AHEAD} days ahead at most, which is {last:%a %d %b %Y}. "
            "Draft these nearer the day."
        )
    if day < today - schedule.MOST_EARLY or schedule.first_working_day(day) < today:
        raise Refused("That day has passed. Collect its instalments from a sheet, giving each its due date.")
    return schedule.first_working_day(day)


def _due(profile: BankProfile, value_date: date) -> Iterator[tuple[Mandate, Period]]:
    days = [value_date]
    while next_working_day(days[0] - timedelta(2)) == value_date:
        days.insert(0, days[0] - timedelta(1))
    active = Mandate.objects.filter(profile__in=profiles_sharing(profile), state=Mandate.State.ACTIVE)
    by_reference: defaultdict[str, list[Mandate]] = defaultdict(list)
    for each in active.order_by("pk").iterator():
        by_reference[each.reference.upper()].append(each)
    for records in by_reference.values():
        for day in days:
            mandate = in_force(records, day)
            if mandate and mandate.values["mandate_type"] == "F" and day <= (mandate.end_date or day):
                period = schedule.period_around(mandate.values, day)
                if period and period.due == day:
                    yield mandate, period


def _reference(mandate: Mandate, due: date) -> str:
    """The same for an instalment however often it is drafted, which is how a second draft knows."""
    return f"DD{mandate.pk}-{due:%Y%m%d}"


def _row(reference: str, mandate: Mandate, period: Period) -> Row:
    values = {key: mandate.values[key] for key in ("name", "bank", "account", "amount")}
    return Row(
        values
        | {"mandate_id": mandate.reference, "end_to_end_id": reference, "instalment": period.due.isoformat()}
    )
