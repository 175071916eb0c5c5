"""What a payment debits, and what a file's trailer can add up."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from bankops.records.findings import Finding, fault
from bankops.records.money import display
from bankops.records.rows import Row, Settings, error, note, total_of, warning
from payments.formats.scb_ipayment.centres import CENTRE_A, Place
from payments.formats.scb_ipayment.layout import MOST_PAYMENTS, TOTAL

KEYS = frozenset({"vat", "discount", "vat_type", "discount_type", "amount_priority"})
_PARTS_OF_THE_DEBIT = ("amount", "vat", "discount")


def debit_of(payment: Row, place: Place) -> Decimal:
    """P36 is for centre A alone. Taken off elsewhere, it would get approval for less than goes out."""
    debit = payment.decimal("amount") + payment.decimal("vat")
    return debit - payment.decimal("discount") if place.centre in CENTRE_A else debit


def debit_is_known(payment: Row) -> bool:
    return "amount" in payment and not any(key in payment.refused for key in _PARTS_OF_THE_DEBIT)


def debit_rules(settings: Settings, payment: Row, place: Place) -> Iterator[Finding]:
    if debit_is_known(payment):
        debit = debit_of(payment, place)
        if payment.decimal("discount") >= payment.decimal("amount") + payment.decimal("vat"):
            message = "The discount leaves nothing to pay. Correct it or remove the row."
            yield error(payment, "discount", "nothing-to-pay", message)
        elif debit != payment.decimal("amount"):
            message = f"With VAT and discount, the debit is {display(debit, payment['currency'])}."
            yield note(payment, "amount", "debit-differs", message)
    if "discount" in payment and not place.centre:
        message = (
            "The bank takes a discount only in payment centre A, and this account's centre is not known, "
            "so our totals show the whole amount. Set the profile's Payment centre (payment_centre)."
        )
        yield warning(payment, "discount", "discount-not-counted", message)
    if "vat_type" in payment:
        message = "The bank works out VAT from this code, so it may debit more than our totals show."
        yield warning(payment, "vat_type", "bank-works-out-amount", message)
    if "discount_type" in payment and not payment.has("discount"):
        message = "The bank works out a discount from this code, so it may debit less than our totals show."
        yield warning(payment, "discount_type", "bank-works-out-amount", message)
    if payment["amount_priority"] == "D" and payment["currency"] != payment["debit_account_currency"]:
        message = (
            "With priority D the bank may take the amount to be in the debit account's currency, "
            "while our totals count it in the payment's. Check which is meant."
        )
        yield warning(payment, "amount_priority", "amount-in-doubt", message)


def totals_fit(settings: Settings, payments: Sequence[Row]) -> Iterator[Finding]:
    for start in range(0, len(payments), MOST_PAYMENTS):
        if len(total_of(payments[start : start + MOST_PAYMENTS]).as_tuple().digits) > TOTAL.length:
            message = (
                f"The total has more than the trailer's {TOTAL.length} digits, decimals included. "
                "Split the batch."
            )
            yield fault("total-too-large", message)
            return
