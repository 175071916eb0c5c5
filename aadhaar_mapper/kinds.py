"""Two kinds of batch feed the register: requests to NPCI, and corrections for what happened without us."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from collections.abc import Mapping as Values

from aadhaar_mapper import actions, checks, columns, staleness
from aadhaar_mapper.models import Mapping
from aadhaar_mapper.register import REGISTER, records_for
from bankops.batches import attachments
from bankops.batches.kinds import BatchKind, Remark, Terms, Wanted
from bankops.batches.models import BankProfile, Batch
from bankops.encryption import vault
from bankops.records.fields import Flag
from bankops.records.findings import Finding, Severity
from bankops.records.format import Summary
from bankops.records.rows import Row, mask, mask_numbers
from bankops.records.settings import Setting
from bankops.records.table import Table

_REQUIRE_CONSENT = Setting(
    Flag("require_consent", "Require the signed consent", help="A seeding then needs its scan attached.")
)
_OPEN = "{holder} is an open request for this number. Wait for its result first."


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
        return staleness.overtaken_rows(terms, rows)

    def claims(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Wanted]:
        ids = vault.find({row["aadhaar"] for row in rows if "aadhaar" in row})
        for row in (row for row in rows if row["aadhaar"] in ids):
            yield Wanted(
                row, "aadhaar", f"aadhaar {terms.settings['iin']}", str(ids[row["aadhaar"]]), False, _OPEN
            )

    def submitted(self, terms: Terms, rows: Sequence[Row], ids: Values[int | None, int]) -> None:
        REGISTER.enter(terms, rows, ids)

    def changed(self, batch: Batch, numbers: Collection[int] | None) -> None:
        REGISTER.follow(batch, numbers)

    def starting_row(self, terms: Terms, asked: Values[str, str]) -> Row | None:
        wanted = asked.get("record", "")
        is_id = wanted.isdecimal() and len(wanted) < 18
        if not (
            is_id and (record := Mapping.objects.filter(iin=terms.settings["iin"], pk=int(wanted)).first())
        ):
            return None
        values = {
            "aadhaar": vault.reveal([record.number_id])[record.number_id],
            "customer": record.customer,
            "account": record.account,
        }
        values |= {"action": asked.get("action", ""), "state": asked.get("action", "")}
        if asked.get("action") == actions.MOVE_IN:
            values["previous_iin"] = record.other_iin
        return Row({key: value for key, value in values.items() if value and key in terms.table.by_key})


def _describe(words: str, row: Row) -> str:
    customer = row["customer"] if "aadhaar" in row and not row.refused else mask_numbers(row["customer"])
    is_safe = "aadhaar" not in row or row["aadhaar"] not in "".join(filter(str.isdigit, customer))
    who = (customer if is_safe else mask_numbers(customer)) or _masked_number(row)
    return f"{who} ({words})" if who and words else who or words


def _masked_number(row: Row) -> str:
    return mask(row["aadhaar"] or row.refused.get("aadhaar", ""))


def action_in(name: str) -> str:
    """Of a row that `_describe` has named."""
    return name.rpartition("(")[2].removesuffix(")")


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
        words = actions.ACTIONS.get(row["action"]) or summary.name.removesuffix(summary.account).strip()
        return summary._replace(name=_describe(words, row), bank="")

    def prepare(self, terms: Terms, rows: Sequence[Row]) -> None:
        checks.fill_from_actions(terms, rows)

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterable[Finding]:
        return [*super().check(terms, rows), *checks.against_register(terms, rows)]

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Values[int | None, Remark]:
        return checks.expected_outcomes(terms, rows)


class MapperCorrections(_FeedsRegister):
    key = "mapper-corrections"
    title = "Corrections to the Aadhaar register"
    noun = "correction"
    accepted_word = "Recorded"
    writes_file = False

    def extend(self, terms: Terms, table: Table) -> Table:
        return columns.for_corrections()

    def summarise(self, terms: Terms, row: Row) -> Summary:
        return Summary(_describe(columns.STATES.get(row["state"], ""), row), account=_masked_number(row))

    def remarks(self, terms: Terms, rows: Sequence[Row]) -> Values[int | None, Remark]:
        records = records_for(terms, rows)
        return {
            row.number: Remark(
                f"On record as {record.get_state_display().lower()}", record.get_absolute_url()
            )
            if (record := records.get(row["aadhaar"]))
            else Remark("Not on record yet")
            for row in rows
        }
