"""What the register asks for beyond NPCI's file. No Django."""

from collections.abc import Iterator
from dataclasses import replace

from aadhaar_mapper import actions, references
from aadhaar_mapper.formats.npci import layout
from aadhaar_mapper.formats.npci.fields import Iin
from aadhaar_mapper.mapping_rules import EARLIEST_CONSENT, Layout, Reason
from bankops.records.fields import Code, Field, Identifier, Text, When
from bankops.records.findings import Finding
from bankops.records.rows import Row, Settings, error, warning
from bankops.records.table import Table

CUSTOMER = Identifier(
    "customer",
    "Customer reference",
    40,
    group="Customer",
    help="Your own number for the customer. It is not sent.",
    aliases=("customer id", "customer number", "cif", "cif number", "cif id", "cust id"),
)
ACCOUNT = Identifier(
    "account",
    "Account reference",
    40,
    is_account=True,
    group="Customer",
    help="The account that benefits are paid into. It is not sent.",
    aliases=("account", "account number", "bank account number"),
)
CONSENT_FILE = Text(
    "consent_file",
    "Signed consent",
    200,
    ascii_only=False,
    group="Consent",
    help="The name of its scan in the zip.",
    aliases=("consent file", "consent scan", "consent form"),
)
STATES = {"moved-out": "Moved to another bank", "active": "Active at this bank", "inactive": "Inactive"}
OTHER_IIN = Iin(
    "other_iin",
    "Other bank's IIN",
    9,
    group="Mapping",
    applies=(When("state", {"moved-out"}),),
    help="If you know it.",
)


def for_requests(settings: Settings, table: Table) -> Table:
    """The flags give way to an action. A sheet may still carry them instead."""
    has_flags = Layout.of(settings) is not Layout.NO_FLAGS
    choices = actions.offered(Layout.of(settings))
    action = Code(
        "action",
        "Action",
        10,
        choices=choices,
        synonyms={word: key for word, key in actions.ACTION_WORDS.items() if key in choices},
        aliases=("request",),
    )
    of = dict(table.by_key)
    for key in ("mandate_flag", "od_flag", "mapping_status"):
        of[key] = replace(of[key], offered=False, required=False)
    of["consent_date"] = replace(
        of["consent_date"],
        automatic=True,
        help="The day the customer signed. For an OD or a deactivation, the one on record is used.",
    )
    if of["od_date"].offered:
        of["od_date"] = replace(
            of["od_date"],
            required=False,
            applies=(When("action", {"", *actions.MAY_HAVE_OD}),),
            help="Only where an overdraft is granted.",
        )
    if of["previous_iin"].offered:
        of["previous_iin"] = replace(of["previous_iin"], applies=(When("action", {"", actions.MOVE_IN}),))
    if has_flags:
        of["reference"] = references.SentReference.like(of["reference"])
    fields: list[Field] = [
        action,
        of.pop("aadhaar"),
        CUSTOMER,
        ACCOUNT,
        of.pop("consent_date"),
        CONSENT_FILE,
        *of.values(),
    ]
    return replace(
        table,
        fields=fields,
        completers=[*table.completers, references.keep_numbers_out],
        rules=[*table.rules, *([_says_what_to_do] if has_flags else [])],
    )


def for_corrections() -> Table:
    fields = [
        Code(
            "state",
            "State",
            9,
            required=True,
            choices=STATES,
            synonyms={"moved": "moved-out"},
            aliases=("status",),
        ),
        layout.AADHAAR,
        CUSTOMER,
        ACCOUNT,
        OTHER_IIN,
        replace(layout.CONSENT_DATE, required=False, help=""),
        CONSENT_FILE,
        replace(layout.OD_FLAG, required=False, help="Left empty, it stays as it is."),
        layout.OD_DATE,
    ]
    return Table(
        key="corrections",
        title="Corrections",
        fields=fields,
        completers=[references.keep_numbers_out],
        rules=[_dates_are_possible],
    )


def _dates_are_possible(settings: Settings, row: Row) -> Iterator[Finding]:
    """Later requests are filled from these dates, and judged by them."""
    consent, od = row.day("consent_date"), row.day("od_date")
    if consent and consent > settings.today:
        message = f"This is in the future. {Reason.FUTURE_CONSENT.advice}"
        yield error(row, "consent_date", "future-consent", message)
    elif consent and consent < EARLIEST_CONSENT:
        message = "NPCI holds no consent from before January 2012. Correct the date."
        yield error(row, "consent_date", "consent-too-early", message)
    elif consent and od and od < consent and row["od_flag"] == "Y":
        message = "NPCI takes no overdraft from before the consent. Make sure of both dates."
        yield warning(row, "od_date", "od-before-consent", message)
    if od and od > settings.today:
        yield error(row, "od_date", "future-od", f"This is in the future. {Reason.FUTURE_OD.advice}")


def _says_what_to_do(settings: Settings, row: Row) -> Iterator[Finding]:
    if not (row.has("action") or (row.has("mandate_flag") and row.has("od_flag"))):
        yield error(
            row,
            "action",
            "missing",
            "Say what to do: give the Action, or else both Mandate Flag and OD Flag.",
        )
    if "od_date" in row and row["od_flag"] == "N" and not row.has("action"):
        yield warning(row, "od_date", "not-applicable", "With OD Flag N, NPCI may ignore this date.")
