"""`bankops worker`, but it hangs just before it records the given action, and leaves a file to say so."""

import sys
import threading
from pathlib import Path

import django

from bankops.cli.main import main

django.setup()

from bankops.audit import trail  # noqa: E402

append = trail.append


def stall(entry):
    if entry.action == sys.argv[1]:
        Path(entry.action).touch()
        threading.Event().wait()
    append(entry)


trail.append = stall
main(["worker"])
