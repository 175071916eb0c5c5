"""The records of Straight2Bank's mandate import file, sections 2.1 to 2.3."""

from bankops.records.delimited import DelimitedRecord, FreeText, Reference
from bankops.records.fields import Amount, Constant, Currency, Date, Digits, Email, Quantity, When, YesNo
from mandates.formats.scb_mandate import codes
from mandates.formats.scb_mandate.fields import AccountOrProxy, FileName, MandateAmount, MarketCode

DOCUMENT_KEYS = tuple(f"document_{n}" for n in range(1, 6))

_IS_CHANGE = (When("action", codes.CHANGES),)
_IS_FIXED = (When("mandate_type", {codes.FIXED}),)
_IS_EDDA = (When("edda", {"Y"}),)

# fmt: off
HEADER = DelimitedRecord(
    "header record",
    Constant("Identifier", "H"),
    Reference("bank_code", "Credit Bank/ACH Code", 17, label="Your bank's clearing code",
              help="Left empty, the bank works it out."),
    Reference("account_number", "Credit Account Number", 34, label="Account number", required=True,
              separators=" -", help="Your own account, which the debits are paid into."),
    Currency("currency", "Credit Currency Code", label="Currency",
             help="The account's. Left empty, amounts are taken to be in the market's own currency."),
    FileName("image_file", "Batch Image File Name (Zip File Name)", 50, label="Zip of scans",
             help="India only: the name of the zip that goes with the file."),
    FreeText("batch_name", "Batch Name", 35, label="Batch name", help="Left empty, the bank names it."),
)

