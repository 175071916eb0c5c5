from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from mandates.models import Mandate
from tests.mandates.support import ACCEPTED
from tests.office import table


@pytest.fixture
def four_days_before_christmas(monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 12, 21, 2, tzinfo=UTC))


@pytest.fixture
def india(office):
    return office.add_profile("scb-mandate")


@pytest.fixture
def draft(office, india):
    """Drafts a batch with one Indian mandate for each set of changes."""

    def make(*changes, **more):
        usual = {"Mandate reference": "LN1", "Account name": "Meera Iyer", "Account number": "004301572218"}
        usual |= {"MICR code": "600229003", "Account type": "SAVINGS", "Mandate type": "V", "Amount": "5000"}
        usual |= {"Start date": str(india.today()), "End date": str(india.today() + timedelta(40))}
        return office.draft(table(*(usual | each for each in changes or [{}])), profile=india, **more)

    return make


@pytest.fixture
def active(office, draft):
    office.confirm(office.sent(draft()), (2, ACCEPTED))
    return Mandate.objects.get()
