"""Two kinds of batch feed the register: requests to NPCI, and corrections for what happened without us."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from collections.abc import Mapping as Values

from aadhaar_mapper import actions, checks, columns, filling, judging, staleness
from aadhaar_mapper.formats.npci import action_by_flags
from aadhaar_mapper.models import Mapping
from aadhaar_mapper.references import holds_number
from aadhaar_mapper.register import REGISTER, claim_scope, records_for
from bankops.batches import attachments
from bankops.batches.kinds import BatchKind, Remark, Terms, Wanted
from bankops.batches.models import BankProfile, Batch
from bankops.encryption import vault
from bankops.records.fields import Flag
from bankops.records.findings import Finding, Severity
from bankops.records.format import Summary
from bankops.records.masking import mask, mask_numbers
from bankops.records.rows import Row, error
from bankops.records.settings import Setting
from bankops.records.table import Table

_REQUIRE_CONSENT = Setting(
    Flag("require_consent", "Require the signed consent", help="A seeding then needs its scan attached.")
)
_LONGEST_ID = 17  # more digits would overflow the database's integers
_IS_OPEN = "{holder} is an open request for this number. Wait for its result first."


class _FeedsRegister(BatchKind):
    subject = "aadhaar_mapper"
    typed_twice = ("aadhaar",)
    attachment_keys = ("consent_file",)
    attachments_word = "signed consents"

    def judge_attachment(self, name: str, content: bytes) -> Iterable[Finding]:
        if attachments.ending_by_content(content):
            return ()
        return [
            Finding(Severity.ERROR, "not-a-scan", "This is no PDF, JPEG, PNG or TIFF, whatever its name.")
        ]

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        return [*_held_up(terms, rows), *staleness.overtaken_rows(terms, rows)]

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        scope = claim_scope(terms.settings["iin"])
        secret_ids = vault.find({row["aadhaar"] for row in rows if "aadhaar" in row})
        for row in rows:
            if secret_id := secret_ids.get(row["aadhaar"]):
                yield Wanted(row, "aadhaar", scope, str(secret_id), is_lasting=False, if_taken=_IS_OPEN)

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Values[int | None, int]) -> None:
        REGISTER.enter(terms, rows, ids)

    def changed(self, batch: Batch, numbers: Collection[int] | None) -> None:
        REGISTER.follow(batch, numbers)

    def starting_row(self, terms: Terms, asked: Values[str, str]) -> Row | None:
        record = _record_with_id(terms, asked.get("record", ""))
        if record is None:
            return None
        action = asked.get("action", "")
        values = {
            "aadhaar": vault.reveal([record.number_id])[record.number_id],
            "customer": record.customer,
            "account": record.account,
            "action": action,  # of a request
            "state": action,  # of a correction
            "previous_iin": record.other_iin if action == actions.MOVE_IN else "",
        }
        return Row({key: value for key, value in values.items() if value and key in terms.table.by_key})


def _held_up(terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
    records = records_for(terms, rows)
    undecided = REGISTER.undecided([record.pk for record in records.values()])
    for row in rows:
        if (record := records.get(row["aadhaar"])) and record.pk in undecided:
            yield error(row, "aadhaar", "taken", _IS_OPEN.format(holder=undecided[record.pk]))


def _record_with_id(terms: Terms, text: str) -> Mapping | None:
    if not text.isdecimal() or len(text) > _LONGEST_ID:
        return None
    return Mapping.objects.filter(iin=terms.settings["iin"], pk=int(text)).first()


def _row_name(action: str, row: Row) -> str:
    """Such as "CIF1001 (Seed)". A faulty row may have only one of the two."""
    who = _safe_customer(row) or _masked_number(row)
    return f"{who} ({action})" if who and action else who or action


def _safe_customer(row: Row) -> str:
    """In a faulty row, the number may have slipped into this column."""
    is_sound = "aadhaar" in row and not row.refused and not holds_number(row, "customer")
    return row["customer"] if is_sound else mask_numbers(row["customer"])


def _masked_number(row: Row) -> str:
    return mask(row["aadhaar"] or row.refused.get("aadhaar", ""))


def action_in(row_name: str) -> str:
    return row_name.rpartition("(")[2].removesuffix(")")


class MapperRequests(_FeedsRegister):
    key = "mapper-requests"
    title = "Aadhaar mapper requests"
    noun = "request"
    every_result_takes_two = True

    def profile_options(self, profile: BankProfile) -> Sequence[Setting]:
        return [_REQUIRE_CONSENT]

    def extend(self, terms: Terms, table: Table) -> Table:
        return columns.for_requests(terms.settings, table)

    def summarise(self, terms: Terms, row: Row) -> Summary:
        summary = super().summarise(terms, row)
        action = actions.ACTIONS.get(row["action"]) or action_by_flags(row)
        return summary._replace(name=_row_name(action, row), bank="")

    def prepare(self, terms: Terms, rows: Sequence[Row]) -> None:
        filling.fill_from_actions(terms, rows)

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        return [*super().check(terms, rows), *checks.against_register(terms, rows)]

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Values[int | None, Remark]:
        return judging.expected_outcomes(terms, rows)


class MapperCorrections(_FeedsRegister):
    key = "mapper-corrections"
    title = "Corrections to the Aadhaar register"
    noun = "correction"
    accepted_word = "Recorded"
    writes_file = False

    def extend(self, terms: Terms, table: Table) -> Table:
        return columns.for_corrections()

    def summarise(self, terms: Terms, row: Row) -> Summary:
        return Summary(_row_name(columns.STATES.get(row["state"], ""), row), account=_masked_number(row))

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Values[int | None, Remark]:
        records = records_for(terms, rows)
        return {row.number: _as_on_record(records.get(row["aadhaar"])) for row in rows}


def _as_on_record(record: Mapping | None) -> Remark:
    if record is None:
        return Remark("Not on record yet")
    return Remark(f"On record as {record.get_state_display().lower()}", record.get_absolute_url())
