"""Which instalment a collection row is for, and which have been collected.

The bank knows a mandate by its ID on the creditor account, in any case. So collections are compared by
that ID, whichever record stood behind it at the time, if any did.
"""

from collections import defaultdict
from collections.abc import Collection as Many
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from bankops import bulk
from bankops.batches.kinds import Terms
from bankops.batches.models import FAILURES, BankProfile, BatchRow
from bankops.records.rows import Row
from mandates import schedule
from mandates.models import Collection, Mandate
from mandates.register import profiles_sharing, with_references
from mandates.schedule import Period

_IS_OVER = Q(row__status__in=FAILURES, row__doubt="") | Q(row__is_withdrawn=True, row__status="")


class Timing(NamedTuple):
    day: date
    is_due_date: bool  # or else a value date

    def period(self, mandate: Mandate) -> Period | None:
        return schedule.period_collected(mandate.values, self.day, is_due_date=self.is_due_date)


class Quoting(NamedTuple):
    """A row that quotes a Mandate ID."""

    row: Row
    reference: str
    mandate: Mandate | None
    timing: Timing | None
    period: Period | None


class _Earlier(NamedTuple):
    mandate_id: int | None
    timing: Timing
    period: Period | None
    holder: str


class Collected:
    """The collections under these IDs that have gone through, or still may."""

    def __init__(self, profile: BankProfile, references: Many[str], but_batch: int | None = None) -> None:
        self._by_reference: defaultdict[str, list[_Earlier]] = defaultdict(list)
        counted = Collection.objects.filter(row__batch__profile__in=profiles_sharing(profile))
        counted = counted.exclude(_IS_OVER).exclude(row__batch_id=but_batch or 0)
        columns = ("mandate_id", "day", "is_due_date", "due", "next_due", "row__number", "row__batch_id")
        for lot in bulk.in_lots(references):
            found = counted.filter(reference__in=lot).values_list("reference", *columns)
            for reference, mandate_id, day, is_due_date, due, next_due, number, batch_id in found:
                period = Period(due, next_due) if due and next_due else None
                holder = f"Row {number} of batch {batch_id}"
                self._by_reference[reference].append(
                    _Earlier(mandate_id, Timing(day, is_due_date), period, holder)
                )

    def holder(self, mandate: Mandate, period: Period) -> str:
        """The row that collects for this period, if any does."""
        is_one_off = mandate.values["frequency"] == schedule.ONE_OFF
        for each in self._by_reference[mandate.reference.upper()]:
            theirs = each.period or each.timing.period(mandate)
            if theirs and (theirs.overlaps(period) or (is_one_off and each.mandate_id == mandate.pk)):
                return each.holder
        return ""

    def just_before(self, mandate: Mandate, period: Period) -> str:
        """A row that counts for the period before, by its value date alone, and may have meant this one."""
        for each in self._by_reference[mandate.reference.upper()]:
            day, is_due_date = each.timing
            if not is_due_date and schedule.due_soon_after(mandate.values, day) == period.due:
                return each.holder
        return ""


def quoting(terms: Terms, rows: Sequence[Row]) -> list[Quoting]:
    rows = [row for row in rows if "mandate_id" in row]
    records: defaultdict[str, list[Mandate]] = defaultdict(list)
    for each in with_references(terms.profile, {row["mandate_id"] for row in rows}):
        records[each.reference.upper()].append(each)
    value_date, retried = terms.settings.day("value_date"), dict(_first_timings(terms))
    of_batch = Timing(value_date, False) if value_date else None
    found = []
    for row in rows:
        reference, given = row["mandate_id"].upper(), row.day("instalment")
        timing = Timing(given, True) if given else retried.get(row.number or 0, of_batch)
        mandate = in_force(records[reference], timing.day if timing else terms.settings.today)
        is_active = mandate and mandate.state == Mandate.State.ACTIVE
        period = timing.period(mandate) if timing and mandate and is_active else None
        found.append(Quoting(row, reference, mandate, timing, period))
    return found


def in_force(records: Iterable[Mandate], day: date) -> Mandate | None:
    """Of the records under one ID: an active one, if possible one that has started, and then the newest."""
    return max(
        records,
        key=lambda each: (
            each.state == Mandate.State.ACTIVE,
            each.values["start_date"] <= day.isoformat(),
            each.pk,
        ),
        default=None,
    )


def _first_timings(terms: Terms) -> Iterator[tuple[int, Timing]]:
    """By row number. A retry is for the instalment that its first attempt was for, whenever it goes."""
    retries = BatchRow.objects.filter(batch_id=terms.batch_id or 0, first_attempt_id__isnull=False)
    numbers = dict(retries.values_list("first_attempt_id", "number"))
    for lot in bulk.in_lots(numbers):
        dues = dict(Collection.objects.filter(row__in=lot).values_list("row_id", "due"))
        for pk, settings in BatchRow.objects.filter(pk__in=lot).values_list("pk", "batch__settings"):
            if due := dues.get(pk):
                yield numbers[pk], Timing(due, True)
            elif value_date := settings.get("value_date"):
                yield numbers[pk], Timing(date.fromisoformat(value_date), False)


def adopt(profile: BankProfile, mandates: Iterable[Mandate]) -> None:
    """Tie earlier collections to mandates now on record, before an amendment can move their periods."""
    active = {each.reference.upper(): each for each in mandates if each.state == Mandate.State.ACTIVE}
    undated = Collection.objects.filter(row__batch__profile__in=profiles_sharing(profile), due=None)
    updates = []
    for lot in bulk.in_lots(active):
        found = undated.filter(reference__in=lot).values_list("pk", "reference", "day", "is_due_date")
        for pk, reference, day, is_due_date in found:
            mandate = active[reference]
            period = Timing(day, is_due_date).period(mandate)
            if period or day.isoformat() >= mandate.values["start_date"]:
                updates.append((mandate.pk, *as_columns(period), pk))
    bulk.update(Collection, ("mandate_id", "due", "next_due"), updates)


def as_columns(period: Period | None) -> tuple[str | None, str | None]:
    return (period.due.isoformat(), period.next_due.isoformat()) if period else (None, None)