DETAIL = DelimitedRecord(
    "detail record",
    Constant("Identifier", "D"),
    Reference("buyer_code", "Buyer Code", 30, label="Buyer code",
              help="Needed in China, and wherever the bank keeps a list of your buyers."),
    AccountOrProxy("account", "Debtor Account Number/Proxy Id", 35, label="Account number", required=True,
                   is_account=True),
    FreeText("name", "Debtor Account Name", 180, label="Account name", ascii_only=False,
             help="As the payer's bank has it, in any script."),
    Date("start_date", "Start Date", 8, label="Start date", required=True,
         help="For a new mandate: the day on which the file is written, or the next."),
    Date("end_date", "End Date", 8, label="End date", required=True),
    Digits("bank", "Debit ACH Bank", 17, label="Bank code", required=True, is_account=True,
           help="The local clearing code of the payer's bank."),
    Date("value_date", "Value Date", 8, label="Value date", required=True, applies=_IS_FIXED,
         help="Of a fixed mandate: from the start date to the end date."),
    Reference("transaction_id", "Transaction Id/Mandate Issued For", 10, label="Transaction ID",
              help="Its use depends on the country."),
    MarketCode("action", "Mandate Flag", 1, label="Request", default=codes.ADD,
               choices=codes.ACTIONS, synonyms=codes.ACTION_WORDS),
    MarketCode("mandate_type", "Mandate Type", 1, label="Mandate type", required=True,
               choices=codes.MANDATE_TYPES, synonyms=codes.MANDATE_TYPE_WORDS,
               help="Fixed: the same amount each time. Variable: any amount up to a maximum."),
    MarketCode("frequency", "Frequency", 1, choices=codes.FREQUENCIES, synonyms=codes.FREQUENCY_WORDS,
               help="A fixed mandate needs it."),
    MandateAmount("amount", "Amount", required=True,
                  help="Each debit of a fixed mandate, or the maximum of a variable one."),
    Digits("unused_micr", "MICR Number", 11, offered=False, help="The bank does not use it."),
    FreeText("remarks", "Remarks", 100, ascii_only=False, help="In any script."),
    Reference("reference", "Mandate Reference", 100, label="Mandate reference",
              help="Your own, such as a loan or policy number. Left empty, the bank uses its reference."),
    Reference("branch", "Debit ACH Branch", 10, label="Branch code", is_account=True),
    MarketCode("transaction_type", "Transaction Type", 1, label="Payer banks with",
               choices=codes.TRANSACTION_TYPES, synonyms=codes.TRANSACTION_TYPE_WORDS,
               help="Left empty, the bank works it out."),
    Reference("payer_id", "Payer Id", 10, label="Payer ID"),
    Reference("id_type_1", "Payer Id Type1", 1, label="First ID type",
              help="The bank's code for the payer's identity document. A paper eDDA needs it."),
    Reference("id_number_1", "Payer Id Number1", 18, label="First ID number", help="A paper eDDA needs it."),
    Reference("id_type_2", "Payer Id Type2", 1, label="Second ID type"),
    Reference("id_number_2", "Payer Id Number2", 18, label="Second ID number",
              help="Needed with a second ID type."),
    MarketCode("customer_type", "Customer Type", 2, label="Customer type",
               choices=codes.CUSTOMER_TYPES, synonyms=codes.CUSTOMER_TYPE_WORDS),
    Reference("purpose", "Mandate Issued for", 9, label="Purpose",
              help="The bank's code for what the mandate is for."),
    Reference("mobile", "Payer Mobile Number", 20, label="Mobile number"),
    Email("email", "Payer Email Address", 100, label="E-mail address"),
    Reference("account_type", "Account Type", 10, label="Account type",
              help="The bank's code for the payer's kind of account. India and the UAE need it."),
    Quantity("debits_allowed", "Debit Request Instance Allowed", 3, label="Number of debits",
             help="How many debits the mandate allows. A Hong Kong eDDA needs it."),
    Quantity("defined_days", "DDR Defined Days", 5, label="Days between debits", required=True,
             applies=(*_IS_FIXED, When("frequency", {codes.DEFINED_DAYS}))),
    MandateAmount("minimum_amount", "DD Minimum Amount", label="Minimum amount", zero_allowed=True,
                  applies=(When("mandate_type", {codes.VARIABLE}),), help="Left empty, the bank takes zero."),
    Digits("originator_code", "Originator Identification Code", 9, label="Originator code"),
    MarketCode("customer_id_type", "Customer ID Type", 5, label="Customer ID type",
               choices=codes.CUSTOMER_ID_TYPES, synonyms=codes.CUSTOMER_ID_TYPE_WORDS),
    Reference("customer_id_number", "Customer ID Type Number", 20, label="Customer ID number", required=True,
              applies=(When("customer_id_type", frozenset(codes.CUSTOMER_ID_TYPES)),)),
    Reference("particulars", "Particulars", 100, help="The reference number of the mandate's scheme."),
    Quantity("image_count", "Image Count", 2, label="Number of scans", automatic=True,
             help="Left empty, the scans' names are counted."),
    *(FileName(key, f"Document name{n}", 100, label=f"Scan {n}", help="The file's name in the zip.")
      for n, key in enumerate(DOCUMENT_KEYS, 1)),
    Currency("debtor_currency", "Debtor Currency Code", label="Payer's currency", offered=False,
             help="Left empty, the bank uses your account's."),
    Reference("reason_code", "Reject Code", 255, label="Reason code", applies=_IS_CHANGE,
              help="The bank's code for why the mandate changes or ends. Left empty, the bank picks one."),
    Reference("bank_reference", "Clearing House Mandate Reference", 50, label="Bank's mandate reference",
              required=True, applies=_IS_CHANGE,
              help="The UMRN in India and Hong Kong. Elsewhere, the bank's back-office (RCMS) mandate ID."),
    Reference("pre_auth_code", "Pre-Auth Code", 100, label="Pre-authorisation code"),
    Reference("bic", "Debtor BIC Code", 17, label="BIC", upper_case=True, separators=" ",
              pattern="[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?", shape="a BIC of 8 or 11 characters",
              help="The SWIFT code of the payer's bank."),
    MarketCode("scheme", "Mandate Scheme", 15, label="Mandate scheme", choices={"I": "I", "R": "R"}),
    YesNo("edda", "EDDA Indicator", 1, label="eDDA", help="Left empty, the bank takes No."),
    MarketCode("dda_type", "DDA Type", 4, label="DDA type", applies=_IS_EDDA,
               choices=codes.DDA_TYPES, synonyms=codes.DDA_TYPE_WORDS),
    MarketCode("proxy_type", "Payer Proxy Type", 5, label="Proxy type", applies=_IS_EDDA,
               choices=codes.PROXY_TYPES, synonyms=codes.PROXY_TYPE_WORDS,
               help="What identifies the payer. Left empty, an account number is expected."),
)
# fmt: on
DETAIL_FIELDS = {field.key: field for field in DETAIL.fields}

TRAILER = DelimitedRecord(
    "trailer record",
    Constant("Identifier", "T"),
    Quantity("count", "No of Mandate Records", 5, required=True),
    Amount("total", "Total Amount", 29, decimals=5, zero_allowed=True, required=True),
)
