"""Declares tasks and asks for them to be run."""

from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from bankops.access.models import User
from bankops.audit.trail import record
from bankops.jobs.brokers import broker
from bankops.jobs.models import Job
from bankops.jobs.running import Attempt, Task, run_job, tasks
from bankops.refusal import Refused

_HEAD_START = timedelta(seconds=10)


def task(name: str) -> Callable[[Callable[[Attempt], None]], Task]:
    """The name is stored with each job, so it outlives any renaming of the function."""

    def declare(work: Callable[[Attempt], None]) -> Task:
        tasks[name] = Task(name, work)
        return tasks[name]

    return declare


def enqueue(
    wanted: Task,
    target_id: int,
    title: str,
    user: User | None,
    profile_id: int | None,
    *,
    is_quick: bool = False,
) -> Job:
    """Call it in the transaction that makes the work necessary.

    A quick job runs as soon as that commits, so that the next page shows its result. Should this process die
    first, a worker takes it like any other.
    """
    job = Job.objects.create(
        task=wanted.name,
        title=title,
        target_id=target_id,
        started_by=user,
        profile_id=profile_id,
        due_at=timezone.now() + (_HEAD_START if is_quick else timedelta()),
    )
    transaction.on_commit(lambda: run_job(job.pk, early=True) if is_quick else broker().offer(job.pk))
    return job


@transaction.atomic
def try_again(job: Job, user: User) -> None:
    failed = Job.objects.filter(pk=job.pk, state=Job.State.FAILED)
    if not failed.update(state=Job.State.WAITING, due_at=timezone.now(), deaths=0, problem=""):
        raise Refused("This job has not failed, or has been started again already.")
    record(user, "job-retried", f"Started a job again: {job.title}.", profile_id=job.profile_id)
    transaction.on_commit(lambda: broker().offer(job.pk))
