"""The real settings, with a data folder that lasts as long as the test run."""

import atexit
import os
import shutil
import socket
import tempfile

os.environ["BANKOPS_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="bankops-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

with socket.create_server(("127.0.0.1", 0)) as _free:  # for the Redis that a test starts itself
    os.environ["REDIS_URL"] = f"redis://127.0.0.1:{_free.getsockname()[1]}/0"
os.environ.pop("BANKOPS_QUEUE", None)

from bankops.settings import *  # noqa: E402, F403
from bankops.settings import DATA_DIR, DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {
        "NAME": DATA_DIR / "test.sqlite3"
    }  # in memory it would not lock as a file does
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"  # no test cuts the power
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
