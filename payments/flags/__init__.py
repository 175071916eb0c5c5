"""What a checker should look at first. Flags stop nothing, and must be quiet on an ordinary payroll."""

from collections.abc import Collection, Iterator, Sequence

from bankops.batches.kinds import Extension, Terms
from bankops.batches.models import BankProfile, Batch
from bankops.records.findings import Finding
from bankops.records.rows import Row
from payments import history
from payments.flags import duplicates, payees
from payments.flags.payment import payments_among
from payments.kinds import Payments


class Flags(Extension):
    def suits(self, profile: BankProfile) -> bool:
        return profile.bank_format.subject == Payments.subject

    def applies(self, terms: Terms) -> bool:
        return isinstance(terms.kind, Payments)

    def flags(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        payments = payments_among(terms, rows)
        if history.pays_out(terms.settings):
            yield from payees.against_history(terms.profile.pk, payments)
        yield from duplicates.within_batch(payments)
        yield from duplicates.in_other_batches(terms, payments)

    def changed(self, batch: Batch, numbers: Collection[int] | None) -> None:
        if batch.sent_at and history.pays_out(batch.settings):
            history.update(batch, numbers)
