"""Real workers and a real Redis, which a test starts, kills and starts again."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.db import connection

from tests.serving import COMMAND


def until(is_so, what="it", seconds=120):
    """The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline, f"{what} never happened"
        time.sleep(0.1)


def database_url():
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    given = urlsplit(os.environ["DATABASE_URL"])
    return f"postgres://{given.netloc}/{name}?{given.query}"


def environment(**more):
    """Of another process of the installation under test."""
    own = {
        "DJANGO_SETTINGS_MODULE": "bankops.settings",
        "DATABASE_URL": database_url(),
        "BANKOPS_QUEUE": settings.QUEUE,
        "BANKOPS_JOB_LEASE_SECONDS": "2",
        "PYTHONPATH": str(Path(__file__).parents[2]),
    }
    return os.environ | own | more


def bankops(*arguments, **more):
    return subprocess.run(
        [COMMAND, *map(str, arguments)],
        env=environment(**more),
        capture_output=True,
        text=True,
        check=False,
        timeout=120,
    )


class Processes:
    def __init__(self, scratch):
        self.scratch = scratch
        self.log = scratch / "processes.log"
        self.started = []

    def start(self, *command, **more):
        with self.log.open("a") as log:
            process = subprocess.Popen(
                command, env=environment(**more), cwd=self.scratch, stdout=log, stderr=log
            )
        self.started.append(process)
        return process

    def worker(self, **more):
        return self.start(COMMAND, "worker", **more)

    def worker_that_stalls_at(self, action, command=("worker",), **more):
        """Gives it once it is inside the transaction that would store its result."""
        script = Path(__file__).with_name("stalling_worker.py")
        worker = self.start(sys.executable, script, action, *command, **more)
        _until_running(worker, (self.scratch / action).exists, f"reaching {action}")
        return worker

    def end_stall(self, action):
        (self.scratch / action).unlink()

    def redis(self):
        if not (server := shutil.which("redis-server")):
            pytest.skip("redis-server is not installed.")
        port = str(urlsplit(settings.REDIS_URL).port)
        process = self.start(server, "--bind", "127.0.0.1", "--port", port, "--save", "")
        _until_running(process, _redis_answers, "Redis starting")
        return process

    def kill(self, process):
        process.kill()
        process.wait()


def redis_client():
    return pytest.importorskip("redis").Redis.from_url(settings.REDIS_URL)


def _until_running(process, is_so, what):
    until(lambda: process.poll() is not None or is_so(), what)
    assert process.poll() is None, f"the process ended before {what}"


def _redis_answers():
    with suppress(pytest.importorskip("redis").RedisError):
        return redis_client().ping()
