"""The worker that needs no broker: it looks for due jobs in the database."""

import logging
import threading

from django.db import DatabaseError, InterfaceError, close_old_connections

from bankops.jobs.brokers import POLL_SECONDS, Broker
from bankops.jobs.running import due_jobs, run_job

_THREADS = 2  # so that one large sheet does not hold up everyone else's small ones
_work_waiting = threading.Event()
_logger = logging.getLogger(__name__)


class Embedded(Broker):
    def send(self, job_id: int) -> None:
        _work_waiting.set()

    def work(self) -> None:
        for thread in start_workers():
            thread.join()


def run_due_jobs() -> None:
    while job_id := due_jobs().values_list("pk", flat=True).first():
        run_job(job_id)


def start_workers() -> list[threading.Thread]:
    threads = [threading.Thread(target=_work, name=f"worker-{n}", daemon=True) for n in range(_THREADS)]
    for thread in threads:
        thread.start()
    return threads


def _work() -> None:
    while True:
        _work_waiting.clear()
        try:
            run_due_jobs()
        except (DatabaseError, InterfaceError):
            _logger.exception("The worker cannot reach the database, and will try again")
            close_old_connections()
        _work_waiting.wait(POLL_SECONDS)
