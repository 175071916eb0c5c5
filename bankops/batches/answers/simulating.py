"""For the demo alone: an answer that no bank sent."""

from django.conf import settings

from bankops.access.models import User
from bankops.batches import row_store
from bankops.batches.answers import status_sheets
from bankops.batches.answers.receiving import receive
from bankops.batches.kinds import terms_of
from bankops.batches.models import Batch, ReturnedFile, State
from bankops.records.rows import Row
from bankops.refusal import Refused
from bankops.sheets.writing import rows_as_csv


def simulate(batch: Batch, user: User) -> ReturnedFile:
    if not settings.DEMO:
        raise Refused("Only the demo can make up an answer.")
    if batch.state != State.SENT:
        raise Refused("The bank answers a batch once it has been sent.")
    terms = terms_of(batch)
    rows = terms.kind.for_file(terms, row_store.load(batch, terms.table))
    if made := batch.profile.bank_format.simulate_answer(batch.bank_file.as_sent, rows):
        return receive(user, *made, is_simulated=True)
    lines = [Row({"reference": terms.summarise(row).reference}) for row in rows]
    for index, line in enumerate(lines):
        if index % 4 == 2:
            line.update(status="Rejected", reason="The account is closed.")
        else:
            line.update(status="Accepted", bank_reference=f"DEMO{batch.pk:08}{index:08}")
    content = rows_as_csv(status_sheets.TABLE, lines)
    return receive(user, f"status-of-batch-{batch.pk}.csv", content, from_batch=batch, is_simulated=True)
