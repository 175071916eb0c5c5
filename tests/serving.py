"""A real bankops process, started as a person would start it."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

COMMAND = os.environ.get("BANKOPS_COMMAND") or str(Path(sys.executable).with_name("bankops"))


@dataclass
class Server:
    address: str
    printed: str
    folder: Path
    log: Path

    def password(self, name):
        return re.search(rf"^  {name} +(\S+)$", self.printed, re.M)[1]


def environment(folder):
    inherited = {
        key: value
        for key, value in os.environ.items()
        if key not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")
    }
    return inherited | {"BANKOPS_DATA_DIR": str(folder)}


@contextmanager
def serving(command, scratch):
    folder, log = scratch / "data", scratch / "server.log"
    with (
        log.open("w") as errors,
        subprocess.Popen(
            [COMMAND, command, "--port", "0"],
            cwd=scratch,
            env=environment(folder),
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as process,
    ):
        try:
            printed = ""
            while "bankops is at" not in printed:
                line = process.stdout.readline()
                assert line, f"it did not start: {log.read_text()}"
                printed += line
            yield Server(re.search(r"is at (\S+)/ ", printed)[1], printed, folder, log)
        finally:
            process.terminate()
    assert "Traceback" not in log.read_text(), log.read_text()
