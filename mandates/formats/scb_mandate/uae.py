"""The UAE's rules, beyond what the layout's own conditions say."""

from collections.abc import Iterator

from bankops.records.findings import Finding
from bankops.records.rows import Row, Settings, error


def terms_agree(settings: Settings, mandate: Row) -> Iterator[Finding]:
    kind = mandate["mandate_type"]
    if kind == "F" and mandate["frequency"] == "X" and mandate["defined_days"] == "0":
        yield error(mandate, "defined_days", "bad-number", "Debits must be at least one day apart.")
    if kind == "V" and "amount" in mandate and mandate.decimal("minimum_amount") > mandate.decimal("amount"):
        message = "The minimum is above the amount, which is the mandate's maximum. Correct one of them."
        yield error(mandate, "minimum_amount", "above-maximum", message)
