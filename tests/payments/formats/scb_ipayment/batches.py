"""Small iPayment batches for tests to vary."""

from bankops.records.rows import Row
from payments.formats.scb_ipayment import ScbIpayment
from tests.support import checked, written

IPAYMENT = ScbIpayment()


def profile(country, city, currency, bic):
    account = {"country": country, "city": city, "account_currency": currency, "bank_bic": bic}
    return account | {"account_number": "0106543210", "value_date": "2026-12-23"}


SINGAPORE = profile("SG", "SIN", "SGD", "SCBLSG22XXX")
THAILAND = profile("TH", "BKK", "THB", "SCBLTHBXXXX")
TAIWAN = profile("TW", "TPE", "TWD", "SCBLTWTPXXX")
JAPAN = profile("JP", "TYO", "JPY", "SMBCJPJTXXX")
LONDON = profile("GB", "LON", "GBP", "SCBLGB2LXXX")
OTHER_BANK = profile("MT", "101", "EUR", "DEUTDEFFXXX")

_PAYEE = {"name": "Devi Pillai", "currency": "SGD", "amount": "100.00"}
ACH = _PAYEE | {"payment_type": "ACH", "bank": "DBSSSGSGXXX", "account": "0573726131"}
SWIFT_TT = ACH | {"payment_type": "TT", "bank": "CHASUS33XXX", "currency": "USD"}
TT = SWIFT_TT | {"bank_details": "Chase, New York"}
CHEQUE = _PAYEE | {"payment_type": "CC"}
THAI_ACH = ACH | {"bank": "BKKBTHBKXXX", "currency": "THB", "service_type": "04"}
CONTRACT = {"contract": "FX1", "rate": "1.34125", "amount": "100.00"}


def payment(values, invoices=(), contracts=(), number=2):
    row = Row({key: value for key, value in values.items() if value}, number)
    for key, lines in (("invoices", invoices), ("fx_contracts", contracts)):
        for place, line in enumerate(lines, 2):
            row.add_child(key, Row(line, place))
    return row


def said(settings, values, **lines):
    """Each finding on one payment, as "severity key code"."""
    findings = checked(IPAYMENT, settings, [payment(values, **lines)])[2]
    return [f"{each.severity} {each.key} {each.code}" for each in findings]


def file_of(settings, *rows):
    settings, rows, findings = checked(IPAYMENT, settings, rows)
    assert [each for each in findings if each.severity == "error"] == []
    return written(IPAYMENT, settings, rows)[1]


def sent(settings, values):
    """The payment record's fields by their numbers."""
    line = file_of(settings, values).decode().splitlines()[1]
    return dict(enumerate(line.split(","), 1))
