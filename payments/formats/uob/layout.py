"""The records of UOB's Bulk FAST/GIRO format, version 4.8, sections 3 and 4."""

from dataclasses import replace

from bankops.records.fields import (
    Amount,
    Code,
    Constant,
    Date,
    Digits,
    Email,
    Field,
    Filler,
    Identifier,
    Lines,
    Quantity,
    Text,
    YesNo,
)
from bankops.records.fixed import FixedRecord
from payments.formats.uob.banks import BankField
from payments.formats.uob.codes import PURPOSE_WORDS, PURPOSES, UOB_BIC


def _amount(key: str, name: str) -> Amount:
    return Amount(key, name, 18, decimals=2, currency="SGD", implied_point=True, zero_padded=True)


def _count(key: str, name: str) -> Quantity:
    return Quantity(key, name, 7, zero_padded=True)


# Header

COMPANY_ID = Identifier(
    "company_id", "Company ID", 12, help="UOB gives you one for FTS and FileAct. Infinity needs none."
)
OWN_ACCOUNT = Digits(
    "account_number",
    "Originating A/C No.",
    34,
    label="Account number",
    required=True,
    pattern=r"\d{10}",
    shape="the 10 digits of a UOB account",
)
OWN_NAME = Text("account_name", "Originating A/C Name", 140, label="Account name", required=True)
VALUE_DATE = Date(
    "value_date", "Value Date", 8, label="Value date", required=True, help="From today to 30 days ahead."
)
ULTIMATE_CUSTOMER = Text(
    "ultimate_customer",
    "Ultimate Originating Customer",
    140,
    label="On behalf of",
    help="Only where you pay or collect for someone else.",
)
BULK_REFERENCE = Text(
    "bulk_reference",
    "Bulk Customer Reference",
    16,
    label="Bulk reference",
    required=True,
    help="Shown on your own statement.",
)
ADVICE_HEADERS = [
    Text(f"advice_header_{n}", f"Payment Advice Header Line {n}", 105, label=f"Advice heading, line {n}")
    for n in (1, 2)
]
_FILE_NAME = Text("file_name", "File Name", 10)
_ECHOED_HEADER = (
    Text("payment_letter", "Payment Type", 1),
    Text("service_type", "Service Type", 10),
    Text("mode", "Processing Mode", 1),
    COMPANY_ID,
    Constant("Originating BIC Code", UOB_BIC),
    Constant("Originating A/C No. Currency", "SGD"),
    OWN_ACCOUNT,
    OWN_NAME,
    Date("creation_date", "File Creation Date", 8),
    VALUE_DATE,
    ULTIMATE_CUSTOMER,
    BULK_REFERENCE,
    Text("software", "Software Label", 10),
)

# Detail

