import pytest

from tests.payments.formats.flexcube.examples import (
    CARD,
    DOMESTIC,
    REGISTERED,
    VIRTUAL,
    findings_of,
    lines_of,
)
from tests.support import codes

OTHERS = {"debit_accounts": "0077/009/usd/000999; 00-78"}


def test_in_mdmc_a_row_takes_the_details_of_the_allowed_account_that_it_names():
    rows = [REGISTERED | {"debit_account": number} for number in ("0077", "0078", "")]
    assert [line.split(",")[:4] for line in lines_of("internal", *rows, structure="mdmc", **OTHERS)] == [
        ["000999", "0077", "009", "USD"],
        ["000123", "0078", "001", "INR"],
        ["000123", "00101000123", "001", "INR"],
    ]


@pytest.mark.parametrize(
    ("structure", "number"), [("mdmc", "0079"), ("mdmc", "77"), ("sdsc", "0077"), ("sdmc", "0077")]
)
@pytest.mark.parametrize(("kind", "row"), [("domestic", DOMESTIC), ("credit-card", CARD)])
def test_any_other_debit_account_is_refused(kind, row, structure, number):
    findings = findings_of(kind, row | {"debit_account": number}, structure=structure, **OTHERS)
    assert codes(findings) == [("debit_account", "account-not-allowed")]


@pytest.mark.parametrize("uploader", ["corporate", "bank"])
@pytest.mark.parametrize(
    ("key", "value"), [("debit_branch", "002"), ("debit_currency", "USD"), ("debit_customer_id", "9")]
)
def test_a_row_cannot_change_what_the_profile_says_of_its_account(key, value, uploader):
    findings = findings_of("domestic", DOMESTIC | {key: value}, structure="mdmc", uploader=uploader)
    assert codes(findings) == [(key, "account-mismatch")]


def test_without_a_header_a_row_may_have_its_own_currency_and_date():
    row = REGISTERED | {"amount": "500", "currency": "jpy", "value_date": "2027-01-04"}
    assert lines_of("internal", row) == ["000123,00101000123,001,INR,500,JPY,04012027,B,BEN1,,"]
    assert codes(findings_of("internal", row, row), "note") == [("", "conversion")]


@pytest.mark.parametrize(("key", "value"), [("currency", "USD"), ("value_date", "2026-12-24")])
@pytest.mark.parametrize(("kind", "row"), [("domestic", DOMESTIC), ("credit-card", CARD)])
def test_under_a_header_a_row_may_not(kind, row, key, value):
    assert codes(findings_of(kind, row | {key: value}, structure="sdmc")) == [(key, "not-the-headers")]


def test_under_a_header_a_row_may_repeat_what_it_says():
    row = REGISTERED | {"debit_account": "00101000123", "currency": "INR", "value_date": "2026-12-23"}
    assert lines_of("internal", row, structure="sdmc")[1] == "20.25,B,BEN1,,"


@pytest.mark.parametrize(
    ("key", "value", "code"),
    [
        ("debit_accounts", "0077//USD", "wrong-shape"),
        ("debit_accounts", "0077/1/USD/2/3", "wrong-shape"),
        ("debit_accounts", "0077/1/ABC", "unknown-currency"),
        ("debit_accounts", "0077/1, 0077/2", "repeated"),
        ("debit_accounts", "00101000123/002", "repeated"),
        ("bulk_id", "../BULK", "wrong-shape"),
        ("bulk_id", "B" * 11, "too-long"),
        ("sequence", "1000", "bad-number"),
        ("customer_id", "", "missing-setting"),
        ("structure", "", "missing-setting"),
        ("currency", "", "missing-setting"),
    ],
)
def test_a_faulty_setting_gives_one_error(key, value, code):
    assert codes(findings_of("domestic", DOMESTIC, **{key: value})) == [(key, code)]


def test_a_bank_administrator_needs_no_customer_id():
    assert lines_of("internal", REGISTERED, uploader="bank", customer_id="")[0].startswith("00101000123,")


def test_virtual_accounts_have_no_sdmc_form():
    assert codes(findings_of("virtual-account", VIRTUAL, structure="sdmc")) == [
        ("structure", "no-such-layout")
    ]


def test_a_past_value_date_of_the_batch_is_one_warning():
    findings = findings_of("domestic", DOMESTIC, DOMESTIC, value_date="2026-12-20")
    assert [(each.severity, each.code, each.row) for each in findings] == [("warning", "date-past", None)]
