"""UOB's lists: services, purposes and return codes."""

from typing import NamedTuple

UOB_BIC = "UOVBSGSGXXX"


class Service(NamedTuple):
    title: str
    service_type: str
    mode: str

    @property
    def is_fast(self) -> bool:
        return self.mode in "IF"

    @property
    def is_paynow(self) -> bool:
        return self.mode in "GF"

    @property
    def is_express(self) -> bool:
        return self.service_type == "EXPRESS"


SERVICES = {
    "giro": Service("GIRO", "NORMAL", "B"),
    "giro-express": Service("GIRO Express", "EXPRESS", "B"),
    "fast": Service("FAST", "NORMAL", "I"),
    "paynow-giro": Service("PayNow GIRO", "NORMAL", "G"),
    "paynow-giro-express": Service("PayNow GIRO Express", "EXPRESS", "G"),
    "paynow-fast": Service("PayNow FAST", "NORMAL", "F"),
}


class PaymentType(NamedTuple):
    title: str
    letter: str
    hash_code: int
    usual_purpose: str


PAYMENT_TYPES = {
    "payment": PaymentType("Payment", "P", 20, "OTHR"),
    "payroll": PaymentType("Payroll", "R", 22, "SALA"),
    "collection": PaymentType("Collection", "C", 30, "COLL"),
}

PURPOSES = {
    "BEXP": "Business Expenses",
    "BONU": "Bonus Payment",
    "CBTV": "Cable TV Bill",
    "CCRD": "Credit Card Payment",
    "CHAR": "Charity Payment",
    "COLL": "Collection Payment",
    "COMM": "Commission",
    "CPKC": "Carpark Charges",
    "CSDB": "Cash Disbursement",
    "DCRD": "Debit Card Payment",
    "DIVD": "Dividend",
    "DNTS": "Dental Services",
    "EDUC": "Education",
    "FCPM": "Payment of Fees and Charges",
    "FWLV": "Foreign Worker Levy",
    "GDDS": "Purchase Sale Of Goods",
    "GOVI": "Government Insurance",
    "GSTX": "Goods & Services Tax",
    "HSPC": "Hospital Care",
    "IHRP": "Instalment Hire Purchase Agreement",
    "INSU": "Insurance Premium",
    "INTC": "Intra Company Payment",
    "INTE": "Interest",
    "INVS": "Investment & Securities",
    "IVPT": "Invoice Payment",
    "LOAN": "Loan",
    "MDCS": "Medical Services",
    "NITX": "Net Income Tax",
    "OTHR": "Other",
    "PHON": "Telephone Bill",
    "PTXP": "Property Tax",
    "RDTX": "Road Tax",
    "REBT": "Rebate",
    "REFU": "Refund",
    "RENT": "Rent",
    "SALA": "Salary Payment",
    "STDY": "Study",
    "SUPP": "Supplier Payment",
    "TAXS": "Tax Payment",
    "TBIL": "Telco Bill",
    "TCSC": "Town Council Service Charges",
    "TRAD": "Trade Services",
    "TREA": "Treasury Payment",
    "TRPT": "Transport",
    "UBIL": "Utilities",
    "WHLD": "With Holding",
}
PURPOSE_WORDS = {
    "salary": "SALA",
    "salaries": "SALA",
    "payroll": "SALA",
    "wages": "SALA",
    "bonus": "BONU",
    "supplier": "SUPP",
    "invoice": "IVPT",
    "collection": "COLL",
    "expenses": "BEXP",
    "insurance": "INSU",
    "charity": "CHAR",
    "gst": "GSTX",
    "tax": "TAXS",
    "others": "OTHR",
}

ASK_THE_BANK = "UOB gives no reason for this code. Ask the bank."
_ASK_THE_HOLDER = "The other bank refused it. Ask the account holder why."
_NOT_ON_PAYNOW = "The payee is not registered for PayNow."
RETURN_CODES = {
    "1010": "The receiving account number is not valid.",
    "1041": "The direct debit authorisation (DDA) has been terminated.",
    "1042": "Our own (originating) account number is not valid.",
    "1160": "The receiving account is closed.",
    "1207": "The amount is over the limit.",
    "1219": "The receiving party cancelled it.",
    "1237": "The direct debit authorisation (DDA) has expired.",
    "1243": "There is no such direct debit authorisation (DDA).",
    "1252": "The direct debit authorisation (DDA) is a duplicate.",
    "1262": "The bank's BIC is not valid.",
    **dict.fromkeys(
        ["1051", "1161", "1169", "1170", "1172", "1202", "1208", "1209", "1261", "1267"], _ASK_THE_HOLDER
    ),
    **dict.fromkeys(["801", "809"], _NOT_ON_PAYNOW),
    **dict.fromkeys(["601", "602", "650", "802", "999"], ASK_THE_BANK),
}

# Appendix 6: the bank replaces these on the way out.
REPLACED_CHARACTERS = '[]{}|~*!&`@#$%^_=<>\\"'
