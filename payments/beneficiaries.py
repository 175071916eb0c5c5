"""Saved beneficiaries, and rows that name one in place of bank details."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from bankops import bulk
from bankops.access.models import Role
from bankops.approvals.listed import Listed
from bankops.batches.kinds import Extension, Terms, kind_named
from bankops.batches.models import BankProfile
from bankops.records.characters import tidy
from bankops.records.fields import Field, Flag, Identifier, Refusal, Text
from bankops.records.findings import Finding
from bankops.records.rows import Row, error
from bankops.records.table import Table
from payments.history import key_of
from payments.kinds import Payments
from payments.models import Beneficiary

_CODE = Identifier(
    "code", "Code", 30, required=True, upper_case=True, help="What a row calls it, such as a supplier number."
)
_NAMED = replace(
    _CODE,
    key="beneficiary",
    name="Saved beneficiary",
    required=False,
    help="Its code. The name, bank and account are then filled in.",
    aliases=("beneficiary code", "payee code"),
)
_BIC = re.compile(r"[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?")


class Beneficiaries(Listed):
    name = "beneficiary"
    noun = "beneficiary"
    model = Beneficiary
    proposer, role = Role.MAKER, Role.CHECKER
    caution = "Confirm new bank details with the payee, on a number that you already had."
    is_per_profile = True
    identity = ("code",)
    fields = (
        _CODE,
        Text("name", "Name", 140, required=True),
        Identifier("bank", "Bank", 40, help="As the profile's rows give it: a BIC, clearing code or branch."),
        Identifier("account", "Account number", 50, required=True, is_account=True, aliases=("account",)),
        Flag("is_active", "In use", default="true"),
    )

    def suits(self, profile: Any) -> bool:
        return kind_named(Payments.key).suits(profile)

    def table(self, profile_id: int | None) -> Table:
        """The details are held to the fields of the profile's format, where it has one for each."""
        profile = BankProfile.objects.get(pk=profile_id or 0)
        of_format = kind_named(Payments.key).terms(profile, profile.batch_defaults).table.by_key
        fields = [
            replace(of_format[own.key], required=own.required, applies=(), group="", offered=True)
            if own.key in of_format
            else own
            for own in self.fields
        ]
        return replace(super().table(profile_id), fields=fields)


class SavedBeneficiaries(Extension):
    stands_in = {"beneficiary": ("name", "bank", "account")}

    def suits(self, profile: BankProfile) -> bool:
        return profile.bank_format.subject == Payments.subject

    def applies(self, terms: Terms) -> bool:
        return isinstance(terms.kind, Payments) and "account" in terms.file_table.by_key

    def extend(self, terms: Terms, table: Table) -> Table:
        is_offered = Beneficiary.objects.filter(profile=terms.profile, is_active=True).exists()
        named: Field = replace(_NAMED, offered=is_offered, group=table.by_key["account"].group)
        return replace(table, fields=[*table.fields, named])

    def prepare(self, terms: Terms, rows: Sequence[Row]) -> None:
        for row, beneficiary in _named(terms, rows):
            for key, value in _details(terms, row, beneficiary).items() if beneficiary else ():
                if not row.has(key):
                    row.fill(key, value)

    def check(self, terms: Terms, rows: Sequence[Row]) -> Iterator[Finding]:
        for row, beneficiary in _named(terms, rows):
            if beneficiary is None:
                yield error(
                    row,
                    "beneficiary",
                    "unknown-beneficiary",
                    "This profile has no beneficiary in use with this code.",
                )
                continue
            for key, value in _details(terms, row, beneficiary).items():
                if key in row and not _agree(key, row[key], _as_sent(terms, key, value)):
                    yield error(
                        row,
                        key,
                        "not-as-saved",
                        f"Beneficiary {beneficiary} has {value} here. Leave it empty to use that.",
                    )


def _named(terms: Terms, rows: Sequence[Row]) -> list[tuple[Row, Beneficiary | None]]:
    codes = [(row, tidy(row["beneficiary"]).strip().upper()) for row in rows if "beneficiary" in row]
    saved = {
        each.code: each
        for lot in bulk.in_lots({code for _, code in codes})
        for each in Beneficiary.objects.filter(profile=terms.profile, is_active=True, code__in=lot)
    }
    return [(row, saved.get(code)) for row, code in codes]


def _details(terms: Terms, row: Row, beneficiary: Beneficiary) -> Mapping[str, str]:
    keys = terms.file_table.by_key
    bank_key = "bank"
    if "bank" not in keys:  # FLEXCUBE has a field for each way of naming a bank
        is_internal = (
            terms.settings["kind"] == "internal"
            or _as_sent(terms, "transaction_id", row["transaction_id"]) == "IN"
        )
        bank_key = (
            "bank_branch"
            if is_internal
            else "swift_code"
            if _BIC.fullmatch(beneficiary.bank)
            else "clearing_code"
        )
    details = {"name": beneficiary.name, bank_key: beneficiary.bank, "account": beneficiary.account}
    return {key: value for key, value in details.items() if value and key in keys}


def _agree(key: str, given: str, saved: str) -> bool:
    return key_of(given, "", "") == key_of(saved, "", "") if key == "name" else given == saved


def _as_sent(terms: Terms, key: str, text: str) -> str:
    try:
        return terms.table.by_key[key].clean(text, []) if key in terms.table.by_key else text
    except Refusal:
        return text
