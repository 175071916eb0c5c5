"""Which instalment a collection row is for, and which have been collected.

The bank knows a mandate by its ID on the creditor account, in capitals or not. So collections are compared by
that ID, whichever record stood behind it at the time, if any did.
"""

from collections import defaultdict
from collections.abc import Collection as Many
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet

from bankops import bulk
from bankops.batches.kinds import Terms
from bankops.batches.models import FAILURES, BankProfile, BatchRow
from bankops.records.rows import Row
from mandates import schedule
from mandates.finding import profiles_sharing, retry_numbers, with_mandate_ids
from mandates.formats.scb_mandate.codes import ONE_OFF
from mandates.models import Collection, Mandate
from mandates.schedule import Period, Timing
from mandates.working_days import WorkingDays

_TOOK_NOTHING = Q(row__status__in=FAILURES, row__doubt="") | Q(row__is_withdrawn=True, row__status="")


class Debit(NamedTuple):
    """A collection row that quotes a Mandate ID, with what the register makes of it."""

    row: Row
    mandate_id: str  # in capitals
    mandate: Mandate | None
    timing: Timing | None
    period: Period | None


def debits_of(terms: Terms, rows: Sequence[Row]) -> list[Debit]:
    rows = [row for row in rows if "mandate_id" in row]
    records = by_mandate_id(with_mandate_ids(terms.profile, {row["mandate_id"] for row in rows}))
    value_date = terms.settings.day("value_date")
    batch_timing = Timing(value_date, is_due_date=False) if value_date else None
    retry_timings = _timings_of_retries(terms)
    working_days = WorkingDays()
    debits = []
    for row in rows:
        if due_date := row.day("instalment"):
            timing: Timing | None = Timing(due_date, is_due_date=True)
        else:
            timing = retry_timings.get(row.number, batch_timing)
        mandate_id = row["mandate_id"].upper()
        mandate = in_force(records.get(mandate_id, ()), timing.day if timing else terms.settings.today)
        period = None
        if timing and mandate and mandate.is_active:
            period = timing.period(mandate.values, working_days)
        debits.append(Debit(row, mandate_id, mandate, timing, period))
    return debits


def by_mandate_id(mandates: Iterable[Mandate]) -> Mapping[str, Sequence[Mandate]]:
    records: dict[str, list[Mandate]] = {}
    for mandate in mandates:
        records.setdefault(mandate.reference.upper(), []).append(mandate)
    return records


def in_force(records: Iterable[Mandate], day: date) -> Mandate | None:
    """Of the records under one ID: an active one, if possible one that has started, and then the newest."""

    def rank(mandate: Mandate) -> tuple[bool, bool, int]:
        return mandate.is_active, mandate.values["start_date"] <= day.isoformat(), mandate.pk

    return max(records, key=rank, default=None)


def _timings_of_retries(terms: Terms) -> dict[int | None, Timing]:
    """By row number. A retry is for the instalment that its first attempt was for, whenever it goes."""
    numbers = retry_numbers(terms)
    timings: dict[int | None, Timing] = {}
    for first_ids in bulk.in_lots(numbers):
        dues = dict(Collection.objects.filter(row__in=first_ids).values_list("row_id", "due"))
        for pk, settings in BatchRow.objects.filter(pk__in=first_ids).values_list("pk", "batch__settings"):
            if due := dues.get(pk):
                timings[numbers[pk]] = Timing(due, is_due_date=True)
            elif value_date := settings.get("value_date"):
                timings[numbers[pk]] = Timing(date.fromisoformat(value_date), is_due_date=False)
    return timings


def still_counted(profile: BankProfile, but_batch: int | None) -> QuerySet[Collection]:
    """Those on the profile's account that have gone through, or still may."""
    on_account = Collection.objects.filter(row__batch__profile__in=profiles_sharing(profile))
    return on_account.exclude(_TOOK_NOTHING).exclude(row__batch_id=but_batch or 0)


