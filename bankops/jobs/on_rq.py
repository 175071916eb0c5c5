"""Jobs through django-rq."""

import logging
import time
from contextlib import suppress

import django_rq
from redis import RedisError
from rq import SimpleWorker
from rq.exceptions import StopRequested

from bankops.jobs.brokers import POLL_SECONDS, Broker, run_delivered

_IDLE_SECONDS = 5
_logger = logging.getLogger(__name__)


class _Worker(SimpleWorker):
    """It does not fork, since the sweeper's thread shares the process."""

    was_told_to_stop = False

    def handle_warm_shutdown_request(self) -> None:
        _Worker.was_told_to_stop = True


class Rq(Broker):
    faults = (RedisError,)

    def send(self, job_id: int) -> None:
        django_rq.get_queue("bankops").enqueue(
            run_delivered, job_id, job_timeout=-1, result_ttl=0, failure_ttl=3600
        )

    def work(self) -> None:
        self.keep_offering()
        with suppress(StopRequested):
            while not _Worker.was_told_to_stop:  # RQ's own worker quits on some faults of Redis
                try:
                    worker = django_rq.get_worker("bankops", worker_class=f"{__name__}._Worker")
                    # RQ can miss a signal that comes as a job ends, and would then wait for the next job.
                    worker.work(logging_level="WARNING", max_idle_time=_IDLE_SECONDS)
                except RedisError as fault:
                    _logger.warning("The worker cannot reach Redis, and will try again: %s", fault)
                    time.sleep(POLL_SECONDS)
