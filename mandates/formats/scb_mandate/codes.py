"""The bank's codes, and other words that people use for them."""

ACTIONS = {"A": "Addition", "T": "Amendment", "D": "Cancellation"}
ACTION_WORDS = {
    **dict.fromkeys(("add", "new", "create"), "A"),
    **dict.fromkeys(("amend", "change", "modify"), "T"),
    **dict.fromkeys(("cancel", "delete", "deletion"), "D"),
}
CHANGES = frozenset("TD")

MANDATE_TYPES = {"F": "Fixed", "V": "Variable"}
MANDATE_TYPE_WORDS = {
    **dict.fromkeys(("fixed amount", "fixed mandate"), "F"),
    **dict.fromkeys(("variable amount", "variable mandate", "maximum", "maximum amount"), "V"),
}

FREQUENCIES = {
    "D": "Daily",
    "W": "Weekly",
    "F": "Fortnightly",
    "M": "Monthly",
    "T": "Every two months",
    "Q": "Quarterly",
    "U": "Every four months",
    "H": "Half-yearly",
    "Y": "Yearly",
    "O": "One-off",
    "X": "Defined days",
}
# Not "bi-weekly" or "bi-monthly": each has two meanings.
FREQUENCY_WORDS = {
    **dict.fromkeys(("every two weeks", "every 2 weeks"), "F"),
    "every month": "M",
    "every 2 months": "T",
    **dict.fromkeys(("every three months", "every 3 months"), "Q"),
    "every 4 months": "U",
    **dict.fromkeys(("every six months", "every 6 months", "semi-annual", "semi-annually"), "H"),
    **dict.fromkeys(("annual", "annually", "every year"), "Y"),
    **dict.fromkeys(("once", "one time"), "O"),
}

TRANSACTION_TYPES = {"S": "Standard Chartered", "C": "Another bank", "B": "Partner bank in China"}
TRANSACTION_TYPE_WORDS = {"scb": "S", "standard chartered bank": "S", "other bank": "C", "partner bank": "B"}

CUSTOMER_TYPES = {"IN": "Individual", "NI": "Non-individual"}
CUSTOMER_TYPE_WORDS = {"person": "IN", "company": "NI", "corporate": "NI"}

CUSTOMER_ID_TYPES = {"CHMCN": "Chamber certificate", "EMRDN": "Emiri decree", "TRDLN": "Trade licence"}
CUSTOMER_ID_TYPE_WORDS = {
    **dict.fromkeys(("chamber certification", "chamber certification number"), "CHMCN"),
    **dict.fromkeys(("emiree decree", "emiree decree number"), "EMRDN"),
    **dict.fromkeys(("trade license", "trade license number"), "TRDLN"),
}

DDA_TYPES = {"DDMU": "Unconfirmed", "DDMC": "Confirmed", "DDMP": "Paper"}
DDA_TYPE_WORDS = {"paper based": "DDMP"}

PROXY_TYPES = {"CTA": "Account", "CTE": "E-mail", "CTM": "Mobile", "CTF": "FPS ID"}
PROXY_TYPE_WORDS = {"account number": "CTA", "e-mail address": "CTE", "mobile number": "CTM", "fps": "CTF"}
PROXIES = frozenset(PROXY_TYPES) - {"CTA"}