class _Earlier(NamedTuple):
    record_id: int | None
    timing: Timing
    period: Period | None
    row_in_words: str


class Collected:
    """The collections under these IDs that have gone through, or still may."""

    def __init__(self, profile: BankProfile, mandate_ids: Many[str], but_batch: int | None = None) -> None:
        self._working_days = WorkingDays()
        self._by_id: defaultdict[str, list[_Earlier]] = defaultdict(list)
        counted = still_counted(profile, but_batch).values_list(
            "reference", "mandate_id", "day", "is_due_date", "due", "next_due", "row__number", "row__batch"
        )
        for found in bulk.among(counted, "reference", mandate_ids):
            mandate_id, record_id, day, is_due_date, due, next_due, number, batch_id = found
            period = Period(due, next_due) if due and next_due else None
            earlier = _Earlier(
                record_id, Timing(day, is_due_date), period, f"Row {number} of batch {batch_id}"
            )
            self._by_id[mandate_id].append(earlier)

    def holder(self, mandate: Mandate, period: Period) -> str:
        """The row that collects for this period, in words; "" if none does."""
        is_one_off = mandate.values["frequency"] == ONE_OFF
        for earlier in self._by_id[mandate.reference.upper()]:
            its_period = earlier.period or earlier.timing.period(mandate.values, self._working_days)
            was_the_only_one = is_one_off and earlier.record_id == mandate.pk
            if its_period and (was_the_only_one or its_period.overlaps(period)):
                return earlier.row_in_words
        return ""

    def just_before(self, mandate: Mandate, period: Period) -> str:
        """A row that counts for the period before, by its value date alone, and may have meant this one."""
        for earlier in self._by_id[mandate.reference.upper()]:
            day, is_due_date = earlier.timing
            if not is_due_date and schedule.due_soon_after(mandate.values, day) == period.due:
                return earlier.row_in_words
        return ""


def periods_submitted(batch_id: int | None) -> dict[int | None, Period]:
    """By row number."""
    entered = Collection.objects.filter(row__batch_id=batch_id or 0)
    return {
        number: Period(due, next_due)
        for number, due, next_due in entered.values_list("row__number", "due", "next_due")
        if due and next_due
    }


def enter(debits: Iterable[Debit], row_ids: Mapping[int | None, int]) -> None:
    """Put rows on record as collections."""
    columns = ("row_id", "reference", "mandate_id", "day", "is_due_date", "due", "next_due")
    records = []
    for row, mandate_id, mandate, timing, period in debits:
        if timing:
            record_id = mandate.pk if mandate and mandate.is_active else None
            when = (timing.day.isoformat(), timing.is_due_date, *_as_columns(period))
            records.append((row_ids[row.number], mandate_id, record_id, *when))
    bulk.insert(Collection, columns, records)


def adopt(profile: BankProfile, mandates: Iterable[Mandate]) -> None:
    """Tie earlier collections to mandates now on record, before an amendment can move their periods."""
    active = {mandate.reference.upper(): mandate for mandate in mandates if mandate.is_active}
    without_period = Collection.objects.filter(
        row__batch__profile__in=profiles_sharing(profile), due=None
    ).values_list("pk", "reference", "day", "is_due_date")
    working_days = WorkingDays()
    updates = []
    for pk, mandate_id, day, is_due_date in bulk.among(without_period, "reference", active):
        mandate = active[mandate_id]
        period = Timing(day, is_due_date).period(mandate.values, working_days)
        if period or day.isoformat() >= mandate.values["start_date"]:
            updates.append((mandate.pk, *_as_columns(period), pk))
    bulk.update(Collection, ("mandate_id", "due", "next_due"), updates)


def _as_columns(period: Period | None) -> tuple[str | None, str | None]:
    return (period.due.isoformat(), period.next_due.isoformat()) if period else (None, None)
