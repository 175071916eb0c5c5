"""GnuPG, as the bank's end of the encryption."""

import shutil
import subprocess
import tempfile
from contextlib import contextmanager

import pytest

PASSPHRASE = "seal the letter"
BANK, OURS, STRANGER = "bank@example.com", "ours@example.com", "stranger@example.com"


class GnuPG:
    def __init__(self, home):
        self.home = home
        for name, kind in ((BANK, "default"), (OURS, "future-default"), (STRANGER, "future-default")):
            self.run(
                "--quick-generate-key", name, kind, "default", "never", phrase=PASSPHRASE * (name == OURS)
            )
        self._keys = {
            "bank_key": self.public_key(BANK),
            "pgp_key": self.run("--armor", "--export-secret-keys", OURS).stdout.decode(),
        }

    def run(self, *words, content=b"", phrase=PASSPHRASE):
        command = ["gpg", "--homedir", self.home, "--batch", "--pinentry-mode", "loopback"]
        command += ["--no-auto-key-locate", "--disable-dirmngr", "--passphrase", phrase, *words]
        return subprocess.run(command, input=content, capture_output=True, check=True)

    def public_key(self, name):
        return self.run("--armor", "--export", name).stdout.decode()

    def fields(self):
        """For the link's form."""
        return self._keys | {
            "pgp_key_passphrase": PASSPHRASE,
            "signs": True,
            "encrypts": True,
            "verifies": True,
        }

    def open(self, content):
        """What is in a file that we signed."""
        done = self.run("--status-fd", "2", "--decrypt", content=content)
        assert any(b"GOODSIG" in line and OURS.encode() in line for line in done.stderr.splitlines())
        return done.stdout

    def seal(self, content, *more, by=BANK, to=OURS):
        words = [*(["--sign", "-u", by] if by else []), *(["--encrypt", "-r", to] if to else [])]
        return self.run(*more, *words, content=content).stdout


@contextmanager
def running_gnupg():
    if not shutil.which("gpg"):
        pytest.skip("GnuPG is not installed.")
    with tempfile.TemporaryDirectory() as home:  # short, since the agent's socket is in it
        with open(f"{home}/gpg-agent.conf", "w") as options:  # noqa: PTH123
            options.write("s2k-count 65536\n")
        try:
            yield GnuPG(home)
        finally:
            subprocess.run(["gpgconf", "--homedir", home, "--kill", "gpg-agent"], check=True)
