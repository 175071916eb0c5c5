"""A valid mandate for each market, to change one thing in."""

from bankops.records.registry import get_format
from tests.support import checked, codes, written

FORMAT = get_format("scb-mandate")
FIXED = {"mandate_type": "F", "frequency": "M", "value_date": "2027-01-05"}
EDDA = {"edda": "Y", "dda_type": "DDMU", "debits_allowed": "12"}
AMENDMENT = {"action": "T", "bank_reference": "SBIN0000000012345678"}

_COMMON = {
    "account": "0438705392",
    "bank": "400002001",
    "start_date": "2026-12-21",
    "end_date": "2029-03-04",
    "mandate_type": "V",
    "amount": "100",
}
_NEEDED = {
    "IN": {"account_type": "SAVINGS"},
    "AE": {"account_type": "SAVINGS"},
    "HK": {"bank": "004"},
    "CN": {"buyer_code": "B1"},
}


def batch(market, *changes, **settings):
    rows = [_COMMON | _NEEDED.get(market, {}) | change for change in changes]
    return checked(FORMAT, {"market": market, "account_number": "22505012345"} | settings, rows)


def verdict(market, *changes, **settings):
    """The errors and warnings, as (field, code)."""
    findings = batch(market, *changes, **settings)[2]
    return codes(findings), codes(findings, "warning")


def content_of(market, *changes, **settings):
    batch_settings, rows, findings = batch(market, *changes, **settings)
    assert codes(findings) == []
    return written(FORMAT, batch_settings, rows)[1]
