from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from bankops.batches.deadlines import why_closed
from bankops.batches.kinds import BatchKind, Terms
from bankops.batches.models import BankProfile, Policy
from bankops.records.findings import Finding
from bankops.records.rows import Row
from payments.formats.uob import Uob
from payments.formats.uob.settings import NOT_A_WORKING_DAY, check_value_date


class Payments(BatchKind):
    key = subject = "payments"
    title = "Payments"
    noun = "payment"
    accepted_word = "Paid"
    moves_money = True

    def terms(self, profile: BankProfile, given: Mapping[str, str], batch_id: int | None = None) -> Terms:
        terms = super().terms(profile, given, batch_id)
        terms.findings = [each for each in terms.findings if each.code != NOT_A_WORKING_DAY]  # see `check`
        return terms

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        """UOB's format knows only the built-in calendar, which administrators may have corrected."""
        if terms.profile.format != Uob.name:
            return ()
        findings = check_value_date(terms.settings, partial(why_closed, Policy(country="SG")))
        return [each for each in findings if each.code == NOT_A_WORKING_DAY]
