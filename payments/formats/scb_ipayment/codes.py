"""The code lists of section 5, with the other words that people use for them."""

PAYMENT_TYPES = {
    "ACH": "Direct credit",
    "PAY": "Payroll",
    "RTGS": "Real-time gross settlement",
    "BT": "Book transfer",
    "TT": "Telegraphic transfer",
    "RFT": "Request for transfer",
    "LBC": "Local bank cheque",
    "IBC": "International bank cheque",
    "CC": "Corporate cheque",
}
PAYMENT_TYPE_WORDS = {
    "automatic clearing house": "ACH",
    "automated clearing house": "ACH",
    "request for fund transfer": "RFT",
    "local bank check": "LBC",
    "international bank check": "IBC",
    "corporate check": "CC",
}
CLEARED_LOCALLY = frozenset({"ACH", "PAY", "RTGS"})
CROSS_BORDER = frozenset({"TT", "RFT"})
ELECTRONIC = CLEARED_LOCALLY | CROSS_BORDER | {"BT"}
CHEQUES = frozenset({"LBC", "IBC", "CC"})
LOCAL_OR_CHEQUE = (ELECTRONIC - CROSS_BORDER) | CHEQUES
NEEDING_AN_ADDRESS = frozenset({"LBC", "IBC"})

SALARY = "01"
SERVICE_TYPES = {
    SALARY: "Salary, wage or pension",
    "02": "Dividend",
    "03": "Interest",
    "04": "Goods or services",
    "05": "Buying securities",
    "06": "Tax refund",
}
SERVICE_WORDS = {
    **dict.fromkeys(("salary", "wage", "wages", "pension", "salary wage pension"), SALARY),
    **dict.fromkeys(("goods", "services", "goods services"), "04"),
}

PARTIES = {"C": "Customer", "P": "Payee"}
PARTY_WORDS = {"us": "C", "payer": "C", "beneficiary": "P"}
SIDES = {"D": "Debit", "C": "Credit"}

# The bank counts the amount as a field too: its A has two fields, and its I ten.
CUSTOM_FORMATS = tuple("ABCDEFGHI")
INVOICE_FORMATS = {
    "2": "Two standard fields",
    "4": "Four standard fields",
    **{
        letter: f"Amount and {count} custom column{'s' if count > 1 else ''}"
        for count, letter in enumerate(CUSTOM_FORMATS, 1)
    },
}

IDENTIFIER_TYPES = {
    "AC": "Account",
    "SW": "SWIFT",
    "FW": "Fedwire routing number",
    "SC": "UK sort code",
    "CH": "CHIPS universal identifier",
    "CP": "CHIPS participant identifier",
    "TX": "Free text",
}
IDENTIFIER_WORDS = {"bic": "SW", "fedwire": "FW", "aba": "FW", "sort code": "SC"}

SPECIAL_INSTRUCTIONS = {
    "ACC": "For the payee's bank",
    "INS": "Instructing institution",
    "INT": "For the intermediary bank",
    "REC": "For the receiving bank",
    "CONT": "Continuation",
}
REMITTANCE_CODES = {
    "Narr": "Narration",
    "INV": "Invoice",
    "IPI": "International payment instruction",
    "RFB": "Reference for the payee",
    "ROC": "Ordering customer's reference",
}
INSTRUCTION_CODES = {
    "CHQB": "Pay by cheque only",
    "CORT": "Settles a trade",
    "HOLD": "The payee will call",
    "INTC": "Within one company",
    "PHOB": "Phone the payee",
    "PHON": "Phone the payee's bank",
    "PHOI": "Phone the intermediary",
    "REPA": "Related e-payments reference",
    "SDVA": "Same-day value",
    "TELE": "Tell the payee's bank by the quickest means",
    "TELB": "Tell the payee by the quickest means",
    "TELI": "Tell the intermediary by the quickest means",
}
REGULATORY_CODES = {
    "BENEFRES": "Payee's residence",
    "ORDERRES": "Ordering customer's residence",
    "CONT": "Continuation",
}
