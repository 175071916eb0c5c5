"""A collection is on its way, and meanwhile the calendar, the register or an earlier outcome changes."""

from datetime import date

import pytest

from bankops.batches import review
from bankops.batches.models import Holiday
from bankops.refusal import Refused
from tests.mandates.support import FIXED, collect, lodge
from tests.mandates.test_instalments import AMEND, pay
from tests.office import findings_of, fresh

pytestmark = pytest.mark.usefixtures("four_days_before_christmas")
DUE_23RD = {"First due date": "2026-01-23"}


def approve(office, batch):
    review.approve(batch.pk, office.checker, fresh(batch).version)


@pytest.mark.parametrize("change", ["holiday", "amendment"])
def test_a_row_that_would_now_be_for_another_instalment_is_submitted_again(office, change):
    lodge(office, FIXED | DUE_23RD)
    batch = office.submitted(collect(office, day="2026-12-22"))
    if change == "holiday":
        Holiday.objects.create(country="SG", day=date(2026, 12, 23), name="Polling day")
    else:
        lodge(office, AMEND | {"First due date": "2026-01-22"})
    with pytest.raises(Refused, match="submitted for the instalment of 23 Nov 2026"):
        approve(office, batch)
    review.send_back(batch.pk, office.checker, "Which month?")
    pay(office, batch)
    assert findings_of(collect(office)) == [(2, "taken")]


def test_a_due_date_that_moves_a_little_does_not_stop_a_waiting_batch(office):
    lodge(office, FIXED)
    batch = office.submitted(collect(office))
    lodge(office, AMEND | DUE_23RD)
    approve(office, batch)
    assert fresh(batch).state == "file_ready"
