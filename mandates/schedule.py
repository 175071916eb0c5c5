"""When a mandate's instalments fall due. No Django."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from payments.formats.uob.settings import next_working_day

MOST_EARLY = timedelta(7)  # enough to bring a collection forward over any run of holidays
ONE_OFF = "O"
_DAYS = {"D": 1, "W": 7, "F": 14}
_MONTHS = {"M": 1, "T": 2, "Q": 3, "U": 4, "H": 6, "Y": 12}


class Period(NamedTuple):
    due: date
    next_due: date

    @property
    def slack(self) -> timedelta:
        return timedelta((self.next_due - self.due).days // 4)

    def overlaps(self, other: "Period") -> bool:
        """By more than the slack, so that a due date which moves by a few days costs no instalment."""
        first, second = sorted((self, other))
        return second.due < first.next_due - first.slack


def has_periods(mandate: Mapping[str, str]) -> bool:
    return bool(mandate.get("frequency"))


def first_due(mandate: Mapping[str, str]) -> date:
    return date.fromisoformat(mandate.get("value_date") or mandate["start_date"])


def first_working_day(day: date) -> date:
    return next_working_day(day - timedelta(1))


def due_soon_after(mandate: Mapping[str, str], day: date) -> date | None:
    """The fixed instalment that a collection on this day may have been brought forward from."""
    if mandate["mandate_type"] != "F":
        return None
    if (period := period_around(mandate, day)) is None:
        coming, most = first_due(mandate), MOST_EARLY
    elif mandate["frequency"] == ONE_OFF:
        return None
    else:
        coming, most = period.next_due, min(MOST_EARLY, (period.next_due - period.due) / 2)
    has_ended = coming.isoformat() > mandate.get("end_date", coming.isoformat())
    return coming if coming - day <= most and not has_ended else None


def period_collected(mandate: Mapping[str, str], day: date, *, is_due_date: bool) -> Period | None:
    """`day` is the due date that was given for a collection, or else its value date."""
    if not has_periods(mandate) or day.year >= date.max.year - 1:  # its period would leave the calendar
        return None
    coming = due_soon_after(mandate, day)
    is_brought_forward = coming and (is_due_date or next_working_day(day) > coming)
    return period_around(mandate, coming if coming and is_brought_forward else day)


def period_around(mandate: Mapping[str, str], day: date) -> Period | None:
    """None before the first instalment."""
    return _period(first_due(mandate), mandate["frequency"], int(mandate.get("defined_days") or 0), day)


@lru_cache(maxsize=8192)
def _period(first: date, frequency: str, defined_days: int, day: date) -> Period | None:
    if day < first:
        return None
    if step := _MONTHS.get(frequency):
        # Counted from the first each time, so that the 31st comes back after a short month.
        months = ((day.year - first.year) * 12 + day.month - first.month) // step * step
        if first + relativedelta(months=months) > day:
            months -= step
        return Period(first + relativedelta(months=months), first + relativedelta(months=months + step))
    if days := _DAYS.get(frequency, defined_days):
        due = day - timedelta((day - first).days % days)
        return Period(due, due + timedelta(days))
    return Period(first, first + relativedelta(months=1))  # a one-off, as other records under its ID see it
