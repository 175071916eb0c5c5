"""demo, serve and worker; and Django's own commands, which pass through."""

import argparse
import os
import socket
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path

import django
from django.core.management import execute_from_command_line, get_commands
from django.db import OperationalError

from bankops.installation import DEMO_MARK, SECRETS_FILE, data_folder
from bankops.refusal import Refused

_THREADS = 8
_LARGEST_REQUEST = 2 << 30  # a bank's answer may be as large as the file that it answers


class CannotStartError(Exception):
    pass


def run(arguments: Sequence[str], known: Sequence[str]) -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "bankops.settings")
    command = arguments[0]
    try:
        if command in ("demo", "serve"):
            _serve(command, arguments[1:])
        elif command == "worker":
            _work(arguments[1:])
        else:
            return _pass_through(arguments, known)
    except OperationalError as problem:
        print(f"bankops {command}: the database cannot be used: {problem}", file=sys.stderr)
        return 1
    except (CannotStartError, Refused) as problem:
        print(f"bankops {command}: {problem}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    return 0


def _pass_through(arguments: Sequence[str], known: Sequence[str]) -> int:
    django.setup()
    commands = [*get_commands(), "help", "version"]
    if (command := arguments[0].replace("-", "_")) not in commands:
        close = get_close_matches(arguments[0], [*known, *commands], n=1)
        advice = f"Did you mean {close[0]}?" if close else "See bankops --help."
        print(f"bankops: there is no command {arguments[0]}. {advice}", file=sys.stderr)
        return 2
    execute_from_command_line(["bankops", command, *arguments[1:]])
    return 0


def _serve(command: str, arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(prog=f"bankops {command}")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000, help="0 for any free one")
    options = parser.parse_args(arguments)
    _choose_folder(is_demo=command == "demo")
    listener = _listen(options.host, options.port)
    address = (
        f"http://{f'[{options.host}]' if ':' in options.host else options.host}:{listener.getsockname()[1]}"
    )
    names = [os.environ.get("BANKOPS_ALLOWED_HOSTS", ""), options.host]
    os.environ["BANKOPS_ALLOWED_HOSTS"] = ",".join(filter(None, names))

    from django.conf import settings
    from waitress.server import create_server

    from bankops.wsgi import application

    from bankops.access.first_setup import is_set_up, setup_code  # isort: skip  # only once Django is set up
    from bankops.backups.upgrading import upgrade
    from bankops.demo import prepare_demo
    from bankops.jobs.worker import start_workers

    _check_queue()
    lines = [f"Data folder: {settings.DATA_DIR}"]
    if backup := upgrade():
        lines.append(f"Backed up to {backup}, and upgraded the database.")
    if command == "demo":
        lines += prepare_demo()
    elif not is_set_up():
        lines.append(f"First set-up: {address}/setup/?code={setup_code()}")
    server = create_server(
        application,
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=_LARGEST_REQUEST,
        clear_untrusted_proxy_headers=not settings.SECURE_PROXY_SSL_HEADER,
    )
    if settings.QUEUE == "embedded":
        start_workers()
    else:
        lines.append(f"Jobs go through {settings.QUEUE}: run bankops worker too.")
    print(*lines, f"bankops is at {address}/ (Ctrl+C stops it)", sep="\n", flush=True)
    server.run()


def _work(arguments: Sequence[str]) -> None:
    argparse.ArgumentParser(prog="bankops worker").parse_args(arguments)
    django.setup()
    from bankops.jobs.brokers import broker
    from bankops.starting import needs_migrating, require_data

    _check_queue()
    require_data()
    if needs_migrating():
        raise CannotStartError(
            "the database is not up to date. Run bankops serve, or bankops migrate, first."
        )
    print("bankops is waiting for jobs (Ctrl+C stops it)", flush=True)
    broker().work()


def _check_queue() -> None:
    from django.conf import settings

    libraries = {"embedded": "", "rq": "django_rq", "celery": "celery"}
    if settings.QUEUE not in libraries:
        raise CannotStartError(f"BANKOPS_QUEUE must be one of {', '.join(libraries)}.")
    if library := libraries[settings.QUEUE]:
        if not settings.REDIS_URL:
            raise CannotStartError(f"BANKOPS_QUEUE={settings.QUEUE} needs REDIS_URL.")
        if not find_spec(library):
            raise CannotStartError(
                f"BANKOPS_QUEUE={settings.QUEUE} needs bankops installed with its {settings.QUEUE} extra."
            )


def _choose_folder(*, is_demo: bool) -> None:
    """Made-up people with printed passwords must never meet real payments."""
    if is_demo and not os.environ.get("BANKOPS_DATA_DIR"):
        os.environ["BANKOPS_DATA_DIR"] = str(Path.home() / ".bankops-demo")
    folder = data_folder()
    holds_demo = (folder / DEMO_MARK).exists()
    if holds_demo and not is_demo:
        raise CannotStartError(f"{folder} holds a demo. Set BANKOPS_DATA_DIR to another folder.")
    if (
        is_demo
        and not holds_demo
        and any((folder / name).exists() for name in ("bankops.sqlite3", "files", SECRETS_FILE))
    ):
        raise CannotStartError(f"{folder} holds a real installation. Set BANKOPS_DATA_DIR to another folder.")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if is_demo:
            (folder / DEMO_MARK).touch()
    except OSError as problem:
        raise CannotStartError(f"the data folder {folder} cannot be made: {problem.strerror}.") from None


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as problem:
        raise CannotStartError(
            f"cannot listen on {host}, port {port}: {problem}. Try another --port."
        ) from None
