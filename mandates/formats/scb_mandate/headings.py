"""How people meet the detail fields: their order and groups on a form, and their other names on a sheet."""

from collections.abc import Mapping

from mandates.formats.scb_mandate.layout import DOCUMENT_KEYS

GROUPS: Mapping[str, tuple[str, ...]] = {
    "Request": ("action", "bank_reference", "reason_code", "reference", "edda", "dda_type"),
    "Payer": ("name", "proxy_type", "account", "account_type", "bank", "branch", "bic", "mobile", "email"),
    "Terms": (
        *("mandate_type", "amount", "minimum_amount", "frequency", "defined_days", "debits_allowed"),
        *("start_date", "end_date", "value_date", "purpose", "scheme"),
    ),
    "Payer's identity": (
        *("id_type_1", "id_number_1", "id_type_2", "id_number_2"),
        *("customer_type", "customer_id_type", "customer_id_number"),
    ),
    "Scans": (*DOCUMENT_KEYS, "image_count"),
    "More details": (
        *("remarks", "buyer_code", "payer_id", "particulars", "originator_code", "pre_auth_code"),
        *("transaction_id", "transaction_type", "debtor_currency", "unused_micr"),
    ),
}

# Not "mandate ID" or "mandate number": either could be our reference or the bank's.
ALIASES: Mapping[str, tuple[str, ...]] = {
    "action": ("action", "request type", "mandate action"),
    "bank_reference": (
        "umrn",
        "unique mandate reference number",
        "rcms mandate id",
        "back office mandate id",
    ),
    "reference": ("reference", "our reference", "mandate ref"),
    "name": (
        *("name", "payer", "payer name", "debtor", "debtor name", "customer name"),
        *("account holder", "account holder name"),
    ),
    "account": (
        *("account", "debtor account", "debtor account number", "payer account", "payer account number"),
        *("bank account", "bank account number", "iban", "proxy id", "payer proxy id"),
    ),
    "account_type": ("payer account type", "debtor account type"),
    "bank": ("bank", "clearing code", "payer bank", "payer bank code", "debtor bank", "debtor bank code"),
    "branch": ("payer branch code", "debtor branch code"),
    "bic": ("bic code", "swift", "swift code", "swift bic", "payer bic"),
    "mobile": ("mobile", "payer mobile"),
    "email": ("email", "payer email"),
    "amount": ("mandate amount", "maximum amount", "max amount", "fixed amount"),
    "minimum_amount": ("min amount",),
    "frequency": ("debit frequency",),
    "defined_days": ("defined days",),
    "debits_allowed": ("debits allowed", "instances allowed"),
    "start_date": ("valid from", "from date", "mandate start date"),
    "end_date": ("valid to", "valid until", "to date", "expiry date", "mandate end date"),
    "purpose": ("purpose code",),
    "particulars": ("scheme reference", "scheme reference number"),
    "debtor_currency": ("currency", "debtor currency"),
    **{key: (f"document {n}",) for n, key in enumerate(DOCUMENT_KEYS, 1)},
}
