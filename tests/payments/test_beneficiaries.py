import pytest

from bankops.approvals.proposals import action_named
from bankops.refusal import Refused
from payments.models import Beneficiary
from tests.office import findings_of, rows_of, table

LONG_NAME = "Konkan Packaging and Printing Works Private Limited"
IPAYMENT = {"Payment Type": "ACH", "Currency": "SGD"}
DOMESTIC = {"Transaction Id": "DM", "Payment Type": "A", "National Clearing Code Type": "FAST"}
INTERNAL = {"Transaction Id": "Internal", "Payment Type": "A"}
ABROAD = {"Transaction Id": "IT", "Payment Type": "A", "Transfer Mode": "swift", "Charges paid by": "SHA"}


def save(profile, name="Harbour Foods", bank="DBSSSGSGXXX", account="0077180612"):
    Beneficiary.objects.create(profile=profile, code="S1", name=name, bank=bank, account=account)


def paying_s1(*rows):
    return table(*({"Saved beneficiary": "S1", "Amount": f"{n}.00"} | row for n, row in enumerate(rows, 1)))


@pytest.mark.parametrize(
    ("format_name", "settings", "saved", "rows", "sent"),
    [
        (
            "uob",
            {"service": "paynow-fast"},
            {"bank": "MSISDN", "account": "91234567"},
            [{}],
            [{"account": "+6591234567"}],
        ),
        (
            "scb-ipayment",
            {},
            {"name": LONG_NAME, "account": "007-718061-2"},
            [IPAYMENT],
            [{"address_1": "Private Limited", "account": "0077180612"}],
        ),
        (
            "flexcube",
            {},
            {"bank": "DBSSSGSG", "account": "007-7180612"},
            [DOMESTIC, INTERNAL, ABROAD],
            [
                {"clearing_code": "DBSSSGSG"},
                {"bank_branch": "DBSSSGSG", "account": "0077180612"},
                {"swift_code": "DBSSSGSG"},
            ],
        ),
    ],
)
def test_saved_details_are_sent_in_the_form_that_the_format_gives_them(
    office, format_name, settings, saved, rows, sent
):
    save(profile := office.add_profile(format_name), **saved)
    batch = office.draft(paying_s1(*rows), profile=profile, **settings)
    assert findings_of(batch) == []

    batch = office.written(batch)
    assert batch.state == "file_ready"
    for row, expected in zip(rows_of(batch), sent, strict=True):
        assert {key: row[key] for key in expected} == expected


def test_a_row_cannot_name_a_beneficiary_and_pay_someone_else(office):
    save(profile := office.add_profile("flexcube"))
    registered_at_the_bank = {"Transaction Id": "DM", "Payment Type": "B", "Beneficiary ID": "OTHER"}
    card = {"Transaction Id": "CC", "Credit Card Number": "4111111111111111"}
    batch = office.draft(paying_s1(registered_at_the_bank, card), profile=profile)
    assert findings_of(batch) == [(2, "beneficiary-not-paid"), (3, "beneficiary-not-paid")]


def test_the_headings_of_an_ordinary_sheet_are_not_taken_for_a_saved_beneficiary(office):
    row = {"Payee code": "V17", "Beneficiary": "Arun Nair", "Bank": "DBS", "Account": "0077180612"}
    batch = office.draft(table(row | {"Amount": "5.00"}))
    assert (findings_of(batch), batch.rows.get().name) == ([], "Arun Nair")


def test_a_heading_that_the_format_claims_stays_the_formats(office):
    save(profile := office.add_profile("flexcube"))
    row = {"Transaction Id": "DM", "Payment Type": "B", "Beneficiary code": "S1", "Amount": "5.00"}
    batch = office.draft(table(row), profile=profile)
    assert [row["beneficiary_id"] for row in rows_of(batch)] == ["S1"]


def test_a_beneficiary_needs_a_bank_where_every_row_does(office):
    content = table({"Code": "S1", "Name": "Harbour Foods", "Bank": "", "Account number": "0077180612"})
    with pytest.raises(Refused) as refusal:
        action_named("beneficiary").request_import(office.maker, content, office.profile.pk)
    assert "Bank is empty" in " ".join(refusal.value.faults)


def test_local_clearing_codes_cannot_lead_away_from_the_saved_bank(office):
    save(profile := office.add_profile("scb-ipayment"))
    elsewhere = {"Local bank code": "7339", "Branch code": "501"}
    batch = office.draft(paying_s1(IPAYMENT | elsewhere, IPAYMENT), profile=profile)
    assert findings_of(batch) == [(2, "not-as-saved")]

    Beneficiary.objects.update(bank="")
    assert findings_of(office.draft(paying_s1(IPAYMENT | elsewhere), profile=profile)) == []
