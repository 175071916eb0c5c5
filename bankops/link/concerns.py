"""What needs a person: shown on the home page, and e-mailed once. No text here holds a name or an account."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from bankops.access.models import OPERATORS, Role, User
from bankops.batches.carriers import Carried, carrier
from bankops.batches.models import Batch, State
from bankops.jobs.models import Job
from bankops.link.models import Arrival, Delivery, Link, Mailed, Watch
from bankops.mail import mail_each
from bankops.navigation import Notice, on_home_page

_PATIENCE = timedelta(minutes=10)


class Concern(NamedTuple):
    key: str  # it is e-mailed once under this key
    tone: str
    text: str
    address: str
    roles: tuple[Role, ...] = tuple(OPERATORS)


def concerns_of(link: Link) -> Iterator[Concern]:
    unsettled = (State.FILE_READY, State.SENT)
    deliveries = Delivery.objects.filter(batch__profile=link.profile_id, batch__state__in=unsettled)
    for delivery in deliveries.select_related("batch", "job").order_by("pk"):
        if concern := about_delivery(delivery, link):
            yield concern
    watch = Watch.objects.filter(link=link).select_related("job").first()
    if link.is_on and watch:
        yield from _about_collecting(link, watch)


def _about_collecting(link: Link, watch: Watch) -> Iterator[Concern]:
    def concern(key: str, text: str) -> Concern:
        return Concern(key, "bad", text, link.get_absolute_url(), (*OPERATORS, Role.ADMINISTRATOR))

    long_ago = timezone.now() - _PATIENCE
    if watch.failing_since and watch.failing_since <= long_ago:
        text = "The bank link cannot collect answers."
        yield concern(f"failing {link.pk} {watch.failing_since.isoformat()}", text)
    elif watch.job.due_at <= long_ago:
        text = "The bank link's collection is late. Make sure that a worker is running."
        yield concern(f"late {link.pk} {watch.job.due_at.isoformat()}", text)
    if refused := Arrival.objects.filter(link=link, state=Arrival.State.REFUSED).first():
        text = "A file from the bank could not be opened or verified, and was not applied."
        yield concern(f"refused {refused.pk}", text)


def about_delivery(delivery: Delivery, link: Link) -> Concern | None:
    batch, job = delivery.batch, delivery.job

    def concern(kind: str, tone: str, text: str) -> Concern:
        return Concern(f"{kind} {job.pk}", tone, text, batch.get_absolute_url())

    if delivery.is_in_doubt:
        return concern(
            "unknown", "bad", f"It is not known whether the bank has batch {batch.pk}. Ask the bank."
        )
    if delivery.state == Delivery.State.WAITING:
        if job.state == Job.State.FAILED:
            return concern("stopped", "bad", f"The link has stopped trying to send batch {batch.pk}.")
        if timezone.now() - job.created_at >= _PATIENCE:
            return concern("slow", "warn", f"The link has not yet been able to send batch {batch.pk}.")
    if delivery.state != Delivery.State.DELIVERED or batch.state != State.SENT or not batch.sent_at:
        return None
    if _is_answer_overdue(link, batch, batch.sent_at):
        text = f"The bank's answer to batch {batch.pk} is overdue. Ask the bank for it."
        return concern("overdue", "warn", text)
    if _is_acknowledgement_overdue(link, batch, batch.sent_at):
        text = f"The bank has not acknowledged batch {batch.pk}. Ask the bank, and do not send it again."
        return concern("unacknowledged", "warn", text)
    return None


def _is_answer_overdue(link: Link, batch: Batch, sent_at: datetime) -> bool:
    if not link.answer_hours:
        return False
    start = sent_at
    if value_date := batch.bank_file.as_sent.settings.day("value_date"):
        start = max(sent_at, datetime.combine(value_date, time.max, ZoneInfo(batch.profile.time_zone)))
    return timezone.now() - start > timedelta(hours=link.answer_hours)


def _is_acknowledgement_overdue(link: Link, batch: Batch, sent_at: datetime) -> bool:
    if not link.acknowledgement_minutes or batch.receipt:
        return False
    is_late = timezone.now() - sent_at > timedelta(minutes=link.acknowledgement_minutes)
    return is_late and not batch.applied_answers.exists()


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


@carrier
def _with_the_link(ready: QuerySet[Batch]) -> Iterator[Carried]:
    for delivery in Delivery.objects.filter(batch__in=ready).select_related("job"):
        if delivery.is_in_doubt or (delivery.is_open and delivery.job.is_under_way):
            yield Carried(delivery.batch_id, delivery.is_in_doubt)
