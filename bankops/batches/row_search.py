"""Finding and sorting rows by their amounts, which the database holds as text."""

import re

from django.db.models import DecimalField, Value
from django.db.models.functions import Cast, NullIf

AMOUNT_AS_NUMBER = Cast(NullIf("amount", Value("")), DecimalField(max_digits=40, decimal_places=4))
_TYPED_AMOUNT = re.compile(r"[0-9][0-9,]*(\.[0-9]*)?")
_DECIMAL_PLACES = (0, 2, 3)  # of the world's currencies


def stored_forms_of(typed: str) -> set[str]:
    """Someone types 1,200 for what is stored as 1200.00. Empty where it is no amount."""
    if not _TYPED_AMOUNT.fullmatch(typed):
        return set()
    whole, _, decimals = typed.replace(",", "").partition(".")
    return {f"{whole}.{decimals:0<{places}}".rstrip(".") for places in _DECIMAL_PLACES}