_BOTH_NAMES_OF_THE_BANK = "Receiving Bank BIC or PayNow Proxy Type"
_BOTH_NAMES_OF_THE_ACCOUNT = "Receiving Bank A/C No. or PayNow Proxy Value"
BANK = BankField(
    "bank",
    "Receiving Bank BIC",
    11,
    label="Bank",
    required=True,
    aliases=(
        *(_BOTH_NAMES_OF_THE_BANK, "receiving bic code", "receiving bank", "bic", "bic code", "bank bic"),
        *("swift", "swift code", "swift bic", "bank code", "bank name", "beneficiary bank", "payee bank"),
    ),
)
ACCOUNT = Digits(
    "account",
    "Receiving Bank A/C No.",
    34,
    label="Account number",
    required=True,
    is_account=True,
    help="At OCBC, HSBC and State Bank of India, it begins with the 3-digit branch code.",
    aliases=(
        *(_BOTH_NAMES_OF_THE_ACCOUNT, "receiving a/c no", "account", "bank account", "bank account number"),
        *("beneficiary account", "beneficiary account number", "payee account", "payee account number"),
    ),
)
PROXY_TYPE = Code(
    "bank",
    "PayNow Proxy Type",
    11,
    label="PayNow type",
    required=True,
    choices={
        "MSISDN": "Mobile number",
        "NRIC": "NRIC or FIN",
        "UEN": "Unique Entity Number",
        "VPA": "Virtual Payment Address",
    },
    synonyms={
        "mobile": "MSISDN",
        "mobile no": "MSISDN",
        "phone": "MSISDN",
        "fin": "NRIC",
        "nric/fin": "NRIC",
    },
    aliases=(_BOTH_NAMES_OF_THE_BANK, "proxy type"),
)
PROXY_VALUE = Identifier(
    "account",
    "PayNow Proxy Value",
    34,
    label="PayNow ID",
    required=True,
    upper_case=True,
    separators=" -()",
    help="The mobile number, NRIC, FIN, UEN or VPA.",
    aliases=(_BOTH_NAMES_OF_THE_ACCOUNT, "proxy value", "proxy", "proxy id", "paynow proxy", "paynow number"),
)
NAME = Text(
    "name",
    "Receiving A/C Name",
    140,
    label="Name",
    required=True,
    aliases=(
        *("payee", "payee name", "beneficiary", "beneficiary name", "account name", "account holder"),
        *("account holder name", "employee", "employee name", "staff name", "supplier", "supplier name"),
        *("vendor", "vendor name", "recipient", "recipient name", "full name", "pay to"),
    ),
)
CURRENCY = Code(
    "currency",
    "Currency",
    3,
    choices={"SGD": "Singapore dollar"},
    required=True,
    default="SGD",
    offered=False,
    aliases=("ccy", "currency code", "payment currency"),
)
AMOUNT = replace(
    _amount("amount", "Amount"),
    required=True,
    help="In SGD. FAST pays at most 200,000.",
    aliases=("payment amount", "net pay", "net salary", "net amount", "amount payable", "amount to pay"),
)
END_TO_END_ID = Identifier(
    "end_to_end_id",
    "End to End ID",
    35,
    required=True,
    automatic=True,
    help="Shown on the other party's statement. Left empty, a new one is made.",
    aliases=("e2e id", "reference", "payment reference", "transaction reference", "invoice number"),
)
MANDATE_ID = Identifier(
    "mandate_id",
    "Mandate ID",
    35,
    help="The reference of the direct debit authorisation. Collections need it.",
    aliases=("dda reference", "dda", "mandate", "mandate reference"),
)
PURPOSE = Code(
    "purpose",
    "Purpose Code",
    4,
    label="Purpose",
    required=True,
    choices=PURPOSES,
    synonyms=PURPOSE_WORDS,
    aliases=("purpose of payment", "payment purpose"),
)
REMITTANCE = Text(
    "remittance",
    "Remittance Information",
    140,
    label="Payment details",
    aliases=("remittance info", "remittance"),
)
ULTIMATE_NAME = Text(
    "ultimate_name",
    "Ultimate Payer / Beneficiary Name",
    140,
    label="Ultimate name",
    help="Only where the money is really for, or from, someone other than the account holder.",
    aliases=("ultimate beneficiary", "ultimate beneficiary name", "ultimate payer", "ultimate payer name"),
)
CUSTOMER_REFERENCE = Identifier(
    "customer_reference",
    "Customer Reference",
    16,
    help="For your own use.",
    aliases=("our reference", "internal reference"),
)
_DETAIL = (
    replace(BANK, name=_BOTH_NAMES_OF_THE_BANK),
    replace(ACCOUNT, name=_BOTH_NAMES_OF_THE_ACCOUNT),
    NAME,
    CURRENCY,
    AMOUNT,
    END_TO_END_ID,
    MANDATE_ID,
    PURPOSE,
    REMITTANCE,
    ULTIMATE_NAME,
    CUSTOMER_REFERENCE,
)

# Payment advice

