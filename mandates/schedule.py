"""When a mandate's instalments fall due. No Django."""

from collections.abc import Mapping
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

_DAYS = {"D": 1, "W": 7, "F": 14}
_MONTHS = {"M": 1, "T": 2, "Q": 3, "U": 4, "H": 6, "Y": 12}


def has_periods(mandate: Mapping[str, str]) -> bool:
    return bool(mandate.get("frequency"))


def first_due(mandate: Mapping[str, str]) -> date:
    return date.fromisoformat(mandate.get("value_date") or mandate["start_date"])


def due_on_or_before(mandate: Mapping[str, str], day: date) -> date | None:
    """The instalment in whose period the day falls; None before the first."""
    first, frequency = first_due(mandate), mandate["frequency"]
    if day < first:
        return None
    if frequency in _MONTHS:
        # Counted from the first each time, so that the 31st comes back after a short month.
        step = _MONTHS[frequency]
        months = ((day.year - first.year) * 12 + day.month - first.month) // step * step
        due = first + relativedelta(months=months)
        return due if due <= day else first + relativedelta(months=months - step)
    days = _DAYS.get(frequency) or int(mandate.get("defined_days") or 0)
    return day - timedelta((day - first).days % days) if days else first
