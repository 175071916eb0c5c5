"""Cut-off times and bank holidays, told to maker and checker while there is still time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone
from holidays import country_holidays

from bankops.approvals.listed import Listed
from bankops.batches.kinds import Terms
from bankops.batches.models import Holiday, Policy
from bankops.batches.policies import policy_of
from bankops.records.fields import Date, Flag, Text

_WARNS_FROM = timedelta(hours=24)
COUNTRY = Text(
    "country", "Country", 2, upper_case=True, pattern="[A-Z]{2}", shape="a two-letter ISO code, such as SG"
)


class Holidays(Listed):
    name = "holiday"
    noun = "holiday"
    model = Holiday
    identity = ("country", "day")
    fields = (
        replace(COUNTRY, required=True),
        Date("day", "Date", 8, required=True, aliases=("day",)),
        Text("name", "Name", 100, required=True, ascii_only=False),
        Flag(
            "is_closed",
            "The bank is closed",
            default="true",
            help="Untick it where the built-in calendar is wrong.",
        ),
    )


def why_closed(policy: Policy, day: date) -> str:
    """Empty on a working day."""
    if listed := policy.listed_days.get(day):
        return listed.name if listed.is_closed else ""
    try:
        calendar = country_holidays(policy.country, years=day.year)
    except NotImplementedError:  # no country, or none that the library knows
        return f"a {day:%A}" if day.weekday() >= 5 else ""
    return calendar.get(day) or (f"a {day:%A}" if day.weekday() in calendar.weekend else "")


def cut_off_for(terms: Terms, policy: Policy) -> datetime | None:
    if not (policy.cut_off and terms.kind.writes_file):
        return None
    day = terms.settings.day("value_date")
    if day is None:
        day = terms.profile.today()
    else:
        for _ in range(policy.days_before):
            day = _working_day_before(policy, day)
    return datetime.combine(day, time.fromisoformat(policy.cut_off), ZoneInfo(terms.profile.time_zone))


def notices(terms: Terms, policy: Policy | None = None) -> Iterator[tuple[str, str]]:
    """For a batch that has not gone yet: each a tone and a sentence."""
    policy = policy or policy_of(terms.profile)
    day = terms.settings.day("value_date") if terms.kind.writes_file else None
    if day and policy.country and (reason := why_closed(policy, day)):
        yield "warn", f"The bank is closed on the value date, {day:%d %b %Y}: {reason}."
    if (deadline := cut_off_for(terms, policy)) is None:
        return
    left, when = deadline - timezone.now(), f"{deadline:%H:%M on %a %d %b}"
    if left < timedelta():
        yield "bad", f"The bank's cut-off for this batch, {when}, has passed. It may go through a day late."
    elif left < _WARNS_FROM:
        hours, minutes = divmod(int(left.total_seconds()) // 60, 60)
        yield "warn", f"This must be at the bank by {when}: in {hours} h {minutes:02} min."
    else:
        yield "note", f"This must be at the bank by {when}."


def _working_day_before(policy: Policy, day: date) -> date:
    day -= timedelta(1)
    while why_closed(policy, day):
        day -= timedelta(1)
    return day
