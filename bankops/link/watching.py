"""One standing job for each link collects its answers and e-mails its warnings."""

import logging
from datetime import timedelta

from django.utils import timezone

from bankops.jobs.models import Job
from bankops.jobs.queue import enqueue, task
from bankops.jobs.running import Attempt
from bankops.link.collecting import SETTLING, collect
from bankops.link.concerns import mail_concerns
from bankops.link.models import Arrival, Link, Watch
from bankops.link.places import LoginRefused, in_words
from bankops.records.rows import mask_secrets
from bankops.refusal import Refused

_AFTER_REFUSED_LOGIN = timedelta(hours=1)
_logger = logging.getLogger(__name__)


def watch_now(link: Link) -> None:
    """Call it holding the link's lock, so that a link never has two such jobs."""
    watch = Watch.objects.filter(link=link).first()
    if watch and watch.job.is_under_way:
        Job.objects.filter(pk=watch.job_id, state=Job.State.WAITING).update(due_at=timezone.now())
    elif link.is_on:
        job = enqueue(watch_job, link.pk, f"Watch the bank link {link}", None, link.profile_id)
        Watch.objects.update_or_create(link=link, defaults={"job": job})


@task("link-watch", is_standing=True)
def watch_job(attempt: Attempt) -> None:
    link = Link.objects.get(pk=attempt.job.target_id)
    watch = Watch.objects.filter(link=link)
    wait = timedelta(minutes=link.collect_minutes)
    try:
        if link.is_on and link.inbox:
            collect(link)
            watch.update(collected_at=timezone.now())
            if Arrival.objects.filter(link=link, state=Arrival.State.SETTLING).exists():
                wait = SETTLING
        watch.update(failing_since=None, problem="")
    except Exception as fault:  # whatever it is, people must hear that answers are not coming in
        if isinstance(fault, OSError | Refused):
            problem = mask_secrets(in_words(fault))
        else:
            _logger.exception("The collection of link %s failed", link.pk)
            problem = f"A fault in bankops stopped it ({type(fault).__name__})."
        if isinstance(fault, LoginRefused):
            wait = max(wait, _AFTER_REFUSED_LOGIN)
        watch.update(problem=problem)
        watch.filter(failing_since=None).update(failing_since=timezone.now())
    try:
        mail_concerns(link)
    except OSError as fault:
        _logger.warning("A warning waits, since the mail server is out of reach: %s", fault)
    with attempt.finishing():
        if Link.objects.select_for_update().get(pk=link.pk).is_on:
            attempt.come_again(wait)
