"""One valid row of each kind, and short ways to check and write them."""

from bankops.records.answers import SentFile
from bankops.records.files import prepare_settings
from bankops.records.rows import Row
from payments.formats.flexcube import Flexcube
from tests.support import TODAY, checked, errors, written

FLEXCUBE = Flexcube()
NAME = "BULK012112.001"
SETTINGS = {
    "bulk_id": "BULK01",
    "customer_id": "000123",
    "account_number": "00101000123",
    "account_branch": "001",
    "account_currency": "INR",
    "currency": "INR",
    "value_date": "2026-12-23",
    "structure": "sdsc",
}
_AD_HOC = {"payment_type": "A", "amount": "20.25", "name": "Devi Pillai", "account": "004155484332"}
DOMESTIC = _AD_HOC | {"clearing_code_type": "NEFT", "clearing_code": "HDFC0000060"}
SWIFT = _AD_HOC | {"transfer_mode": "S", "swift_code": "DEUTDEFFXXX", "charges": "SHA"}
CLEARING = DOMESTIC | {"transfer_mode": "N", "charges": "SHA"}
BANK_DETAILS = _AD_HOC | {"transfer_mode": "B", "charges": "SHA", "bank_name": "Banco Uno"}
BANK_DETAILS |= {"bank_address": "5 Calle Mayor", "bank_city": "Madrid", "bank_country": "ES"}
INTERNAL = {"payment_type": "A", "amount": "20.25", "account": "153002225222", "bank_branch": "002"}
REGISTERED = {"payment_type": "B", "amount": "20.25", "beneficiary_id": "BEN1"}
CARD = {"amount": "20.25", "card_number": "4111111111111111"}
_INSTRUMENT = {"amount": "20.25", "pay_to": "Marcus Teo", "instrument_date": "2026-12-21"}
_INSTRUMENT |= {"print_location": "400001", "branch": "Fort"}
CHEQUE = _INSTRUMENT | {"payment_type": "CH", "instrument_number": "008339", "transfer_mode": "CO"}
DRAFT = _INSTRUMENT | {"payment_type": "DD", "payable_location": "MUMBAI", "address_1": "12 Hill Road"}
DRAFT |= {"address_2": "Bandra", "city": "Mumbai", "post_code": "400050"}
VIRTUAL = {"virtual_account": "0055697540557150", "virtual_account_name": "Devi Pillai", "amount": "20.25"}
VIRTUAL |= {"virtual_account_code": "VA01", "default_account": "Y", "operation": "CREATE"}


def check(kind, *rows, **settings):
    given = SETTINGS | {"kind": kind} | settings
    origin = FLEXCUBE.table(prepare_settings(FLEXCUBE, given, TODAY)[0]).origin
    return checked(FLEXCUBE, given, [Row(row, number, origin) for number, row in enumerate(rows, 2)])


def findings_of(kind, *rows, **settings):
    return check(kind, *rows, **settings)[2]


def send(kind, *rows, **settings):
    """The sent file, its rows and its bytes."""
    batch, rows, findings = check(kind, *rows, **settings)
    assert errors(findings) == []
    name, content = written(FLEXCUBE, batch, rows)
    return SentFile(name, batch), rows, content


def lines_of(kind, *rows, **settings):
    return send(kind, *rows, **settings)[2].decode().splitlines()


def mixed(transaction_id, row):
    return row | {"transaction_id": transaction_id}
