from datetime import timedelta

import pytest

from tests.aadhaar_mapper.desk import ACCEPTED, NUMBER
from tests.office import table


@pytest.fixture
def bank(office):
    return office.add_profile("npci-mapper")


@pytest.fixture
def ago(bank):
    return lambda days: str(bank.today() - timedelta(days))


@pytest.fixture
def draft(office, bank):
    def make(*rows, **more):
        return office.draft(
            table(*({"Aadhaar number": NUMBER} | row for row in rows)), **{"profile": bank} | more
        )

    return make


@pytest.fixture
def done(office, draft):
    def send_and_accept(*rows):
        return office.confirm(
            office.sent(draft(*rows)), *((number, ACCEPTED) for number in range(2, len(rows) + 2))
        )

    return send_and_accept


@pytest.fixture
def seed(ago):
    return {
        "Action": "Seed",
        "Consent date": ago(30),
        "Customer reference": "C1",
        "Account reference": "0012",
    }
