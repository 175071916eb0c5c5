"""FLEXCUBE's code lists."""

INTERNATIONAL, DOMESTIC, INTERNAL = "international", "domestic", "internal"
INSTRUMENT, CARD, VIRTUAL_ACCOUNT, MIXED = "instrument", "credit-card", "virtual-account", "mixed"
KINDS = {
    INTERNATIONAL: "International payments",
    DOMESTIC: "Domestic payments",
    INTERNAL: "Internal transfers",
    INSTRUMENT: "Cheques and drafts",
    CARD: "Credit card payments",
    MIXED: "Mixed payments",
    VIRTUAL_ACCOUNT: "Virtual account requests",
}
TRANSFERS = frozenset({INTERNATIONAL, DOMESTIC, INTERNAL})

STRUCTURES = {
    "sdsc": "A debit for each payment, from one account",
    "mdmc": "A debit for each payment, from several accounts",
    "sdmc": "One debit for the whole file",
}

PAYEE_TYPES = {"A": "Ad hoc", "B": "Beneficiary ID"}
ROUTES = {"S": "SWIFT", "N": "National clearing code", "B": "Bank details"}
INSTRUMENT_TYPES = {
    "CH": "Cheque",
    "DD": "Demand draft",
    "PO": "Pay order",
    "ID": "International draft",
    "DI": "Draft of type DI",
}
DELIVERIES = {"CO": "Courier", "BR": "Branch"}

TRANSACTION_IDS = {
    "IT": "International",
    "DM": "Domestic",
    "IN": "Internal",
    "CC": "Credit card",
    **INSTRUMENT_TYPES,
}
KIND_OF_TRANSACTION = {
    "IT": INTERNATIONAL,
    "DM": DOMESTIC,
    "IN": INTERNAL,
    **dict.fromkeys(INSTRUMENT_TYPES, INSTRUMENT),
    "CC": CARD,
}
