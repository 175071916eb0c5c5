import pytest

from tests.link.gnupg import running_gnupg
from tests.link.sshd import running_sshd


@pytest.fixture(scope="session")
def sshd():
    with running_sshd() as server:
        yield server


@pytest.fixture
def remote(sshd):
    return sshd.new_folder()


@pytest.fixture(scope="session")
def gnupg():
    with running_gnupg() as bank:
        yield bank
