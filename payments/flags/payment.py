"""A row as the flags see it, whatever its format."""

from collections.abc import Sequence
from typing import NamedTuple

from bankops.batches.kinds import Terms
from bankops.batches.models import FLAG
from bankops.records.findings import Finding
from bankops.records.rows import Row, warning
from payments.history import PayeeKey, payee_key


class Payment(NamedTuple):
    row: Row
    name: str
    payee: PayeeKey
    amount: str
    currency: str
    reference: str

    def flag(self, key: str, code: str, message: str) -> Finding:
        """On the field, or on the whole row where its format has no such field."""
        return warning(self.row, key if key in self.row else "", FLAG + code, message)


def payments_among(terms: Terms, rows: Sequence[Row]) -> list[Payment]:
    """Leaves out faulty rows, and those that are not money."""
    payments = []
    for row in rows:
        summary = terms.summarise(row)
        if summary.amount and not row.refused:
            payee = payee_key(summary.name, summary.account, summary.bank)
            payments.append(
                Payment(row, summary.name, payee, summary.amount, summary.currency, summary.reference)
            )
    return payments
