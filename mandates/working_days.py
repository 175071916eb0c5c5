"""The days on which UOB collects: Singapore's calendar, with the holidays that administrators keep."""

from datetime import date, timedelta
from functools import cache

from bankops.batches.deadlines import why_closed
from bankops.batches.models import Policy

_A_DAY = timedelta(1)


class WorkingDays:
    """It remembers its answers, so make a new one for each piece of work."""

    def __init__(self) -> None:
        singapore = Policy(country="SG")
        self._is_closed = cache(lambda day: bool(why_closed(singapore, day)))

    def first_from(self, day: date) -> date:
        while self._is_closed(day):
            day += _A_DAY
        return day

    def first_after(self, day: date) -> date:
        return self.first_from(day + _A_DAY)

    def last_before(self, day: date) -> date:
        day -= _A_DAY
        while self._is_closed(day):
            day -= _A_DAY
        return day
