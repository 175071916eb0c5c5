"""`stalling_worker.py ACTION COMMAND...` runs bankops, but stalls just before it records that action.

It makes a file of the action's name to say so, and goes on once the file is removed.
"""

import sys
import time
from pathlib import Path

import django

from bankops.cli.main import main

django.setup()

from bankops.audit import trail  # noqa: E402

action, *command = sys.argv[1:]
append = trail.append


def stall_and_append(entry):
    if entry.action == action:
        Path(action).touch()
        while Path(action).exists():
            time.sleep(0.05)
    append(entry)


trail.append = stall_and_append
sys.exit(main(command))
