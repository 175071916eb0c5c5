"""Made-up mandates: an Indian one at Straight2Bank, and two that UOB holds."""

from datetime import date

from bankops.batches.kinds import kind_named
from bankops.records.answers import Outcome, Status
from tests.office import table

UMRN = "SCBL0000000012345678"
ACCEPTED = Outcome(Status.ACCEPTED, bank_reference=UMRN)
REJECTED = Outcome(Status.REJECTED, reason="Signature differs")

PAYER = {
    "Name": "Noor Aziz",
    "Bank": "DBS",
    "Account number": "0077180612",
    "Mandate ID": "GYM1",
    "Amount": "80.00",
}
FIXED = PAYER | {
    "Mandate type": "Fixed",
    "Frequency": "Monthly",
    "Start date": "2026-01-01",
    "First due date": "2026-01-25",
}
VARIABLE = PAYER | {
    "Mandate ID": "BILL1",
    "Mandate type": "Variable",
    "Start date": "2026-01-01",
    "End date": "2026-12-30",
}
CHRISTMAS, NEXT_WORKING_DAY = date(2026, 12, 25), date(2026, 12, 28)


def to_lodge(office, *mandates, **more):
    return office.draft(table(*mandates), of=kind_named("lodged-mandates"), **more)


def lodge(office, *mandates):
    return office.written(to_lodge(office, *mandates))


def collect(office, *changes, day="2026-12-28", **more):
    return office.draft(
        table(*(PAYER | each for each in changes or [{}])), payment_type="collection", value_date=day, **more
    )
