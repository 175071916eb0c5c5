from bankops.approvals.models import Proposal
from bankops.approvals.proposals import decide
from bankops.batches import retries
from tests.office import fresh, rows_of, sheet, statuses, table

TRANSFER = {"Transaction Id": "DM", "Payment Type": "B", "Beneficiary ID": "BEN1", "Amount": "5.00"}
CARD = {"Transaction Id": "CC", "Credit Card Number": "4111111111111111", "Amount": "7.00"}


def test_transfers_are_matched_by_their_narrative_which_is_made_afresh_for_a_retry(office):
    profile = office.add_profile("flexcube", narrative_references="true")
    content = table(TRANSFER | {"Narrative for Remitter": "INV 17"}, TRANSFER | {"Amount": "6.00"}, CARD)
    batch = office.sent(content=content, profile=profile)
    own, made, of_the_card = (row["remitter_narrative"] for row in rows_of(batch))
    assert (own, len(made), of_the_card) == ("INV 17", 20, "")

    lines = [(made, "Rejected"), (CARD["Credit Card Number"], "Accepted"), (own, "Accepted")]
    office.upload("report.csv", sheet(lines, ("Reference", "Status")), from_batch=batch)
    decide(Proposal.objects.get(state="waiting").pk, office.checker, approve=True)
    assert statuses(batch) == ["accepted", "rejected", "accepted"]

    retry = fresh(retries.retry(batch.pk, office.maker, "rejected"))
    assert retry.rows.get().reference not in ("", made)
