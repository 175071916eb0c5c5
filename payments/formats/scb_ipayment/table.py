"""The columns of an iPayment sheet under given settings, and the rules that go with them."""

from collections.abc import Iterable
from dataclasses import replace

from bankops.records.fields import Field
from bankops.records.rows import Settings
from bankops.records.table import Table
from payments.formats.scb_ipayment import layout
from payments.formats.scb_ipayment.centres import TAIWAN, THAILAND, Place, place_of_profile
from payments.formats.scb_ipayment.completers import completers_for
from payments.formats.scb_ipayment.layout.column import Column
from payments.formats.scb_ipayment.layout.lines import FX_CONTRACT, INVOICE
from payments.formats.scb_ipayment.layout.payee import ADDRESS, NAME
from payments.formats.scb_ipayment.layout.payment import REFERENCE
from payments.formats.scb_ipayment.rules import PaymentRules
from payments.formats.scb_ipayment.rules.amounts import totals_fit
from payments.formats.scb_ipayment.rules.lines import contract_rules
from payments.formats.scb_ipayment.settings import uses_base64

_COUNTRY_NAMES = {THAILAND: "Thailand", TAIWAN: "Taiwan"}


def table(settings: Settings) -> Table:
    place = place_of_profile(settings)

    def fields(columns: Iterable[Column]) -> list[Field]:
        return [layout.as_sent(_on_sheet(each, place), base64=uses_base64(settings)) for each in columns]

    invoices = Table(
        key=layout.INVOICES,
        title="Invoices",
        fields=fields(INVOICE),
        amount_key="amount",
        link_key=REFERENCE.key,
        aliases=("Invoice", "Invoice details", "Invoice lines", "I"),
    )
    contracts = Table(
        key=layout.FX_CONTRACTS,
        title="FX contracts",
        fields=fields(FX_CONTRACT),
        amount_key="amount",
        rules=[contract_rules],
        link_key=REFERENCE.key,
        aliases=("FX", "FX contract", "FX rates", "FX rate", "Contracts", "F"),
    )
    return Table(
        key="payments",
        title="Payments",
        fields=fields(layout.PAYMENT_COLUMNS),
        amount_key="amount",
        completers=completers_for(settings),
        rules=[PaymentRules(place)],
        file_rules=[totals_fit],
        children=[invoices, contracts],
    )


def _on_sheet(column: Column, place: Place) -> Field:
    field = column.field
    if field in layout.DEBIT_FIELDS.values():
        # It is read from a sheet only so that another account is refused, not overlooked.
        return replace(field, required=False, automatic=True, offered=False, help="Always the profile's.")
    if field.key == NAME.key:
        return replace(field, length=NAME.length + ADDRESS.length)
    if column.surely_applies(place):
        return field
    words = f"{field.help} {_where(column)}".strip()
    return replace(field, required=False, offered=column.may_apply(place), help=words)


def _where(column: Column) -> str:
    if column.country:
        return f"{_COUNTRY_NAMES[column.country]} only."
    if not column.centres:
        return "The bank does not use it."
    return f"Centre {' or '.join(sorted(column.centres))} only."
