"""What needs a person: shown on the home page, and e-mailed once. No text here holds a name or an account."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

from bankops.access.models import OPERATORS, Role, User
from bankops.batches.models import Batch, State
from bankops.jobs.models import Job
from bankops.link.models import Arrival, Delivery, Link, Mailed, Watch
from bankops.mail import mail_each
from bankops.navigation import Notice, on_home_page

_PATIENCE = timedelta(minutes=10)


class Concern(NamedTuple):
    key: str
    tone: str
    text: str
    address: str
    roles: tuple[Role, ...] = tuple(OPERATORS)


def concerns_of(link: Link) -> Iterator[Concern]:
    deliveries = Delivery.objects.filter(
        batch__profile=link.profile_id, batch__state__in=(State.FILE_READY, State.SENT)
    )
    for delivery in deliveries.select_related("batch", "job").order_by("pk"):
        if found := trouble_with(delivery, link):
            kind, tone, text = found
            yield Concern(f"{kind} {delivery.job_id}", tone, text, delivery.batch.get_absolute_url())
    watch = Watch.objects.filter(link=link).select_related("job").first()
    if not (link.is_on and watch):
        return
    address, roles = link.get_absolute_url(), (*OPERATORS, Role.ADMINISTRATOR)
    long_ago = timezone.now() - _PATIENCE
    if watch.failing_since and watch.failing_since <= long_ago:
        key = f"failing {link.pk} {watch.failing_since.isoformat()}"
        yield Concern(key, "bad", "The bank link cannot collect answers.", address, roles)
    elif watch.job.due_at <= long_ago:
        text = "The bank link's collection is late. Make sure that a worker is running."
        yield Concern(f"late {link.pk} {watch.job.due_at.isoformat()}", "bad", text, address, roles)
    if refused := Arrival.objects.filter(link=link, state=Arrival.State.REFUSED).first():
        text = "A file from the bank could not be opened or verified, and was not applied."
        yield Concern(f"refused {refused.pk}", "bad", text, address, roles)


def trouble_with(delivery: Delivery, link: Link) -> tuple[str, str, str] | None:
    """Its kind, its tone and its words."""
    batch, job, now = delivery.batch, delivery.job, timezone.now()
    if delivery.is_in_doubt:
        return "unknown", "bad", f"It is not known whether the bank has batch {batch.pk}. Ask the bank."
    if delivery.state == Delivery.State.WAITING:
        if job.state == Job.State.FAILED:
            return "stopped", "bad", f"The link has stopped trying to send batch {batch.pk}."
        if now - job.created_at >= _PATIENCE:
            return "slow", "warn", f"The link has not yet been able to send batch {batch.pk}."
    if delivery.state != Delivery.State.DELIVERED or batch.state != State.SENT or not batch.sent_at:
        return None
    if link.answer_hours and now - _answerable_from(batch, batch.sent_at) > timedelta(
        hours=link.answer_hours
    ):
        return "overdue", "warn", f"The bank's answer to batch {batch.pk} is overdue. Ask the bank for it."
    wait = timedelta(minutes=link.acknowledgement_minutes)
    if wait and now - batch.sent_at > wait and not (batch.receipt or batch.applied_answers.exists()):
        text = f"The bank has not acknowledged batch {batch.pk}. Ask the bank, and do not send it again."
        return "unacknowledged", "warn", text
    return None


def _answerable_from(batch: Batch, sent_at: datetime) -> datetime:
    day = batch.bank_file.as_sent.settings.day("value_date")
    return (
        max(sent_at, datetime.combine(day, time.max, ZoneInfo(batch.profile.time_zone))) if day else sent_at
    )


@on_home_page
def _notices(user: User) -> Iterator[Notice]:
    for link in Link.objects.filter(profile__in=user.profile_ids()).select_related("profile"):
        for concern in concerns_of(link):
            if user.has_role(*concern.roles):
                yield Notice(concern.tone, f"{link.profile}: {concern.text}", concern.address)


def mail_concerns(link: Link) -> None:
    if not settings.SENDS_EMAIL:
        return
    people = list(link.profile.users.exclude(email=""))
    for concern in concerns_of(link):
        told = [person.email for person in people if person.has_role(*concern.roles)]
        if told and not Mailed.objects.filter(key=concern.key).exists():
            subject = f"bankops: {concern.text.partition('.')[0]}"
            body = f"{concern.text}\n\n{settings.PUBLIC_URL}{concern.address}\n"
            mail_each(told, subject, body)
            Mailed.objects.get_or_create(key=concern.key)
