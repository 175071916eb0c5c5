"""A profile's approval policy, and a group of approvers."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from bankops.access.models import User
from bankops.batches.deadlines import COUNTRY
from bankops.batches.forms.declared import DeclaredForm
from bankops.batches.models import ApproverGroup, Policy
from bankops.forms import PlainForm, tick_boxes
from bankops.records.checking import RowChecker
from bankops.records.fields import Amount, Code, Currency, Field, Flag, Quantity, Text
from bankops.records.findings import Finding
from bankops.records.rows import Row, Settings
from bankops.records.table import Table

_SPARE_LINES = 3
_GENERAL = (
    Flag(
        "tells_checkers",
        "E-mail the checkers",
        help="When a batch waits for them. The message names no payee or account.",
    ),
    Text(
        "cut_off",
        "Cut-off time",
        5,
        pattern=r"([01]\d|2[0-3]):[0-5]\d",
        shape="a time like 17:30",
        help="At the bank.",
    ),
    Quantity(
        "days_before",
        "Working days before the value date",
        1,
        default="0",
        help="On which the cut-off falls.",
    ),
    Text(
        "country",
        "Holidays of",
        2,
        upper_case=True,
        pattern=COUNTRY.pattern,
        shape=COUNTRY.shape,
        help="A country code, such as SG.",
    ),
)


class _Lines:
    """As many small forms as there are lines, and some to spare. An empty one counts for nothing."""

    def __init__(
        self, prefix: str, fields: Sequence[Field], held: Sequence[Mapping[str, Any]], data: QueryDict | None
    ) -> None:
        self.table = Table(key=prefix, title=prefix, fields=fields)
        lines = [{key: str(value or "") for key, value in each.items()} for each in held] + [
            {} for _ in range(_SPARE_LINES)
        ]
        self.forms = [
            DeclaredForm(fields, data, prefix=f"{prefix}-{place}", initial=line, mark_required=False)
            for place, line in enumerate(lines)
        ]

    def rows(self, settings: Settings) -> list[Row]:
        return [_checked(self.table, form, settings) for form in self.forms if form.texts()]


def _checked(table: Table, form: DeclaredForm, settings: Settings) -> Row:
    findings: list[Finding] = []
    RowChecker(table, settings).check(row := Row(form.texts(), None, table.origin), findings)
    form.report(findings)
    return row


def _named(key: str, title: str, records: Sequence[Any], **more: Any) -> Field:
    return Code(key, title, 20, choices={f"n{each.pk}": str(each) for each in records}, **more)


class PolicyForm:
    def __init__(self, policy: Policy, data: QueryDict | None) -> None:
        self.policy = policy
        checkers = list(User.objects.filter(is_checker=True))
        amount: Mapping[str, Any] = {"currency_key": "currency", "required": True, "zero_allowed": True}
        tiers = (
            Currency("currency", "Currency", help="Empty for any."),
            Amount("from_amount", "From a total of", 18, **amount),
            Quantity("count", "Approvals", 1, least=1, required=True),
            _named(
                "group", "From the group", list(ApproverGroup.objects.all()), help="Empty for any checker."
            ),
        )
        limits = (
            _named("person", "Approver", checkers, required=True),
            Currency("currency", "Currency", required=True),
            Amount("amount", "Up to a total of", 18, **amount),
        )
        self.tiers = _Lines(
            "tier",
            tiers,
            [each | {"group": each["group"] and f"n{each['group']}"} for each in policy.tiers],
            data,
        )
        self.limits = _Lines(
            "limit", limits, [each | {"person": f"n{each['person']}"} for each in policy.limits], data
        )
        self.general = DeclaredForm(
            _GENERAL, data, initial={field.key: getattr(policy, field.key) for field in _GENERAL}
        )

    def values(self) -> dict[str, Any] | None:
        """None where the form now shows errors."""
        settings = Settings(today=self.policy.profile.today())
        tiers, limits = self.tiers.rows(settings), self.limits.rows(settings)
        general = _checked(Table(key="policy", title="", fields=_GENERAL), self.general, settings)
        if any(form.errors for form in (self.general, *self.tiers.forms, *self.limits.forms)):
            return None
        return {
            "profile_id": self.policy.profile_id,
            "tiers": [
                {
                    "currency": each["currency"],
                    "from_amount": each["from_amount"],
                    "count": int(each["count"]),
                    "group": int(each["group"][1:] or 0) or None,
                }
                for each in tiers
            ],
            "limits": [
                {"person": int(each["person"][1:]), "currency": each["currency"], "amount": each["amount"]}
                for each in limits
            ],
            "tells_checkers": general.flag("tells_checkers"),
            "cut_off": general["cut_off"],
            "days_before": int(general["days_before"]),
            "country": general["country"],
        }


class GroupForm(PlainForm):
    name = forms.CharField(max_length=100, help_text="Such as Directors.")

    def __init__(self, group: ApproverGroup, data: QueryDict | None) -> None:
        super().__init__(data, initial={"name": group.name})
        self.fields["members"] = tick_boxes(
            "Members", User.objects.filter(is_checker=True), group.members.all() if group.pk else ()
        )