_ADVICE = "Payment advice"
ADVICE_NAMES = [
    Text(
        f"advice_name_{n}",
        f"Beneficiary Name (Line {n})",
        35,
        group=_ADVICE,
        help="Left empty, the account name is used." if n == 1 else "",
    )
    for n in (1, 2, 3, 4)
]
ADDRESS_LINES = [
    Text(f"address_{n}", f"Beneficiary Address (Line {n})", 35, group=_ADVICE, aliases=(f"address {n}",))
    for n in (1, 2, 3, 4)
]
_YES = ("y", "yes", "true")
_ADVICE_PARTS: tuple[Field | Filler, ...] = (
    YesNo(
        "send_advice",
        "Payment Advice Indicator",
        1,
        label="Send advice",
        group=_ADVICE,
        required=True,
        automatic=True,
        help="Left empty, advice is sent where there is an e-mail or postal address.",
    ),
    Code(
        "by_post",
        "Delivery Mode (Post)",
        1,
        group=_ADVICE,
        choices={"P": "Post", "N": "No"},
        synonyms=dict.fromkeys(_YES, "P"),
    ),
    Code(
        "by_email",
        "Delivery Mode (Email)",
        1,
        group=_ADVICE,
        choices={"E": "Email"},
        synonyms=dict.fromkeys(_YES, "E"),
    ),
    Filler(2),
    Code("advice_format", "Advice Format", 1, choices={"2": "Free format"}, default="2", offered=False),
    *ADVICE_NAMES,
    *ADDRESS_LINES,
    Text("city", "Beneficiary City", 17, group=_ADVICE, aliases=("city",)),
    Code(
        "country",
        "Beneficiary Country Code",
        3,
        group=_ADVICE,
        choices={"SG": "Singapore"},
        aliases=("country",),
    ),
    Identifier(
        "postal_code",
        "Beneficiary Postal Code",
        15,
        group=_ADVICE,
        is_account=True,
        aliases=("postal code", "postcode"),
    ),
    Email(
        "email",
        "Email Address of Beneficiary",
        50,
        label="E-mail",
        group=_ADVICE,
        aliases=("email address", "beneficiary email", "payee email"),
    ),
    Filler(20),  # the fax number, which the bank no longer uses
    Text(
        "payer_name_1",
        "Payer's Name (Line 1)",
        35,
        group=_ADVICE,
        help="Left empty, the bank uses your name.",
    ),
    Text("payer_name_2", "Payer's Name (Line 2)", 35, group=_ADVICE),
)
ADVICE_TEXT = Lines(
    "advice_text",
    "Payment Advice Details",
    105,
    group=_ADVICE,
    aliases=("advice", "advice text", "advice details"),
)
ADVICE_FIELDS = [*(part for part in _ADVICE_PARTS if isinstance(part, Field)), ADVICE_TEXT]
MOST_SPACING = 50

_TOTALS = (_amount("total", "Total Payment Amount"), _count("count", "Total Number of Transactions"))


def _record_type(digit: str) -> Constant:
    return Constant("Record Type", digit)


class UploadLayout:
    """The file that we send."""

    def __init__(self, *, advice: bool) -> None:
        suffix = " with advice" if advice else ""
        self.header = FixedRecord(
            f"header{suffix}",
            _record_type("1"),
            _FILE_NAME,
            *_ECHOED_HEADER,
            *([*ADVICE_HEADERS, Filler(440)] if advice else [Filler(210)]),
        )
        self.detail = FixedRecord(
            f"detail record{suffix}",
            _record_type("2"),
            *_DETAIL,
            *([*_ADVICE_PARTS, Filler(17)] if advice else [Filler(38)]),
        )
        self.trailer = FixedRecord(
            f"trailer{suffix}",
            _record_type("9"),
            *_TOTALS,
            Quantity("hash", "Hash Total", 16, zero_padded=True),
            Filler(1013 if advice else 573),
        )


PLAIN = UploadLayout(advice=False)
WITH_ADVICE = UploadLayout(advice=True)
ADVICE_LINE = FixedRecord(
    "advice line",
    _record_type("4"),
    Quantity("spacing", "Spacing Lines", 2, zero_padded=True),
    Text("text", "Payment Advice Details", 105, required=True),
    Filler(947),
)

FATES = {"0": "accepted", "1": "rejected", "2": "pending", "3": "stopped"}


class FateLayout:
    """The file that comes back."""

    def __init__(self, *, advice: bool) -> None:
        suffix = " with advice" if advice else ""
        self.header = FixedRecord(
            f"fate header{suffix}", _record_type("1"), *_ECHOED_HEADER, Filler(270 if advice else 220)
        )
        self.detail = FixedRecord(
            f"fate record{suffix}",
            _record_type("2"),
            *_DETAIL,
            Text("return_code", "Return Code", 4),
            Code("fate", "Clear Fate", 1, choices=FATES),
            *([Text("advice_not_sent", "Reason of Not Sent", 50)] if advice else []),
            Filler(33),
        )
        self.trailer = FixedRecord(
            f"fate trailer{suffix}",
            _record_type("9"),
            *_TOTALS,
            *(
                part
                for fate in FATES.values()
                for part in (
                    _amount(f"{fate}_total", f"Total {fate.title()} Amount"),
                    _count(f"{fate}_count", f"Total {fate.title()} Number of Transactions"),
                )
            ),
            Filler(539 if advice else 489),
        )


FATE = FateLayout(advice=False)
FATE_WITH_ADVICE = FateLayout(advice=True)
