"""The mapper register: finding a number's record, and working out each record from its requests."""

from collections.abc import Collection, Sequence
from collections.abc import Mapping as Values
from typing import Any

from django.db.models import QuerySet

from aadhaar_mapper.mapping_rules import Holder, Known, Reason
from aadhaar_mapper.models import Consent, Mapping, MappingRequest
from bankops import bulk
from bankops.access.models import User
from bankops.batches import attachments
from bankops.batches.kinds import Terms
from bankops.batches.models import FAILURES, BankProfile, Batch
from bankops.batches.registers import Register, Step
from bankops.encryption import vault
from bankops.records.rows import Row

_State = Mapping.State
_SHOWS_ANOTHER_BANK = {
    reason.code for reason in (Reason.OD_ELSEWHERE, Reason.PREVIOUS_BANK_MISSING, Reason.WRONG_PREVIOUS_BANK)
}
_NOT_KEPT = ("aadhaar", "consent_file")


def mapper_profiles(user: User) -> list[BankProfile]:
    profiles = BankProfile.objects.filter(pk__in=user.profile_ids())
    return [profile for profile in profiles if profile.bank_format.subject == "aadhaar_mapper"]


def records_of(user: User) -> QuerySet[Mapping]:
    return Mapping.objects.filter(iin__in={profile.settings["iin"] for profile in mapper_profiles(user)})


def records_by_number(iin: str, numbers: Collection[str]) -> dict[str, Mapping]:
    texts = {secret_id: number for number, secret_id in vault.find(numbers).items()}
    return {
        texts[record.number_id]: record
        for lot in bulk.in_lots(texts)
        for record in Mapping.objects.filter(iin=iin, number__in=lot)
    }


def records_for(terms: Terms, rows: Sequence[Row]) -> dict[str, Mapping]:
    return records_by_number(terms.settings["iin"], {row["aadhaar"] for row in rows if "aadhaar" in row})


def known(record: Mapping | None, *, is_move: bool) -> Known:
    if record and record.state in (_State.ACTIVE, _State.INACTIVE):
        return Known(
            Holder.OUR_BANK,
            record.state == _State.ACTIVE,
            record.has_consent,
            record.consent_date,
            record.has_od,
            record.od_date,
        )
    if record and (record.state == _State.MOVED_OUT or record.reject_code in _SHOWS_ANOTHER_BANK):
        has_od = record.reject_code == Reason.OD_ELSEWHERE.code
        since = record.consent_date if record.state == _State.MOVED_OUT else None
        return Known(Holder.OTHER_BANK, consent_date=since, od_flag=has_od, iin=record.other_iin)
    return Known(Holder.UNKNOWN if is_move else Holder.NO_RECORD)


class MapperRegister(Register):
    record_model = Mapping
    request_model = MappingRequest
    columns = (
        "state",
        "customer",
        "account",
        "has_consent",
        "consent_date",
        "has_od",
        "od_date",
        "other_iin",
        "reject_code",
    )

    def enter(self, terms: Terms, rows: Sequence[Row], ids: Values[int | None, int]) -> None:
        records = records_for(terms, rows)
        secret_ids = vault.find({row["aadhaar"] for row in rows} - records.keys())
        new = {
            number: Mapping(iin=terms.settings["iin"], number_id=pk, last_four=number[-4:])
            for number, pk in secret_ids.items()
        }
        Mapping.objects.bulk_create(new.values(), batch_size=500)
        records |= new
        iin = terms.settings["iin"]
        self.add((records[row["aadhaar"]].pk, ids[row.number], _kept(row, iin)) for row in rows)
        papers = attachments.named_by(terms, rows)
        consents = [
            Consent(
                record=records[row["aadhaar"]],
                attachment=papers[row["consent_file"]],
                signed_on=row.day("consent_date"),
            )
            for row in rows
            if "consent_file" in row
        ]
        Consent.objects.bulk_create(consents, batch_size=500, ignore_conflicts=True)

    def follow(self, batch: Batch, numbers: Collection[int] | None) -> None:
        """A consent goes with its request: a checker may have turned the row down for that very paper."""
        super().follow(batch, numbers)
        still_asked = MappingRequest.objects.filter(row__batch=batch).values("record")
        Consent.objects.filter(attachment__batch=batch).exclude(record__in=still_asked).delete()

    def standing(self, history: Sequence[Step]) -> Values[str, Any]:
        """Only what NPCI accepted, or two people put on record, changes it."""
        record: dict[str, Any] = dict.fromkeys(("customer", "account", "other_iin"), "") | {
            "has_consent": False,
            "has_od": False,
        }
        accepted = [step for step in history if step.is_accepted]
        for step in accepted:
            record |= _after(step.values, record)
        if not accepted:
            record |= {key: history[-1].values.get(key, "") for key in ("customer", "account")}
            record["state"] = _never_accepted(history).value
        answered = [step for step in history if step.is_accepted or step.status in FAILURES]
        return record | {
            "reject_code": answered[-1].code if answered and not answered[-1].is_accepted else ""
        }


def _kept(row: Row, iin: str) -> dict[str, str]:
    values = {key: row[key] for key in row if key not in _NOT_KEPT}
    if row["mapped_iin"] not in ("", iin):  # sent on that bank's behalf: once accepted, the number is its
        values |= {"state": "moved-out", "other_iin": row["mapped_iin"]}
    return values


def _never_accepted(history: Sequence[Step]) -> Mapping.State:
    if any(step.is_open for step in history):
        return _State.PENDING
    return _State.REJECTED if any(step.status in FAILURES for step in history) else _State.CANCELLED


def _after(values: Values[str, str], record: Values[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {
        key: values[key] for key in ("customer", "account", "consent_date", "od_date") if key in values
    }
    if "mapped_iin" in values and values.get("od_flag") != "Y":  # a request's date counts only with its OD
        changes.pop("od_date", None)
    if "state" not in values:
        state = _State.INACTIVE if values.get("mapping_status") == "I" else _State.ACTIVE
        flags = {"has_consent": values.get("mandate_flag") == "Y", "has_od": values.get("od_flag") == "Y"}
        return changes | flags | {"state": state.value, "other_iin": ""}
    state = _State(values["state"].replace("-", "_"))
    has_od = values["od_flag"] == "Y" if "od_flag" in values else record["has_od"]
    flags = {
        "has_consent": record["has_consent"] or "consent_date" in values,
        "has_od": has_od and state == _State.ACTIVE,
    }
    return changes | flags | {"state": state.value, "other_iin": values.get("other_iin", "")}


REGISTER = MapperRegister()
