"""Jobs through Celery."""

from celery import Celery
from django.conf import settings
from kombu.exceptions import OperationalError
from redis import RedisError

from bankops.jobs.brokers import Broker, run_delivered

_THREADS = 2


class OnCelery(Broker):
    faults = (OperationalError, RedisError, OSError)

    def __init__(self) -> None:
        self._app = Celery("bankops", broker=settings.REDIS_URL, fixups=[])
        self._app.conf.update(
            task_default_queue="bankops",
            task_ignore_result=True,
            task_publish_retry=False,
            broker_transport_options={"socket_connect_timeout": 2},
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_prefetch_multiplier=1,
        )
        self._task = self._app.task(name="bankops.run")(run_delivered)

    def send(self, job_id: int) -> None:
        # A request must not wait for Redis to come back.
        impatient = {"max_retries": 0, "socket_timeout": 2}
        with self._app.connection_for_write(transport_options=impatient) as connection:
            self._task.apply_async([job_id], connection=connection)

    def work(self) -> None:
        self.keep_offering()
        self._app.Worker(
            pool="threads",
            concurrency=_THREADS,
            quiet=True,
            loglevel="WARNING",
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
            redirect_stdouts=False,
        ).start()
