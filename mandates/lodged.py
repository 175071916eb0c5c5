"""The columns for mandates that a bank already holds, which go on record with no file."""

from collections.abc import Iterator
from dataclasses import replace

from bankops.batches.kinds import Terms
from bankops.records.fields import Amount, Code, Field, When
from bankops.records.findings import Finding
from bankops.records.rows import Row, Settings, error
from bankops.records.table import Table
from mandates.formats.scb_mandate import codes, rules
from mandates.formats.scb_mandate.layout import DETAIL
from mandates.formats.scb_mandate.markets import takes_changes
from mandates.register import ADD, OF_THE_REQUEST, action_of
from payments.formats.uob import layout as uob

_DECLARED = {field.key: field for field in DETAIL.fields}
_ACTION = Code(
    "action",
    "Mandate Flag",
    1,
    label="Request",
    default="A",
    choices=codes.ACTIONS,
    synonyms=codes.ACTION_WORDS,
    help="An amendment or cancellation here records what the bank has already done.",
)
_RULES = (rules.dates_in_order, rules.fixed_has_frequency)


def at_straight2bank(terms: Terms) -> Table:
    changes: dict[str, dict[str, object]] = {
        "bank_reference": {"applies": (), "offered": True, "required": False},
        "start_date": {"help": ""},
    }
    fields = [
        replace(field, **changes.get(field.key, {}))  # type: ignore[arg-type]
        for field in terms.file_table.fields
        if field.key not in OF_THE_REQUEST
    ]
    action = replace(_ACTION, group=fields[0].group)
    return replace(
        terms.file_table,
        fields=[action, *fields],
        completers=[rules.ungroup_account],
        rules=[*_RULES, rules.account_shape, _can_be_named],
        file_rules=[],
    )


def _can_be_named(settings: Settings, mandate: Row) -> Iterator[Finding]:
    """A change needs no reference of the bank's here, since nothing is sent."""
    if action_of(mandate) != ADD or mandate.has("bank_reference"):
        return
    if takes_changes(settings):
        message = "The bank needs this to amend or cancel the mandate. Fill it in."
        yield error(mandate, "bank_reference", "missing", message)
    elif not mandate.has("reference"):
        yield error(mandate, "bank_reference", "missing", "Fill in this, or a reference of your own.")


def at_uob() -> Table:
    is_fixed = (When("mandate_type", {"F"}),)
    frequencies = {code: meaning for code, meaning in codes.FREQUENCIES.items() if code != "X"}
    fields: list[Field] = [
        _ACTION,
        replace(
            uob.MANDATE_ID, key="reference", required=True, help="The DDA reference that collections quote."
        ),
        replace(
            uob.NAME,
            aliases=("payer", "payer name", "debtor", "debtor name", "account name", "customer name"),
        ),
        uob.BANK,
        uob.ACCOUNT,
        replace(_DECLARED["mandate_type"], aliases=("type",)),
        Amount(
            "amount",
            "Amount",
            18,
            currency="SGD",
            aliases=("limit", "maximum amount"),
            help="Each debit of a fixed mandate, or the limit of a variable one, if it has one.",
        ),
        Code(
            "frequency",
            "Frequency",
            1,
            choices=frequencies,
            synonyms=codes.FREQUENCY_WORDS,
            help="A fixed mandate needs it.",
        ),
        replace(
            _DECLARED["value_date"],
            label="First due date",
            applies=is_fixed,
            help="Later ones follow from it.",
        ),
        replace(_DECLARED["start_date"], help=""),
        replace(
            _DECLARED["end_date"], required=False, help="Leave it empty if it runs until it is cancelled."
        ),
        replace(_DECLARED["bank_reference"], required=False, applies=(), offered=False),
    ]
    return Table(
        key="mandates",
        title="Mandates",
        fields=fields,
        amount_key="amount",
        rules=[*_RULES, _fixed_has_amount],
    )


def _fixed_has_amount(settings: Settings, mandate: Row) -> Iterator[Finding]:
    if mandate["mandate_type"] == "F" and "amount" not in mandate:
        yield error(mandate, "amount", "missing", "A fixed mandate needs its amount. Fill it in.")
