"""iPayment's Customer Reference stands for any value that the bank takes only once."""

import pytest

from bankops.approvals.proposals import decide
from bankops.batches import cancelling, review
from bankops.refusal import Refused
from tests.batches.test_bank_files import at_once
from tests.office import fresh


@pytest.fixture
def twins(office):
    """Two drafts with the same references, on two profiles."""
    return [office.draft(profile=office.add_profile("scb-ipayment", name)) for name in ("First", "Second")]


def test_a_reference_is_taken_across_the_installation_from_submission(office, twins):
    office.submitted(twins[0])
    with pytest.raises(Refused, match=f"Row 2 of batch {twins[0].pk} has this Customer Reference"):
        office.submitted(twins[1])
    assert fresh(twins[1]).tally["errors"] == 8


def test_of_two_submitted_at_once_one_gets_it(office, twins):
    assert (
        at_once(
            *(lambda batch=batch: review.submit(batch.pk, office.maker, batch.version) for batch in twins)
        )
        == 1
    )


def test_it_is_free_again_if_the_bank_cannot_have_seen_it(office, twins):
    cancelling.cancel(office.written(twins[0]).pk, office.maker, "Wrong month")
    assert office.submitted(twins[1]).state == "awaiting"


def test_it_stays_taken_once_the_bank_may_have_seen_it(office, twins):
    decide(
        cancelling.cancel(office.sent(twins[0]).pk, office.maker, "Deleted").pk, office.checker, approve=True
    )
    with pytest.raises(Refused, match="takes each once"):
        office.submitted(twins[1])
