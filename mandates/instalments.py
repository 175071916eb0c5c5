"""The instalments of fixed UOB mandates: which are coming, and the batch that collects a day's."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from bankops import bulk
from bankops.access.models import Role, User
from bankops.batches import drafting
from bankops.batches.kinds import BatchKind, kind_named
from bankops.batches.models import BankProfile, Batch, BatchRow
from bankops.batches.states import require
from bankops.records.rows import Row
from bankops.records.wording import count_of
from bankops.refusal import Refused
from mandates import schedule
from mandates.collected import Collected, by_mandate_id, in_force
from mandates.finding import profiles_sharing
from mandates.formats.scb_mandate.codes import FIXED
from mandates.models import Mandate
from mandates.schedule import Period
from mandates.working_days import WorkingDays
from payments.formats.uob.settings import MOST_DAYS_AHEAD
from payments.kinds import Payments


class Instalment(NamedTuple):
    mandate: Mandate
    period: Period

    @property
    def reference(self) -> str:
        """The same however often it is drafted, which is how a second draft knows of the first."""
        return f"DD{self.mandate.pk}-{self.period.due:%Y%m%d}"

    def as_row(self) -> Row:
        row = Row({key: self.mandate.values[key] for key in ("name", "bank", "account", "amount")})
        row["mandate_id"] = self.mandate.reference
        row["end_to_end_id"] = self.reference
        row["instalment"] = self.period.due.isoformat()
        return row


@dataclass
class Day:
    """What is collected on one working day: its own instalments, and those of the closed days before it."""

    to_draft: list[Instalment] = field(default_factory=list)
    already_drafted: int = 0
    flagged: int = 0

    @property
    def total(self) -> Decimal:
        return sum((Decimal(each.mandate.values["amount"]) for each in self.to_draft), Decimal())

    def left_out(self) -> list[str]:
        counts = {
            "already in another batch": self.already_drafted,
            "under mandates that the bank has returned as gone": self.flagged,
        }
        return [f"Left out {count_of(count, 'instalment')} {why}." for why, count in counts.items() if count]


def coming_days(profile: BankProfile) -> dict[date, Day]:
    """By value date, as far ahead as the bank takes a collection."""
    today = profile.today()
    return _days(profile, today, today + timedelta(MOST_DAYS_AHEAD), WorkingDays())


@transaction.atomic
def draft_collections(user: User, profile: BankProfile, due_on: date) -> tuple[Batch, list[str]]:
    """Also says what was left out. What falls due on a closed day is collected on the next working day."""
    require(user, profile.pk, [Role.MAKER])
    _wait_for_other_drafts(profile)
    working_days = WorkingDays()
    value_date = _value_date(due_on, profile.today(), working_days)
    day = _days(profile, value_date, value_date, working_days).get(value_date, Day())
    if not day.to_draft:
        raise Refused(" ".join([f"Nothing is left to collect on {value_date:%a %d %b %Y}.", *day.left_out()]))
    kind = kind_named(Payments.key)
    batch = drafting.draft_rows(
        user,
        profile,
        kind,
        f"Collections of {value_date:%d %b %Y}",
        _batch_settings(profile, kind, value_date),
        [instalment.as_row() for instalment in day.to_draft],
        "the mandates that are due",
    )
    return batch, day.left_out()


def _wait_for_other_drafts(profile: BankProfile) -> None:
    """Any profile of the format may share the creditor account, so all are locked until the commit."""
    list(BankProfile.objects.select_for_update(no_key=True).filter(format=profile.format).order_by("pk"))


def _batch_settings(profile: BankProfile, kind: BatchKind, value_date: date) -> dict[str, str]:
    usual = drafting.starting_settings(profile, kind)
    return usual | {
        "payment_type": "collection",
        "service": usual["service"].removeprefix("paynow-"),  # PayNow cannot collect
        "advice": "false",
        "value_date": value_date.isoformat(),
    }


def _value_date(due_on: date, today: date, working_days: WorkingDays) -> date:
    last = today + timedelta(MOST_DAYS_AHEAD)
    if due_on <= working_days.last_before(today):
        raise Refused("That day has passed. Collect its instalments from a sheet, giving each its due date.")
    if due_on > last or working_days.first_from(due_on) > last:
        raise Refused(
            f"The bank takes a collection {MOST_DAYS_AHEAD} days ahead at most, which is {last:%a %d %b %Y}. "
            "Draft these nearer the day."
        )
    return working_days.first_from(due_on)


def _days(profile: BankProfile, first: date, last: date, working_days: WorkingDays) -> dict[date, Day]:
    """By value date, from the first to the last."""
    earliest_due = working_days.last_before(first) + timedelta(1)
    latest_due = working_days.last_before(last + timedelta(1))
    instalments = _falling_due(profile, earliest_due, latest_due)
    in_batches = BatchRow.objects.filter(is_withdrawn=False).values_list("reference", flat=True)
    drafted = set(bulk.among(in_batches, "reference", [each.reference for each in instalments]))
    collected = Collected(profile, {each.mandate.reference.upper() for each in instalments})
    days: defaultdict[date, Day] = defaultdict(Day)
    for instalment in instalments:
        day = days[working_days.first_from(instalment.period.due)]
        if instalment.reference in drafted or collected.holder(instalment.mandate, instalment.period):
            day.already_drafted += 1
        elif instalment.mandate.flag:
            day.flagged += 1
        else:
            day.to_draft.append(instalment)
    return dict(sorted(days.items()))


def _falling_due(profile: BankProfile, first: date, last: date) -> list[Instalment]:
    active = Mandate.objects.filter(profile__in=profiles_sharing(profile), state=Mandate.State.ACTIVE)
    instalments = []
    for records in by_mandate_id(active.order_by("pk").iterator()).values():
        for mandate in records:
            if mandate.values["mandate_type"] != FIXED:
                continue
            for period in schedule.periods_due(mandate.values, first, last):
                if in_force(records, period.due) is mandate:
                    instalments.append(Instalment(mandate, period))
    return instalments
